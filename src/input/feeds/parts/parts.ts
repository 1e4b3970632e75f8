import type { Day } from '../../../base/dates.js';
import { groupBy } from '../../../base/groups.js';
import { sum } from '../../../base/numbers.js';
import { fold, quote } from '../../../base/text.js';
import { SERIES } from '../../../core/series/names.js';
import { parseNumberCell } from '../cells/numbers.js';
import { Findings, type ReadContext } from '../findings.js';
import { SMALL_PLACES } from '../header/levels.js';
import { someOf } from '../problems.js';
import { isTotalName, type Place } from '../rows/places.js';
import type { Unit } from '../rows/units.js';
import { isKnown } from './cells.js';
import { type Column, findColumn } from './column.js';
import { added, type DayValues, dominance, likelyTotal, mismatch, outermost } from './sums.js';

// The third step of reading: find the sets of rows to add up, with no total among its own parts.

/** Rows that give one count a day. */
export interface Part {
  /** Its place's name, and a key that all the strata of that place share. */
  name: string;
  place: string;
  units: Unit[];
}

/** A column in which rows differ: one of places, or of `sumOver`. */
interface Division {
  column: number;
  valueOf(unit: Unit): string;
  keyOf(unit: Unit): string;
  /** Undefined for a stratum. */
  rank?: number;
  /** The name of the place that a unit's own lies in. */
  parentOf?(unit: Unit): string | undefined;
}

interface Group {
  value: string;
  parts: Part[];
}

const ALL_STRATA =
  /^((all|total|totale?s|tod[oa]s|ambos|both|tous|toutes|alle|tutt[ie])\b(?!.*\bother)|(overall|persons|ensemble|gesamt|insgesamt|totale|00?\+)$)/;
/** A total that has fewer of the days than this gives way to its parts. */
const ENOUGH_DAYS = 0.9;

/** Each group's sum, on the days on which none has a suppressed cell; and how many days each has. */
function valuesOf(groups: readonly Group[], context: ReadContext): { values: DayValues[]; days: number[] } {
  const quiet = { ...context, findings: new Findings() };
  const parts = groups.flatMap((group, at) => group.parts.map((part) => ({ ...part, place: String(at) })));
  const column = SERIES.reduce<Column | undefined>(
    (found, series) => found ?? findColumn(parts, series, quiet),
    undefined,
  );
  const sums = groups.map(() => new Map<Day, number>());
  const withheld = new Set<Day>();
  for (const { place, cells } of column?.parts ?? []) {
    const own = sums[Number(place)];
    for (const [i, cell] of cells.entries()) {
      if (cell.suppressed) withheld.add(cell.day);
      if (isKnown(cell) && cell.day !== cells[i - 1]?.day) own.set(cell.day, (own.get(cell.day) ?? 0) + cell.value);
    }
  }
  const all = [...new Set(sums.flatMap((own) => [...own.keys()]))];
  const open = all.filter((day) => !withheld.has(day));
  const days = open.length >= 3 ? open : all;
  return { values: sums.map((own) => days.map((day) => own.get(day) ?? 0)), days: sums.map(({ size }) => size) };
}

