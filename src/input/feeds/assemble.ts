import { type Day, toDate } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { significant, sum } from '../../base/numbers.js';
import { quote } from '../../base/text.js';
import type { Count } from '../../core/series/counts.js';
import type { SeriesName } from '../../core/series/names.js';
import { type CountKind, keyOf } from './column-names.js';
import {
  type Cell,
  type ColumnContext,
  cellsOf,
  checkLastDigits,
  inferKind,
  settleMarks,
  withoutRepeats,
} from './columns.js';
import type { Slot } from './header.js';
import { MAX_SPAN_DAYS } from './limits.js';
import { AWAIT_FIX, problemAt, settleWith } from './problems.js';
import type { Unit } from './table.js';

/** A series as read from each of the sets of rows that are to be added up. */
interface Column {
  slot: Slot;
  parts: Cell[][];
}

/** The fullest of the columns that could hold a series. */
export function readColumn(parts: readonly Unit[][], series: SeriesName, context: ColumnContext): Column | undefined {
  const candidates = context.table.header.slots.flatMap((slot, index) =>
    slot.series === series ? [{ slot, parts: parts.map((units) => cellsOf(units, index, context)) }] : [],
  );
  const filled = (column: Column): number =>
    sum(
      column.parts.map(
        (cells) => cells.filter((cell) => cell.value !== 0 || column.slot.counts !== 'cumulative').length,
      ),
    );
  const reach = (column: Column): Day => Math.max(...column.parts.map((cells) => cells.at(-1)?.day ?? -Infinity));
  const [preferred] = candidates;
  // A column that has stopped is no use, however full; and the preferred one stands unless it is much emptier.
  const column = candidates.reduce(
    (best, other) =>
      reach(other) > reach(best) + 7 || (reach(other) >= reach(best) - 7 && filled(other) > 1.25 * filled(best))
        ? other
        : best,
    preferred,
  );
  if (!column?.parts.some((cells) => cells.length)) return undefined;
  if (column !== preferred && column.slot.column >= 0) {
    context.warn({
      kind: 'assumed',
      series,
      date: null,
      message: `${quote(preferred.slot.label)} is incomplete, so ${series} were read from ${quote(column.slot.label)}.`,
    });
  }
  const peers = column.parts.flat();
  for (const cells of column.parts) settleMarks(cells, peers, column.slot, context);
  const clean = column.parts.map((cells) => withoutRepeats(cells, column.slot, context));
  const first = peers.reduce((a, b) => (b.day < a.day ? b : a));
  const last = peers.reduce((a, b) => (b.day > a.day ? b : a));
  if (last.day - first.day > MAX_SPAN_DAYS) {
    throw problemAt(
      last.line,
      `${toDate(last.day)} is over 30 years after ${toDate(first.day)} on line ${first.line}: a year is mistyped.`,
      AWAIT_FIX,
    );
  }
  return { slot: column.slot, parts: clean };
}

/** How a column counts: as set or declared, else as its sibling of the same style does, else as its numbers show. */
export function kindOf(column: Column, sibling: CountKind | undefined, context: ColumnContext): CountKind {
  const { slot, parts } = column;
  const kind = slot.counts ?? sibling ?? inferKind(parts);
  if (!kind) {
    const line = parts.flat()[0]?.line ?? 1;
    throw problemAt(
      line,
      `${quote(slot.label)} is ambiguous: it could hold running totals or new counts.`,
      settleWith('counts', 'cumulative, daily or weekly'),
    );
  }
  if (!slot.counts && !sibling) {
    const reason =
      kind === 'cumulative' ? 'running totals, since it hardly ever falls' : 'new counts, since it often falls';
    context.warn({
      kind: 'assumed',
      series: slot.series,
      date: null,
      message: `${quote(slot.label)} was read as ${reason}. The feed's "counts" overrides this.`,
    });
  }
  return kind;
}

function newCounts(cells: Cell[], kind: CountKind, context: ColumnContext): Count[] {
  const { header, settings } = context.table;
  if (kind === 'cumulative') {
    checkLastDigits(cells, context.table);
    return cells.map(({ day, value }, i) =>
      i
        ? { day, value: significant(value - cells[i - 1].value, 12), days: day - cells[i - 1].day }
        : { day, value, days: 0 },
    );
  }
  const gaps = cells.slice(1).map((cell, i) => cell.day - cells[i].day);
  const looksWeekly = gaps.length > 1 && gaps.every((gap) => gap % 7 === 0) && settings.options.counts !== 'daily';
  const days = kind === 'weekly' || looksWeekly ? 7 : 1;
  const toEnd = days === 7 && keyOf(header.cells[header.date] ?? '').startsWith('weekstart') ? 6 : 0;
  return cells.map(({ day, value }, i) => ({ day: day + toEnd, value, days: i ? Math.min(days, gaps[i - 1]) : days }));
}

/** New counts, added over the column's parts. */
export function countsOf(column: Column, kind: CountKind, context: ColumnContext): Count[] {
  const parts = column.parts.map((cells) => newCounts(cells, kind, context)).filter((counts) => counts.length);
  if (parts.length <= 1) return parts[0] ?? [];
  const totals = new Map<Day, Count>();
  for (const { day, value, days } of parts.flat()) {
    const before = totals.get(day);
    totals.set(day, {
      day,
      value: (before?.value ?? 0) + value,
      days: Math.min(before?.days || Infinity, days || Infinity),
    });
  }
  const counts = [...totals.values()].sort((a, b) => a.day - b.day);
  const last = counts[counts.length - 1].day;
  const behind = parts.filter((part) => part[part.length - 1].day < last).length;
  if (behind) {
    const message = `${behind} of the ${parts.length} places that are summed have no ${column.slot.series} for ${toDate(last)}, so the last days are incomplete.`;
    context.warn({ kind: 'incomplete', series: column.slot.series, date: toDate(last), message });
  }
  return counts.map((count, i) => ({
    ...count,
    days: i ? Math.min(count.days, count.day - counts[i - 1].day) : Number.isFinite(count.days) ? count.days : 0,
  }));
}

/** A stock, added over the column's parts on the days that they all give it. */
export function levelsOf({ parts }: Column): Count[] {
  const levels = parts
    .filter((cells) => cells.length)
    .map((cells) => new Map(cells.map(({ day, value }) => [day, value])));
  return [...(levels[0]?.keys() ?? [])]
    .map((day) => ({ day, value: sum(levels.map((part) => part.get(day) ?? NaN)), days: 1 }))
    .filter(({ value }) => !Number.isNaN(value));
}

/** Shares, whether they are written 0.4, 40 or 40%. */
export function sharesOf({ slot, parts }: Column): Count[] {
  if (parts.length > 1)
    throw new EpirefitError(
      'data',
      `The ${slot.series} index cannot be summed over places.`,
      'Set "place" (or --place) to one.',
    );
  const [cells] = parts;
  const scale = cells.filter((cell) => cell.value > 1).length > cells.length / 2 ? 100 : 1;
  return cells.map(({ day, value, line }) => {
    if (value < 0 || value > scale)
      throw problemAt(line, `${value} under ${quote(slot.label)} is not a share from 0 to ${scale}.`, AWAIT_FIX);
    return { day, value: significant(value / scale, 12), days: 1 };
  });
}
