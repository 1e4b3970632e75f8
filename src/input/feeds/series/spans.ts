import { type Day, gapsOf, monthEnd, monthOf, weekday } from '../../../base/dates.js';
import { lowest, median } from '../../../base/numbers.js';
import { quote } from '../../../base/text.js';
import { USUAL_DAYS } from '../../../core/series/step.js';
import { calendarDay, parseDateCell, written } from '../cells/dates.js';
import { longPeriodOf, tooLong } from '../cells/long-periods.js';
import { WEEK_HEADER, weekNumberOf } from '../cells/periods.js';
import type { ReadContext } from '../findings.js';
import { wordsOf } from '../header/column-names.js';
import type { Header } from '../header/header.js';
import type { Cell } from '../parts/cells.js';
import type { ColumnPart } from '../parts/column.js';
import { isSparse, type Table } from '../rows/table.js';
import { dateByMonth, daysInMonth, usualDayOfMonth } from './months.js';

/** The spacing of dates a month apart, and of two a month. */
export const MONTH = 31;
const HALF_MONTH = 16;

/** Dates that are a month apart are never this many days apart time after time. */
const OVER_A_MONTH = 35;

function mostly(gaps: readonly number[], fits: (gap: number) => boolean): boolean {
  return gaps.filter(fits).length >= 0.8 * gaps.length;
}

/** The gap between dates with none missing between them: the shortest, but for a few. */
function shortGap(gaps: readonly number[]): number {
  return gaps.toSorted((a, b) => a - b)[Math.floor(0.2 * (gaps.length - 1))];
}

function areMultiples(gaps: readonly number[], period: number, slack: number): boolean {
  return mostly(gaps, (gap) => Math.abs(gap - period * Math.max(Math.round(gap / period), 1)) <= slack);
}

/** Whether a column has gaps enough to show a rhythm. Where zeros are left out, a few rows may be evenly apart by chance. */
function showsRhythm(days: readonly Day[], { calendar, table }: ReadContext): boolean {
  const areBounds = !calendar.period && [0, 1].some((after) => days.every((day) => written(day + after).day === 1));
  return days.length - 1 >= (areBounds ? 1 + Number(isSparse(table)) : isSparse(table) ? 6 : 2);
}

/** Refuses dates that come regularly, and more than a month apart. */
function refuseLongPeriods(days: readonly Day[], context: ReadContext): void {
  const gaps = gapsOf(days);
  const gap = shortGap(gaps);
  if (gap >= OVER_A_MONTH && showsRhythm(days, context) && areMultiples(gaps, gap, 0.1 * gap))
    throw tooLong(longPeriodOf(gap), `its dates are about ${gap} days apart`);
}

/** The usual number of days from one of a column's dates to the next; 1 where they have no longer rhythm. */
export function spacingOf(days: readonly Day[], context: ReadContext): number {
  const { calendar, table } = context;
  refuseLongPeriods(days, context);
  if (calendar.period) return calendar.period === 'month' ? MONTH : 7;
  if (!showsRhythm(days, context)) return 1;
  const gaps = gapsOf(days);
  const isEvery = (span: number): boolean =>
    gaps.every((gap) => gap % span === 0) && (span === 7 || gaps.includes(span));
  const isSameDay = [0, 1].some((after) =>
    days.every((day) => written(day + after).day === written(days[0] + after).day),
  );
  // A line list's events have their own days, however evenly they fall.
  const isFree = table.header.shape === 'line-list' && !isSameDay;
  const isMonthly = shortGap(gaps) <= OVER_A_MONTH && areMultiples(gaps, USUAL_DAYS.month, 5);
  if (isSameDay || (isMonthly && !isFree && !isEvery(28))) return MONTH;
  const exact = [28, 14, 7].find(isEvery);
  if (exact || isFree) return exact ?? 1;
  if (mostly(gaps, (gap) => gap >= 13 && gap <= 17)) return HALF_MONTH;
  return !isSparse(table) && median(gaps) === 7 && mostly(gaps, (gap) => gap % 7 === 0 || Math.abs(gap - 7) === 1)
    ? 7
    : 1;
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
  if (LAST_DAY.test(name)) return undefined;
  if (spacing === MONTH && usualDayOfMonth(cells) === 1) return 'each is the first of a month';
  if (spacing !== 7 || areTotals) return undefined;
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

/** Says how dates within months were read, and gives whether each begins its period. Unless told, each names its own month. */
function startsItsMonth(cells: readonly Cell[], areTotals: boolean, { table, findings }: ReadContext): boolean {
  const usual = usualDayOfMonth(cells);
  const isStart =
    !areTotals && usual < 15 && !LAST_DAY.test(wordsOf(table.header.cells[table.header.date] ?? '').join(' '));
  if (usual < 28)
    findings.warn(
      'assumed',
      `Each figure was read as that of ${isStart || usual >= 15 ? 'the calendar month of its date' : 'the calendar month before its date'}. The feed's "weekDate" says whether a date starts or ends its period.`,
    );
  return isStart;
}

/**
 * Dates each count by its span's last day, and a month's by that of its calendar month. Gives the day up to which the
 * file reports, if its last period was then still under way, and else Infinity.
 */
export function dateByLastDay(
  parts: readonly ColumnPart[],
  span: number,
  areTotals: boolean,
  context: ReadContext,
): Day {
  const { table, calendar, findings } = context;
  if (span < 7 || calendar.period) return Infinity;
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
  const isStart = weekDate
    ? weekDate === 'start'
    : Boolean(why) || (span === MONTH && startsItsMonth(cells, areTotals, context));
  findings.settings.weekDate = isStart ? 'start' : 'end';
  if (span === MONTH) return dateByMonth(parts, usualDayOfMonth(cells), isStart, table);
  for (const cell of isStart ? parts.flatMap((part) => part.cells) : [])
    if (span === HALF_MONTH && written(cell.day).day >= 15) cell.day = monthEnd(monthOf(cell.day));
    else cell.day += span === HALF_MONTH ? 14 : span - 1;
  return Infinity;
}

/** The days that a new count covers: its month's, or its span but never more than have passed since the count before. */
export function daysCovered(day: Day, span: number, gap?: number): number {
  return span === MONTH ? daysInMonth(day) : Math.min(span, gap ?? (span === HALF_MONTH ? 15 : span));
}

export function spanName(span: number): string {
  return { 1: 'a day', 7: 'a week', [HALF_MONTH]: 'half a month', [MONTH]: 'a month' }[span] ?? `${span} days`;
}
