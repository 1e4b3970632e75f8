import { type Day, toDate } from '../../base/dates.js';
import { quote } from '../../base/text.js';
import type { DataWarning } from '../../core/series/counts.js';
import { isShare } from '../../core/series/names.js';
import type { CountKind } from './column-names.js';
import type { Slot } from './header.js';
import { type Mark, otherMark } from './number-cells.js';
import { AWAIT_FIX, problemAt, settleWith } from './problems.js';
import { ROW_HEAD, type Table, type Unit } from './table.js';

export interface Cell {
  day: Day;
  value: number;
  line: number;
  version: Day;
  unsure?: Mark;
}

export interface ColumnContext {
  table: Table;
  /** The day of each of the table's dates. */
  days: readonly Day[];
  /** Days on which rows may conflict, because the region excludes them. */
  excused(day: Day): boolean;
  warn(warning: DataWarning): void;
}

/** A slot's filled cells in the given units, in order of day. */
export function cellsOf(units: readonly Unit[], slot: number, { table, days }: ColumnContext): Cell[] {
  const stride = ROW_HEAD + table.header.slots.length;
  const cells: Cell[] = [];
  for (const { rows, unsure } of units) {
    const points = new Set(unsure['.']);
    const commas = new Set(unsure[',']);
    for (let row = 0; row < rows.length; row += stride) {
      const at = row + ROW_HEAD + slot;
      if (Number.isNaN(rows[at])) continue;
      const mark = points.has(at) ? '.' : commas.has(at) ? ',' : undefined;
      cells.push({
        day: days[rows[row]],
        value: rows[at],
        line: rows[row + 1],
        version: rows[row + 2] < 0 ? 0 : days[rows[row + 2]],
        unsure: mark,
      });
    }
  }
  return cells.sort((a, b) => a.day - b.day || b.version - a.version || a.line - b.line);
}

/** Decides what the mark in cells such as 1.234 is. `peers` are all the cells of the column that were read. */
export function settleMarks(cells: Cell[], peers: readonly Cell[], slot: Slot, { table, warn }: ColumnContext): void {
  for (const mark of ['.', ','] as const) {
    const unsure = cells.filter((cell) => cell.unsure === mark);
    if (!unsure.length) continue;
    const proved = table.decimals.size === 1;
    if (isShare(slot.series) || (proved && table.decimals.has(mark))) {
      for (const cell of unsure) cell.value /= 1000;
    } else if (!proved) {
      const example = quote((unsure[0].value / 1000).toFixed(3).replace('.', mark));
      // Whole numbers below a thousand beside marked ones above: only thousands marks give that.
      const plain = peers.filter((cell) => !cell.unsure);
      const fits =
        plain.some((cell) => cell.value > 0) &&
        plain.every((cell) => Number.isInteger(cell.value) && Math.abs(cell.value) < 1000);
      if (!fits || (slot.counts !== 'cumulative' && peers.length - plain.length < 3)) {
        throw problemAt(
          unsure[0].line,
          `${example} is ambiguous: "${mark}" could mark thousands or decimals.`,
          settleWith('decimal', `"${otherMark(mark)}" for thousands, or "${mark}" for decimals`),
        );
      }
      warn({
        kind: 'assumed',
        series: slot.series,
        date: null,
        message: `Numbers such as ${example} were read as thousands, since the others are whole and below 1000. The feed's "decimal" overrides this.`,
      });
    }
  }
}

/** One cell a day: the latest version, identical rows once, and never two that disagree. */
export function withoutRepeats(cells: readonly Cell[], slot: Slot, { table, excused, warn }: ColumnContext): Cell[] {
  const kept: Cell[] = [];
  const disputed = new Set<Day>();
  for (const cell of cells) {
    const before = kept.at(-1);
    if (before?.day !== cell.day) kept.push(cell);
    else if (before.version === cell.version) {
      const date = toDate(cell.day);
      const cause = `it gives ${cell.value} for ${date} under ${quote(slot.label)}, but line ${before.line} gives ${before.value}.`;
      if (before.value === cell.value)
        warn({ kind: 'duplicate', series: null, date, message: `The row for ${date} is repeated; it counts once.` });
      else if (table.settings.lenient || excused(cell.day)) {
        disputed.add(cell.day);
        warn({
          kind: 'conflict',
          series: slot.series,
          date,
          message: `Line ${cell.line}: ${cause} The day is treated as missing.`,
        });
      } else {
        throw problemAt(
          cell.line,
          `conflicting rows for one date: ${cause}`,
          'Use a corrected release, or add the date to the region\'s "exclude". If the rows are different places, set "columns.place".',
        );
      }
    }
  }
  return kept.filter((cell) => !disputed.has(cell.day));
}

/** A running total whose last digits are gone, on a last line with no line break. */
export function checkLastDigits(cells: Cell[], table: Table): void {
  const [before, last] = cells.slice(-2);
  if (!last || last.line !== table.unterminatedLine || before.value < 10 || last.value > before.value / 5) return;
  if (!table.settings.lenient)
    throw problemAt(
      last.line,
      `the file is cut off mid-row: its last total is ${last.value}, after ${before.value}.`,
      AWAIT_FIX,
    );
  cells.pop();
}

const ENOUGH_STEPS = 13;

/** Tells running totals from daily counts by whether they ever fall; undefined if the numbers do not say. */
export function inferKind(columns: readonly (readonly Cell[])[]): CountKind | undefined {
  let rises = 0;
  let falls = 0;
  let plunges = 0;
  for (const cells of columns) {
    for (let i = 1; i < cells.length; i++) {
      if (cells[i].value > cells[i - 1].value) rises++;
      if (cells[i].value < cells[i - 1].value) falls++;
      if (cells[i].value < 0.9 * cells[i - 1].value || cells[i].value < 0) plunges++;
    }
  }
  if (columns.every((cells) => cells.every((cell) => cell.value === 0))) return 'daily';
  if (falls >= 0.15 * (rises + falls) && (plunges > 0 || falls > 3)) return 'daily';
  return rises >= ENOUGH_STEPS && falls <= 0.05 * rises && plunges <= 0.01 * rises ? 'cumulative' : undefined;
}
