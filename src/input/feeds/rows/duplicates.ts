import type { Day } from '../../../base/dates.js';
import { EpirefitError } from '../../../base/errors.js';
import { groupBy } from '../../../base/groups.js';
import { clamp, range, sum } from '../../../base/numbers.js';
import { parseDateCell } from '../cells/dates.js';
import { parseNumberCell } from '../cells/numbers.js';
import type { RowReader, RowSource } from '../formats/rows.js';
import { namesAStratum, wordsOf } from '../header/column-names.js';
import type { Header } from '../header/header.js';
import type { Table } from './table.js';
import { detached, ROW_HEAD, type Unit } from './units.js';

/** How a unit's rows for one date differ, apart from their counts. */
export interface Duplicates {
  /** The columns that tell them apart, with some of their values. None where they differ only as a slip would. */
  columns: { name: string; values: string[] }[];
  /** They give one count several times over, so they are not parts of it. */
  areCopies: boolean;
  /** A date's counts are near to one another, as those of its versions would be. */
  areRevisions: boolean;
}

interface Found {
  unit: Unit;
  /** The lines of some of the dates that have several. */
  sample: number[][];
  /** The share of its dates that have several rows, and how many those are. */
  share: number;
  dates: number;
  /** The rows of each date all have the same counts; the largest is `highest`. */
  areEqual: boolean;
  highest: number;
  areRevisions: boolean;
}

/** Rows to look at again, over all units. */
const SAMPLE_LINES = 50_000;
const SAMPLE_DATES = 8;

function duplicatesIn(unit: Unit, stride: number, days: readonly Day[], lines: number): Found | undefined {
  const { rows } = unit;
  const starts = range(0, rows.length / stride - 1).map((row) => row * stride);
  const rise = Math.sign(days[rows[stride]] - days[rows[0]]);
  if (starts.every((at) => !at || rise * (days[rows[at]] - days[rows[at - stride]]) > 0)) return undefined;
  const dates = [...groupBy(starts, (at) => `${days[rows[at]]} ${days[rows[at + 2]] ?? rows[at + 2]}`).values()];
  const groups = dates.filter((group) => group.length > 1);
  if (!groups.length) return undefined;
  const values = (at: number): number[] => rows.slice(at + ROW_HEAD, at + stride);
  const isSteady = (group: readonly number[]): boolean => {
    const counts = group.map((at) => values(at)[0] || 0).sort((a, b) => b - a);
    return counts[0] > 0 && counts[Math.floor((counts.length - 1) / 2) || 1] >= 0.7 * counts[0];
  };
  const every = Math.ceil(groups.length / SAMPLE_DATES);
  return {
    unit,
    sample: groups.filter((_, i) => i % every === 0).map((group) => group.slice(0, lines).map((at) => rows[at + 1])),
    share: groups.length / dates.length,
    dates: groups.length,
    areEqual: groups.every(([first, ...rest]) => rest.every((at) => values(at).join() === values(first).join())),
    areRevisions: groups.filter(isSteady).length >= 0.8 * groups.length,
    highest: groups.reduce((most, [first]) => Math.max(most, ...values(first).map((value) => value || 0)), 0),
  };
}

function describe(
  { sample, share, dates, areEqual, highest, areRevisions }: Found,
  cellsAt: Map<number, string[]>,
  header: Header,
): Duplicates {
  const groups = sample.map((lines) => lines.map((line) => cellsAt.get(line) ?? []));
  const isRead = new Set([
    header.date,
    ...header.across,
    ...[...header.slots, ...header.delays].map(({ column }) => column),
  ]);
  const differing = header.cells
    .map((name, at) => ({ name, at, values: [...new Set(groups.flat().map((cells) => cells[at] ?? ''))] }))
    .filter(({ at }) => !isRead.has(at) && groups.some((rows) => rows.some((cells) => cells[at] !== rows[0][at])));
  const distinctBy = (columns: readonly { at: number }[]): number =>
    sum(groups.map((rows) => new Set(rows.map((cells) => columns.map(({ at }) => cells[at]).join('\n'))).size));
  const isWorded = (values: readonly string[]): boolean =>
    values.filter((value) => !parseNumberCell(value) && !parseDateCell(value)).length >= values.length / 3;
  const columns = differing.filter(({ name, values }) => namesAStratum(name) || isWorded(values));
  // Numbers that differ on one date are other measures. If they do so on many, they are codes, the fewest first.
  const isHabit = dates > 1 && share >= 0.2;
  const isCode = (name: string): number => Number(/\b(id|code?|codigo|fips)\b/.test(wordsOf(name).join(' ')));
  const numeric = differing.filter((one) => isHabit && !columns.includes(one));
  for (const one of numeric.sort((a, b) => isCode(b.name) - isCode(a.name) || a.values.length - b.values.length))
    if (distinctBy([...columns, one]) > distinctBy(columns)) columns.push(one);
  // Real parts are not the same, and large, day after day; nor are they there on one day in twenty.
  const areCopies =
    areEqual && !columns.some(({ name }) => namesAStratum(name)) && ((dates >= 14 && highest >= 20) || share <= 0.05);
  return { columns, areCopies, areRevisions };
}

/** Where a unit has several rows for one date, reads the table again to see how they differ. */
export async function describeDuplicates(table: Table, days: readonly Day[], source: RowSource): Promise<void> {
  const { header, units, memory } = table;
  if (header.shape === 'line-list') return;
  const wanted = units.filter(({ rows }) => rows.length);
  const lines = clamp(Math.floor(SAMPLE_LINES / SAMPLE_DATES / wanted.length), 3, 500);
  const found = wanted.flatMap((unit) => duplicatesIn(unit, ROW_HEAD + header.slots.length, days, lines) ?? []);
  if (!found.length) return;
  const cellsAt = new Map<number, string[]>(found.flatMap(({ sample }) => sample.flat()).map((line) => [line, []]));
  const reader: RowReader = {
    row(cells, line) {
      if (!cellsAt.has(line)) return;
      const kept = cells.slice(0, header.shape === 'dates-across' ? header.across[0] : undefined);
      memory.spend(100 + 50 * kept.length, line);
      cellsAt.set(
        line,
        kept.map((cell) => detached(cell.trim().slice(0, 100))),
      );
    },
  };
  await source.read({
    open: ({ line, delimiter }) => (line === header.line && delimiter === header.delimiter ? reader : undefined),
    refuse: () => new EpirefitError('data', 'The file changed while it was being read.', 'Try again.'),
  });
  for (const one of found) one.unit.duplicates = describe(one, cellsAt, header);
}
