import { type Day, monthEnd, monthOf, weekday } from '../../../base/dates.js';
import { EpirefitError } from '../../../base/errors.js';
import { groupBy } from '../../../base/groups.js';
import { range, significant, sum } from '../../../base/numbers.js';
import { quote, whole } from '../../../base/text.js';
import type { Completeness } from '../../../core/series/completeness.js';
import type { Count } from '../../../core/series/counts.js';
import type { ReadContext } from '../findings.js';
import { hasVersions } from '../header/header.js';
import { type Decision, decideKind } from '../kinds/kinds.js';
import type { Cell } from '../parts/cells.js';
import { isKnown } from '../parts/cells.js';
import type { Column } from '../parts/column.js';
import { ofCoverage } from '../parts/coverage.js';
import { ofJoiningPlaces } from '../parts/joining.js';
import { ofLaggingPlaces } from '../parts/lagging.js';
import { settleSuppressed, warnOfBlankParts } from '../parts/suppressed.js';
import { AWAIT_FIX, problemAt } from '../problems.js';
import type { Table } from '../rows/table.js';
import { dateByLastDay, daysCovered, MONTH, spacingOf } from './spans.js';

// The last step of reading: turn each part's cells into counts, and add them.

/** A running total whose last digits are gone, on a last line with no line break. */
function withoutCutTotal(cells: Cell[], { lines }: Table): Cell[] {
  const [before, last] = cells.slice(-2);
  if (!last || last.line !== lines.unterminatedLine || before.value < 10 || last.value > before.value / 5) return cells;
  lines.reject(
    problemAt(
      last.line,
      `the file is cut off mid-row: its last total is ${last.value}, after ${before.value}.`,
      AWAIT_FIX,
    ),
  );
  return cells.slice(0, -1);
}

function differences(cells: readonly Cell[]): Count[] {
  return cells.map(({ day, value }, i) =>
    i
      ? { day, value: significant(value - cells[i - 1].value, 12), days: day - cells[i - 1].day }
      : { day, value, days: 0 },
  );
}

/** Counts by day, added over the parts. */
function addedCounts(parts: readonly Count[][]): Count[] {
  const filled = parts.filter((counts) => counts.length);
  if (filled.length <= 1) return filled[0] ?? [];
  const totals = [...groupBy(filled.flat(), ({ day }) => day)].sort(([a], [b]) => a - b);
  return totals.map(([day, counts], i) => {
    const days = counts.reduce(
      (least, count) => Math.min(least, count.days || Infinity),
      i ? day - totals[i - 1][0] : Infinity,
    );
    return { day, value: sum(counts.map(({ value }) => value)), days: Number.isFinite(days) ? days : 0 };
  });
}

/** Seven-day sums overlap, so one in seven is read: those that end the weeks, which then never change from day to day. */
function weekEnds(days: readonly Day[]): (day: Day) => boolean {
  const byWeekday = groupBy(days, weekday);
  const chosen = [6, 5, 4, 3, 2, 1, 0].find(
    (one) => (byWeekday.get(one)?.length ?? 0) >= Math.floor(days.length / 14) + 1,
  );
  return (day) => weekday(day) === chosen;
}

/** The first and last date of the whole file, but for any that a mistyped year has put far from the rest. */
function fileSpan({ table, calendar }: ReadContext, span: number): [Day, Day] {
  const days = [...new Set(calendar.days)].sort((a, b) => a - b);
  if (hasVersions(table.header)) return [Infinity, -Infinity];
  while (days.length > 2 && days[days.length - 1] - days[days.length - 2] > (span === MONTH ? 2 * MONTH : 28))
    days.pop();
  while (days.length > 2 && days[1] - days[0] > 180) days.shift();
  return [days[0], days[days.length - 1]];
}

/** The last days of the periods from one day to another, on the beat of `anchor`. */
function endsBetween(span: number, anchor: Day, first: Day, last: Day): Day[] {
  if (span === MONTH) return range(monthOf(first), monthOf(last + 1) - 1).map(monthEnd);
  if (span % 7 > 1) return [];
  return range(Math.ceil((first - anchor) / span), Math.floor((last - anchor) / span)).map((at) => anchor + span * at);
}

/** Gives a zero to each day, week or month that has no row. A row with a blank cell is still unknown. */
function withZeros(counts: readonly Count[], rows: ReadonlySet<Day>, span: number, [first, last]: [Day, Day]): Count[] {
  if (!counts.length) return [];
  const [from, to] = [counts[0].day, counts[counts.length - 1].day];
  const zeros = endsBetween(span, from, Math.min(first, from), Math.max(last, to))
    .filter((day) => !rows.has(day))
    .map((day) => ({ day, value: 0, days: daysCovered(day, span) }));
  return [...counts, ...zeros].sort((a, b) => a.day - b.day);
}

function daysOf({ parts }: Column, keep: (cell: Cell) => boolean): Day[] {
  const days = parts.map(({ cells }) => cells.filter(keep).map(({ day }) => day));
  return days.length === 1 ? days[0] : [...new Set(days.flat())].sort((a, b) => a - b);
}