/** The groups of one division that are to be added. */
function withoutTotals(groups: Group[], division: Division, context: ReadContext): Group[] {
  const {
    table: { header },
    findings,
  } = context;
  const isStratum = division.rank === undefined;
  const isNamed = ({ value }: Group): boolean => (isStratum ? ALL_STRATA.test(fold(value)) : isTotalName(value));
  const isBlank = ({ value }: Group): boolean =>
    Number.isNaN(parseNumberCell(value)?.value) && !header.layout.blankIsPart;
  // A known layout's totals are known too.
  const isSearched = isStratum || !(header.layout.onePopulation || header.layout.blankIsPart);
  if (!isSearched && !groups.some((group) => isNamed(group) || isBlank(group))) return groups;

  const { values, days } = valuesOf(groups, context);
  const under = quote(header.cells[division.column] ?? 'the columns');
  const total = groups.findIndex((group, at) => {
    if (!isNamed(group) && !isBlank(group)) return false;
    const rest = values.filter((_, other) => other !== at);
    if (isNamed(group))
      return (
        !isStratum ||
        rest.every((one) => sum(one) <= 1.1 * sum(values[at])) ||
        days[at] < ENOUGH_DAYS * Math.max(...days)
      );
    // A blank is either the total, or the few of no known place or age.
    return (
      sum(values[at]) > 0 &&
      dominance(values[at], added(rest)) >= 0.9 &&
      (!isStratum || mismatch(values[at], added(rest)) <= 0.15)
    );
  });
  if (total >= 0) {
    const isWhole = days[total] >= ENOUGH_DAYS * Math.max(...days);
    const name = `${groups[total].value ? quote(groups[total].value) : 'The blank'} under ${under}`;
    findings.note(
      'parts',
      isWhole
        ? `${name} is a total, and stands for its parts.`
        : `${name} is a total with days missing, so its parts stand for it.`,
    );
    if (isWhole) return [groups[total]];
    return groups.length > 2
      ? withoutTotals(groups.toSpliced(total, 1), division, context)
      : groups.toSpliced(total, 1);
  }
  if (!isSearched) return groups;

  const hasParent = groups.some(
    ({ value, parts }) => fold(value) === fold(division.parentOf?.(parts[0].units[0]) ?? '\0+'),
  );
  const arePeers = division.rank && division.rank <= SMALL_PLACES && division.parentOf && !hasParent;
  const kept = new Set(outermost(values, arePeers ? 3 : 2, isStratum));
  const tops = groups.filter((_, at) => kept.has(values[at]));
  const nesting = isStratum || arePeers || tops.length < groups.length ? undefined : likelyTotal(values);
  if (nesting)
    findings.warn(
      'assumed',
      `${quote(groups[values.indexOf(nesting)].value)} may be the total of the other places, which were added to it. If so, set "place" (or --place) to it.`,
    );
  if (tops.length < groups.length) {
    const others = groups.filter((group) => !tops.includes(group)).map(({ value }) => value);
    const message =
      tops.length === 1
        ? `${quote(tops[0].value)} equals the sum of the other ${isStratum ? `rows under ${under}` : 'places'}, so it was read as their total.`
        : `Some rows under ${under} are sums of others, so ${others.length} were not added again: ${someOf(others)}.`;
    findings.warn('assumed', message);
    findings.note('parts', message);
  }
  return tops;
}

function divide(
  units: Unit[],
  [division, ...finer]: readonly Division[],
  place: Omit<Part, 'units'>,
  context: ReadContext,
): Part[] {
  if (!division) return [{ ...place, units }];
  const groups = [...groupBy(units, division.keyOf)].map(([key, own]) => {
    const value = division.valueOf(own[0]);
    const within = division.rank === undefined ? place : { name: value || place.name, place: `${place.place}\n${key}` };
    return { value, parts: divide(own, finer, within, context) };
  });
  // A line list has no totals.
  const hasTotals = groups.length > 1 && context.table.header.shape !== 'line-list';
  return (hasTotals ? withoutTotals(groups, division, context) : groups).flatMap(({ parts }) => parts);
}

/** The parts of a place, or of the whole file. `depth` is that of the file's own column of places. */
export function partsOf(place: Place | undefined, depth: number, context: ReadContext): Part[] {
  const { levels, strata } = context.table.header;
  const places = (levels.length ? levels : [{ column: -1, rank: 0 }]).map(
    ({ column, rank }, at): Division => ({
      column,
      rank,
      valueOf: ({ path }) => path[at],
      keyOf: (unit) => (at === depth ? unit.key : fold(unit.path[at])),
      parentOf: at > 0 ? ({ path }): string => path[at - 1] : undefined,
    }),
  );
  const groups = strata.map(
    (column, at): Division => ({ column, valueOf: (unit) => unit.strata[at], keyOf: (unit) => unit.strata[at] }),
  );
  const units = (place?.units ?? context.table.units).filter(({ rows }) => rows.length);
  const divisions = [...places.slice(place ? place.depth + 1 : 0), ...groups];
  return units.length ? divide(units, divisions, { name: place?.name ?? '', place: '' }, context) : [];
}
