import { type Day, gapsOf, weekday } from '../../../base/dates.js';
import { lowest, median } from '../../../base/numbers.js';
import { quote } from '../../../base/text.js';
import { calendarDay, parseDateCell, written } from '../cells/dates.js';
import { endOfMonth, WEEK_HEADER, weekNumberOf } from '../cells/periods.js';
import type { ReadContext } from '../findings.js';
import { wordsOf } from '../header/column-names.js';
import type { Header } from '../header/header.js';
import type { Cell } from '../parts/cells.js';
import type { ColumnPart } from '../parts/column.js';
import { isSparse, type Table } from '../rows/table.js';

/** The spacing of dates a month apart, and of two a month. */
const MONTH = 31;
const HALF_MONTH = 16;

/** The usual number of days from one of a column's dates to the next; 1 where they have no longer rhythm. */
export function spacingOf(days: readonly Day[], { calendar: { period }, table }: ReadContext): number {
  if (period) return period === 'month' ? MONTH : 7;
  const gaps = gapsOf(days);
  // Where zeros are left out, a few rows may be weeks apart by chance.
  if (gaps.length < (isSparse(table) ? 6 : 2)) return 1;
  const exact = [28, 14, 7].find(
    (span) => gaps.every((gap) => gap % span === 0) && (span === 7 || gaps.includes(span)),
  );
  if (exact) return exact;
  const mostly = (fits: (gap: number) => boolean): boolean => gaps.filter(fits).length >= 0.8 * gaps.length;
  // A line list's events have their own days, however evenly they fall.
  if (table.header.shape === 'line-list' && !days.every((day) => written(day).day === written(days[0]).day)) return 1;
  if (mostly((gap) => gap >= 28 && gap <= MONTH)) return MONTH;
  if (mostly((gap) => gap >= 13 && gap <= 17)) return HALF_MONTH;
  return !isSparse(table) && median(gaps) === 7 && mostly((gap) => gap % 7 === 0 || Math.abs(gap - 7) === 1) ? 7 : 1;
}

const FIRST_DAY = /start|begin|commenc|\b(ini|inicio|inizio|debut|from|desde|wc|week of)\b/;
const LAST_DAY = /\b(end|ending|ended|fin|fim|final|to|hasta)\b|weekend|ende/;

/** Whether the week's number in the same row shows that a date is its week's first. */
function opensItsWeek(day: Day, label: string | undefined): boolean {
  if (!label) return false;
  const date = parseDateCell(label.trim());
  if (date?.form === 'day' && date.year && !date.swappable)
    return calendarDay(date.year, date.month, date.day) === day + 6;
  const number = date?.form === 'period' ? date.number : Number(label);
  if (weekday(day) === 1) return weekNumberOf(day, 'iso-week') === number;
  return weekday(day) === 0 && weekNumberOf(day, 'mmwr-week') === number && weekNumberOf(day, 'iso-week') !== number;
}

/** Why counts of several days are taken to be dated by their first; undefined if they are not. */
function whyFirstDay(
  cells: readonly Cell[],
  spacing: number,
  areTotals: boolean,
  { header, dates }: Table,
): string | undefined {
  const name = wordsOf(header.cells[header.date] ?? '').join(' ');
  if (FIRST_DAY.test(name)) return `the column is called ${quote(header.cells[header.date])}`;
  if (LAST_DAY.test(name) || areTotals) return undefined;
  if (spacing === MONTH && cells.every(({ day }) => written(day).day === 1)) return 'each is the first of a month';
  if (spacing !== 7) return undefined;
  if (cells.filter(({ day, date }) => opensItsWeek(day, dates[date].weekLabel)).length > cells.length / 2)
    return `${quote(header.cells[header.weekNumber])} shows it`;
  return WEEK_HEADER.test(name) && cells.every(({ day }) => weekday(day) === 1) ? 'they are Mondays' : undefined;
}

/** Weeks begin on Sundays and Mondays, though they are also reported on them. */
function mayBeFirstDay(day: Day, { cells, date, layout, weekNumber }: Header): boolean {
  return (
    weekday(day) <= 1 &&
    weekNumber < 0 &&
    !layout.signature.length &&
    !LAST_DAY.test(wordsOf(cells[date] ?? '').join(' '))
  );
}

/** Moves counts that are dated by their span's first day to its last. */
export function dateByLastDay(
  parts: readonly ColumnPart[],
  span: number,
  areTotals: boolean,
  context: ReadContext,
): void {
  const { table, calendar, findings } = context;
  if (span < 7 || calendar.period) return;
  const { cells } = lowest(parts, (part) => -part.cells.length);
  const { weekDate } = table.settings.options;
  const why = weekDate ? undefined : whyFirstDay(cells, span, areTotals, table);
  if (why)
    findings.warn(
      'assumed',
      `Each date was read as the first day of its count's span, since ${why}. The feed's "weekDate" overrides this.`,
    );
  else if (!weekDate && !areTotals && span === 7 && mayBeFirstDay(cells[0].day, table.header))
    findings.warn(
      'assumed',
      `Each date, a ${weekday(cells[0].day) ? 'Monday' : 'Sunday'}, was read as the last day of its week. If it is the first, set the feed's "weekDate" (or --week-date) to start.`,
    );
  findings.settings.weekDate = why ? 'start' : (weekDate ?? 'end');
  if (findings.settings.weekDate === 'end') return;
  for (const cell of parts.flatMap((part) => part.cells)) {
    const { year, month, day } = written(cell.day);
    if (span === MONTH) cell.day = endOfMonth(year, month) + day - 1;
    else if (span === HALF_MONTH && day >= 15) cell.day = endOfMonth(year, month);
    else cell.day += span === HALF_MONTH ? 14 : span - 1;
  }
}

/** The days that a new count covers: its span, and never more than have passed since the count before. */
export function daysCovered(day: Day, span: number, gap: number | undefined): number {
  if (span !== MONTH) return Math.min(span, gap ?? (span === HALF_MONTH ? 15 : span));
  return gap !== undefined && gap <= MONTH ? gap : written(day).day >= 28 ? written(day).day : 30;
}

export function spanName(span: number): string {
  return { 1: 'a day', 7: 'a week', [HALF_MONTH]: 'half a month', [MONTH]: 'a month' }[span] ?? `${span} days`;
}