function warnOfMissingRows({ series }: Column, days: readonly Day[], { findings }: ReadContext): void {
  const missing = days[days.length - 1] - days[0] + 1 - days.length;
  if (days.length >= 5 && missing > 0.7 * days.length)
    findings.warn(
      'gap',
      `${whole(missing)} days have no row, and count as unknown. If they had no ${series}, set the feed's "missingDays" (or --missing-days) to zero; if the next row includes them, set "counts" to new.`,
      series,
    );
}

/** The days that each value covers: Infinity for all since the one before. */
function spanOf({ kind, isSet }: Decision, spacing: number): number {
  if (kind === 'weekly' || kind === 'rolling-week') return 7;
  if (kind === 'daily') return 1;
  return kind === 'new' && isSet && spacing === 1 ? Infinity : spacing;
}

export interface FlowReading {
  counts: Count[];
  decision: Decision;
  /** The usual number of days that a count covers. */
  span: number;
  completeness: Completeness[];
  /** The day up to which the file reports, if its last period was then still under way, and else Infinity. */
  reportedTo: Day;
}

/** A flow's new counts, added over the column's parts. */
export function flowOf(column: Column, sibling: Decision | undefined, context: ReadContext): FlowReading {
  const { series, parts } = column;
  const { table } = context;
  const given = daysOf(column, (cell) => isKnown(cell) || Boolean(cell.suppressed));
  const spacing = spacingOf(given, context);
  const decision = decideKind(column, spacing, sibling, context);
  const areTotals = decision.kind === 'cumulative';
  const span = spanOf(decision, spacing);
  if (decision.kind === 'rolling-week') {
    const isEnd = weekEnds(given);
    for (const part of parts) part.cells = part.cells.filter(({ day }) => isEnd(day));
  }
  const isDated = decision.kind === 'rolling-week' || span === Infinity;
  const reportedTo = isDated ? Infinity : dateByLastDay(parts, span, areTotals, context);
  const withheld = settleSuppressed(column, !areTotals, context);

  const own = parts.map(({ name, place, cells }) => {
    const known = cells.filter(isKnown);
    if (areTotals) return { name, place, counts: differences(withoutCutTotal(known, table)) };
    const counts = known.map(({ day, value }, i) => {
      const days = daysCovered(day, span, i ? day - known[i - 1].day : undefined);
      return { day, value, days: Number.isFinite(days) ? days : 1 };
    });
    return { name, place, counts };
  });
  const total = addedCounts(own.map(({ counts }) => counts));
  if (!areTotals) warnOfBlankParts(column, total, context);
  const completeness = areTotals ? [] : [...ofCoverage(column, context), ...withheld];
  const rows = daysOf(column, () => true);
  const { missingDays } = table.settings.options;
  if (!areTotals && span < Infinity && (missingDays ?? (decision.kind === 'rows' ? 'zero' : 'unknown')) === 'zero')
    return {
      counts: withZeros(total, new Set(rows), span, fileSpan(context, span)),
      decision,
      span,
      completeness,
      reportedTo,
    };
  if (!areTotals && span === 1 && spacing === 1 && !missingDays) warnOfMissingRows(column, rows, context);
  // A place whose count is withheld has reported.
  const reported = own.map((part, i) => ({
    ...part,
    counts: [
      ...part.counts,
      ...parts[i].cells.filter((cell) => cell.suppressed).map(({ day }) => ({ day, value: 0, days: 1 })),
    ],
  }));
  completeness.push(
    ...ofJoiningPlaces(series, own, total, context),
    ...ofLaggingPlaces(series, reported, total, context),
  );
  return { counts: total, decision, span, completeness, reportedTo };
}

/** A stock, added over the column's parts on the days that they all give it. */
export function levelsOf(column: Column, context: ReadContext): Count[] {
  settleSuppressed(column, true, context);
  const levels = column.parts
    .map(({ cells }) => new Map(cells.filter(isKnown).map(({ day, value }) => [day, value])))
    .filter(({ size }) => size);
  return [...(levels[0]?.keys() ?? [])]
    .map((day) => ({ day, value: sum(levels.map((part) => part.get(day) ?? NaN)), days: 1 }))
    .filter(({ value }) => !Number.isNaN(value));
}

/** Shares, whether they are written 0.4, 40 or 40%. */
export function sharesOf({ series, label, parts }: Column, { excused }: ReadContext): Count[] {
  if (parts.length > 1)
    throw new EpirefitError(
      'data',
      `The ${series} index cannot be summed over places.`,
      'Set "place" (or --place) to one.',
    );
  const cells = parts[0].cells.filter(isKnown);
  const scale = cells.filter((cell) => cell.value > 1).length > cells.length / 2 ? 100 : 1;
  const outside = cells.filter(({ day, value }) => (value < 0 || value > scale) && !excused(day));
  if (outside.length)
    throw problemAt(
      outside[0].line,
      `${outside[0].value} under ${quote(label)} is not a share from 0 to ${scale}.`,
      outside.length > 0.1 * cells.length ? `Name a column of shares in the feed's "columns.${series}".` : AWAIT_FIX,
    );
  return cells.map(({ day, value }) => ({ day, value: significant(value / scale, 12), days: 1 }));
}
