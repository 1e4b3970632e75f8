import { distance } from 'fastest-levenshtein';
import type { Day } from '../../../base/dates.js';
import { EpirefitError } from '../../../base/errors.js';
import { groupBy } from '../../../base/groups.js';
import { either, fold, quote, suggest } from '../../../base/text.js';
import { Absent, IF_LINE_LIST } from '../problems.js';
import type { Table } from './table.js';
import type { Unit } from './units.js';

/** Asks for the total of every place in a feed. */
export const ALL_PLACES = 'all';

const TOTAL_NAMES = new Set([
  'total',
  'totals',
  'total geral',
  'grand total',
  'all',
  'todos',
  'todas',
  'world',
  'global',
  'national',
  'nacional',
  'totale',
  'gesamt',
  'insgesamt',
]);
const CHOOSE = 'Set "place" (or --place)';

export interface Place {
  name: string;
  /** All that the file calls it. */
  names: string[];
  /** The larger places that it lies in. */
  within: string[];
  units: Unit[];
  /** Its position among the header's levels. */
  depth: number;
  isTotal: boolean;
}

export function isTotalName(name: string): boolean {
  return TOTAL_NAMES.has(fold(name));
}

/** Whether a name is a known one misspelt, cut short, or with words added. Both are folded. */
function isNearly(name: string, known: string): boolean {
  if (Math.min(name.length, known.length) < 3 || name.length + known.length < 7) return false;
  const slips = Math.min(name.length, known.length) < 4 ? 1 : name.length < 10 ? 2 : 3;
  return (
    distance(name, known) <= slips ||
    (known.length > 3 && ` ${name} `.includes(` ${known} `)) ||
    (name.length > 3 && ` ${known}`.includes(` ${name}`))
  );
}

/** Finds places by name or code, whatever their case and accents, among those of any size that the file names. */
export class Places {
  /** Those of the place's own column. */
  readonly all: Place[];
  /** That column's position among the header's levels. */
  readonly depth: number;
  private readonly byName = new Map<string, Place[]>();
  /** Larger and smaller places, and names such as "Lane, Oregon". They give way to those above. */
  private readonly byOtherName = new Map<string, Place[]>();

  constructor(
    private readonly table: Table,
    private readonly days: readonly Day[],
  ) {
    const { levels, place, layout } = table.header;
    this.depth = Math.max(
      levels.findIndex(({ column }) => column === place[0]),
      0,
    );
    const totals = new Set(layout.total);
    this.all = [...groupBy(table.units, ({ key }) => key).values()]
      .flatMap((units) => this.apart(units, this.depth))
      .map((units) => {
        const names = [...new Set(units.flatMap((unit) => unit.names))];
        const isTotal = names.some((name) => isTotalName(name) || totals.has(fold(name)));
        return { ...this.placeOf(units, this.depth), names, isTotal };
      });
    for (const one of this.all) this.index(this.byName, one.names, one);
    const others = levels.flatMap((_, depth) =>
      [...groupBy(table.units, ({ path }) => fold(path[depth]))]
        .filter(([name]) => name && depth !== this.depth)
        .flatMap(([, units]) => this.apart(units, depth))
        .map((units) => this.placeOf(units, depth)),
    );
    for (const one of others) this.index(this.byOtherName, [one.name], one);
    for (const one of [...this.all, ...others]) this.index(this.byOtherName, this.fullNames(one), one);
  }

  private placeOf(units: Unit[], depth: number): Place {
    const { path } = units[0];
    return { name: path[depth], names: [path[depth]], within: path.slice(0, depth), units, depth, isTotal: false };
  }

  /** Tells namesakes apart by where they lie. Two that never report in the same period are one place that has moved. */
  private apart(units: Unit[], depth: number): Unit[][] {
    const groups = [...groupBy(units, ({ path }) => fold(path.slice(0, depth).join(' + '))).values()];
    if (groups.length === 1 || this.table.header.shape !== 'long') return groups;
    const spans = groups
      .map((group) => {
        const ends = group
          .flatMap((unit) => unit.ends.flatMap((index) => this.days[index] ?? []))
          .sort((a, b) => a - b);
        return { group, first: ends[0], last: ends[ends.length - 1] };
      })
      .sort((a, b) => a.first - b.first);
    if (depth !== this.depth || !spans.every(({ first }, i) => i === 0 || first > spans[i - 1].last)) return groups;
    const latest = spans[spans.length - 1].group[0].path.slice(0, depth);
    for (const unit of units) unit.path = [...latest, ...unit.path.slice(depth)];
    return [units];
  }

  private fullNames({ name, within }: Place): string[] {
    return within
      .filter((larger) => name && larger)
      .reverse()
      .map((larger) => `${name}, ${larger}`);
  }

