import { distance } from 'fastest-levenshtein';
import { EpirefitError } from '../../base/errors.js';
import { either, fold, quote, suggest } from '../../base/text.js';
import type { Table, Unit } from './table.js';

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
]);
const CHOOSE = 'Set "place" (or --place)';

export interface Place {
  name: string;
  names: string[];
  /** The rows to add up: a total is never among its own parts. */
  units: Unit[];
  isTotal: boolean;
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

/** Finds places by name or code, whatever their case and accents. */
export class Places {
  readonly all: Place[];
  private readonly byName = new Map<string, Place[]>();

  constructor(private readonly table: Table) {
    const groups = new Map<string, Unit[]>();
    for (const unit of table.units.values()) {
      // One code is one place, however its name is spelled from row to row.
      const key = fold(unit.names.at(-1) ?? '').replace(/^0+(?=\d)/, '');
      if (!groups.get(key)?.push(unit)) groups.set(key, [unit]);
    }
    const totals = new Set([...TOTAL_NAMES, ...(table.header.layout.total ?? [])]);
    this.all = [...groups.values()].map((units) => {
      const own = units.filter((unit) => TOTAL_NAMES.has(fold(unit.part)));
      const names = [...new Set(units.flatMap((unit) => unit.names))];
      const isTotal = names.some((name) => totals.has(fold(name)));
      const place = { name: units[0].name, names, units: own.length ? own : units, isTotal };
      for (const name of new Set(names.map(fold))) this.index(name, place);
      return place;
    });
    const taken = new Set(this.byName.keys());
    for (const unit of table.units.values()) {
      if (unit.part && !taken.has(fold(unit.part)))
        this.index(fold(unit.part), { name: unit.part, names: [unit.part, unit.name], units: [unit], isTotal: false });
    }
  }

  private index(name: string, place: Place): void {
    if (!this.byName.get(name)?.push(place)) this.byName.set(name, [place]);
  }

  /** The shortest way to ask for exactly this place. */
  handle(place: Place): string {
    return place.names.find((name) => this.byName.get(fold(name))?.length === 1) ?? place.name;
  }

  find(wanted: string): Place | undefined {
    const matches = this.byName.get(fold(wanted)) ?? [];
    // "Pará" is not "Para" where the file has both.
    const exact = matches.filter((place) => place.names.includes(wanted));
    if (matches.length <= 1 || exact.length === 1) return exact[0] ?? matches[0];
    const options = matches.slice(0, 8).map((place) => place.names.map(quote).join(' / '));
    throw new EpirefitError(
      'data',
      `${matches.length} places are called ${quote(wanted)}: ${options.join(', ')}.`,
      `${CHOOSE} to a code.`,
    );
  }

  /** A region whose name is nearly one place's must not be given the total of them all. */
  private refuseNearMiss(name: string): void {
    const isWhole = this.table.header.layout.whole?.some((whole) => fold(name).includes(whole));
    if (isWhole || this.all.length < 2) return;
    const near = [...this.byName].flatMap(([known, places]) =>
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
        `Did you mean ${either(near.slice(0, 3).map(quote))}? ${CHOOSE} to it, or to "${ALL_PLACES}" for the total.`,
      );
  }

  /**
   * The places to add up for a request. With none named: the file's only place, the one called `fallback`,
   * or the total where the file has one or its places make one population.
   */
  choose(wanted: string | undefined, fallback: string | undefined): Place[] {
    if (this.table.header.place.length === 0 && this.table.header.shape !== 'places-across') return this.all;
    const named = wanted ?? fallback;
    const found = named === undefined ? undefined : this.find(named);
    if (found) return [found];
    const names = this.all.flatMap((place) => place.names);
    const examples = `such as ${this.all
      .slice(0, 3)
      .map((place) => quote(place.name))
      .join(', ')}`;
    if (wanted !== undefined && fold(wanted) !== ALL_PLACES) {
      throw new EpirefitError(
        'data',
        `The feed has no place called ${quote(wanted)}.`,
        `${suggest(wanted, names)}${CHOOSE} to one of its ${this.all.length} places, ${examples}.`,
      );
    }
    if (wanted === undefined && fallback !== undefined) this.refuseNearMiss(fallback);
    const total = this.all.find((place) => place.isTotal);
    if (total) return [total];
    if (wanted !== undefined || this.all.length === 1 || this.table.header.layout.onePopulation) return this.all;
    throw new EpirefitError(
      'data',
      `The feed holds ${this.all.length} places, ${examples}.`,
      `${fallback ? suggest(fallback, names) : ''}${CHOOSE} to one of them, or to "${ALL_PLACES}" for their sum.`,
    );
  }
}