  private index(byName: Map<string, Place[]>, names: readonly string[], place: Place): void {
    for (const name of new Set(names.map(fold))) if (!byName.get(name)?.push(place)) byName.set(name, [place]);
  }

  private matches(name: string): Place[] {
    const found = this.byName.get(fold(name)) ?? this.byOtherName.get(fold(name)) ?? [];
    // A province that fills its region of the same name is no namesake of it.
    return found.filter(
      (one) => !found.some((other) => other.depth < one.depth && one.units.every((unit) => other.units.includes(unit))),
    );
  }

  /** The shortest way to ask for exactly this place. */
  handle(place: Place): string {
    return [...place.names, ...this.fullNames(place)].find((name) => this.matches(name).length === 1) ?? place.name;
  }

  /** A larger place of the same name as one that was found, and with other rows. */
  largerNamesake(place: Place): Place | undefined {
    return this.byOtherName
      .get(fold(place.name))
      ?.find(({ depth, units }) => depth < place.depth && units.some((unit) => !place.units.includes(unit)));
  }

  private find(wanted: string): Place | undefined {
    const matches = this.matches(wanted);
    // "Pará" is not "Para" where the file has both.
    const exact = matches.filter((place) => place.names.includes(wanted));
    if (matches.length <= 1 || exact.length === 1) return exact[0] ?? matches[0];
    const options = matches
      .slice(0, 40)
      .map((place) => [this.fullNames(place)[0] ?? place.name, ...place.names.slice(1)]);
    throw new EpirefitError(
      'data',
      `${matches.length} places are called ${quote(wanted)}: ${options.map((names) => names.map(quote).join(' / ')).join('; ')}${matches.length > 40 ? '; …' : ''}.`,
      `${CHOOSE} to one of these.`,
    );
  }

  /** A region whose name is nearly one place's must not be given the total of them all. */
  private refuseNearMiss(name: string): void {
    const isWhole = this.table.header.layout.whole?.some((whole) => fold(name).includes(whole));
    if (isWhole || this.all.length < 2) return;
    const near = [...this.byName, ...this.byOtherName].flatMap(([known, places]) =>
      isNearly(fold(name), known)
        ? places
            .filter((place) => !place.isTotal)
            .flatMap((place) => place.names.find((one) => fold(one) === known) ?? [])
        : [],
    );
    if (near.length)
      throw new EpirefitError(
        'data',
        `The feed has no place called ${quote(name)}.`,
        `Did you mean ${either([...new Set(near)].slice(0, 3).map(quote))}? ${CHOOSE} to it, or to "${ALL_PLACES}" for the total.`,
      );
  }

  /** The one place that is named as the total of the whole file. */
  private total(): Place | undefined {
    const isTop = ({ within }: Place): boolean =>
      within.every((name, depth) => !name || isTotalName(name) || this.all.every((one) => one.within[depth] === name));
    return this.all.find((place) => place.isTotal && isTop(place));
  }

  /**
   * The place for a request; undefined for the sum of them all. With none named it is the file's only place, the one
   * called `fallback`, or the total where the file has one or its places make one population.
   */
  choose(wanted: string | undefined, fallback: string | undefined): Place | undefined {
    const { place, shape, isPlaceGuessed, layout } = this.table.header;
    if (this.all.length === 1 && (isPlaceGuessed || (!place.length && shape !== 'places-across'))) return this.all[0];
    const named = wanted ?? fallback;
    const found = named === undefined ? undefined : this.find(named);
    if (found) return found;
    const names = [...this.all.flatMap((one) => one.names), ...[...this.byOtherName.values()].map(([one]) => one.name)];
    const examples = `such as ${this.all
      .slice(0, 3)
      .map((one) => quote(one.name))
      .join(', ')}`;
    if (wanted !== undefined && fold(wanted) !== ALL_PLACES) {
      throw new Absent(
        `The feed has no place called ${quote(wanted)}.`,
        `${suggest(wanted, names)}${CHOOSE} to one of its ${this.all.length} places, ${examples}.`,
      );
    }
    if (wanted === undefined && fallback !== undefined) this.refuseNearMiss(fallback);
    const total = this.all.length === 1 ? this.all[0] : this.total();
    if (total || wanted !== undefined || layout.onePopulation || shape === 'line-list') return total;
    throw new EpirefitError(
      'data',
      `The feed holds ${this.all.length} places, ${examples}.`,
      `${fallback ? suggest(fallback, names) : ''}${CHOOSE} to one of them, or to "${ALL_PLACES}" for their sum.${this.table.units.some(({ duplicates }) => duplicates?.columns.length) ? ` ${IF_LINE_LIST}` : ''}`,
    );
  }
}
