import { type Day, dateIn, MS_PER_DAY, offsetAt, toDay, weekday } from '../../../base/dates.js';
import type { EpirefitError } from '../../../base/errors.js';
import { quote } from '../../../base/text.js';
import type { ReadOptions } from '../../../core/settings/feed-schema.js';
import { AWAIT_FIX, problemAt, settleWith } from '../problems.js';
import { calendarDay, type DateCell, type WrittenDay } from './dates.js';
import { lastDayOf, type Period, periodOf } from './periods.js';
import { withYearsSettled } from './years.js';

type DayCell = WrittenDay & DateCell;
/** What the layout and the region make likely. */
type Usual = Pick<ReadOptions, 'dateOrder' | 'year'> & { timeZone?: string };

const QUARTER_HOUR_MS = 900_000;
/** In UTC, that of New Zealand's summer. */
const EARLIEST_MIDNIGHT_MS = 11 * 3_600_000;

/** A file's dates, settled. */
export interface Calendar {
  /** The day of each distinct date. A week or a month gives its last. */
  days: Day[];
  /** Where the dates are weeks or months. */
  period?: Period;
  assumptions: string[];
}

function monthComesFirst(
  cells: readonly DayCell[],
  set: ReadOptions['dateOrder'],
  usual: ReadOptions['dateOrder'],
): boolean {
  if (set) return set === 'mdy';
  const unsure = cells.filter((cell) => cell.swappable && cell.day !== cell.month);
  const dayFirst = unsure.find((cell) => cell.day > 12);
  const monthFirst = unsure.find((cell) => cell.month > 12);
  if (dayFirst && monthFirst) {
    throw problemAt(
      monthFirst.line,
      `${quote(monthFirst.text)} has the month first, but ${quote(dayFirst.text)} on line ${dayFirst.line} has the day first.`,
      AWAIT_FIX,
    );
  }
  if (dayFirst || monthFirst || !unsure.length) return Boolean(monthFirst);
  if (usual) return usual === 'mdy';
  throw problemAt(
    unsure[0].line,
    `${quote(unsure[0].text)} is ambiguous: every date fits both DD/MM and MM/DD.`,
    settleWith('dateOrder', 'dmy or mdy'),
  );
}

/** For dates with no year, in the file's order: the years since the earliest, counting each turn of the year. */
function yearsSinceFirst(dates: readonly WrittenDay[]): number[] {
  for (const direction of [1, -1]) {
    let year = 0;
    let inOrder = true;
    const years = dates.map(({ month, day }, i) => {
      const step = i ? direction * (31 * (month - dates[i - 1].month) + day - dates[i - 1].day) : 0;
      if (step < -300) year += direction;
      else if (step < 0) inOrder = false;
      return year;
    });
    if (inOrder) return years.map((one) => one - Math.min(year, 0));
  }
  return dates.map(() => 0);
}

/** Settles the order of day and month, and any missing year. NaN is a day that does not exist. */
function writtenDays(cells: readonly DayCell[], set: ReadOptions, usual: Usual): Day[] {
  const swap = monthComesFirst(cells, set.dateOrder, usual.dateOrder);
  const dates = cells.map((cell) => (swap && cell.swappable ? { ...cell, day: cell.month, month: cell.day } : cell));
  const firstYear = set.year ?? usual.year;
  const offsets = yearsSinceFirst(dates);
  return dates.map(({ year, month, day, weekday: named, text, line }, i) => {
    if (year !== undefined) return year >= 1900 && year <= 2200 ? calendarDay(year, month, day) : NaN;
    if (firstYear === undefined)
      throw problemAt(line, `${quote(text)} has no year.`, settleWith('year', 'that of the earliest date'));
    if (named === undefined) return calendarDay(firstYear + offsets[i], month, day);
    // A date falls on a given weekday at most once in five years.
    return (
      [0, 1, 2, 3, 4]
        .map((later) => calendarDay(firstYear + later, month, day))
        .find((one) => weekday(one) === named) ?? NaN
    );
  });
}

function unreal(cell: DateCell): EpirefitError {
  const isCertain = cell.form === 'day' && cell.year !== undefined && !cell.swappable;
  const settings = cell.form === 'period' ? '"datePeriod"' : '"dateOrder" and "year"';
  return problemAt(
    cell.line,
    `${quote(cell.text)} is not a real date.`,
    isCertain ? AWAIT_FIX : `Check the feed's ${settings}; otherwise the date is mistyped.`,
  );
}

/** The instant that a cell names, if it names one. `day` is the day that it was written with. */
function instantOf(cell: DateCell, day: Day): number | undefined {
  if (cell.form === 'instant') return cell.milliseconds;
  return cell.form === 'day' && cell.minutes !== undefined ? day * MS_PER_DAY + 60_000 * cell.minutes : undefined;
}

/** The days of cells that name instants. They are dated in the zone that is set, or else the region's if all are midnights there. */
function inZone(
  cells: readonly DateCell[],
  days: readonly Day[],
  zone: string | undefined,
  home: string | undefined,
): Pick<Calendar, 'days' | 'assumptions'> {
  const instants = cells.map((cell, i) => instantOf(cell, days[i]));
  const all = instants.flatMap((instant) => instant ?? []);
  const isMidnight = (instant: number): boolean => (instant + offsetAt(home ?? 'UTC', instant)) % MS_PER_DAY === 0;
  // A file's versions may be times of day, beside dates that are midnights.
  const used = zone ?? (all.filter(isMidnight).length > all.length / 2 ? home : undefined);
  if (used)
    return {
      days: instants.map((one, i) => (one === undefined ? days[i] : toDay(dateIn(used, new Date(one))))),
      assumptions: [],
    };
  // Midnight east of Greenwich is the afternoon or evening before, there.
  const late = cells.find((cell, i) => {
    const time = (instants[i] ?? 0) % MS_PER_DAY;
    const isInUtc =
      cell.form === 'instant' || (/(Z|UTC|GMT|\+00:?0?0?)$/i.test(cell.text) && time % QUARTER_HOUR_MS === 0);
    return isInUtc && time >= EARLIEST_MIDNIGHT_MS;
  });
  const warning = `Times such as ${late?.text} were dated in UTC. If they mean midnight further east, every date is a day early: set the feed's "epochZone".`;
  return { days: [...days], assumptions: late ? [warning] : [] };
}

/** Settles all of a file's distinct dates together. `column` is the name that they stand under. */
export function resolveDates(
  given: readonly DateCell[],
  set: ReadOptions = {},
  usual: Usual = {},
  column = '',
): Calendar {
  const { cells, assumptions } = withYearsSettled(given);
  const periods = cells.filter((cell) => cell.form === 'period');
  const { period, isAssumed } =
    periods.length && !set.datePeriod ? periodOf(periods, column) : { period: set.datePeriod, isAssumed: false };
  if (isAssumed)
    assumptions.push(
      `Dates such as ${quote(periods[0].text)} were read as ${period === 'iso-week' ? 'ISO weeks, which end on Sunday' : 'MMWR weeks, which end on Saturday'}. The feed's "datePeriod" overrides this.`,
    );
  const plain = writtenDays(
    cells.filter((cell) => cell.form === 'day'),
    set,
    usual,
  ).values();
  const written = cells.map((cell) => {
    if (cell.form === 'instant') return Math.floor(cell.milliseconds / MS_PER_DAY);
    const day = cell.form === 'period' ? lastDayOf(cell, period as Period) : (plain.next().value as Day);
    if (Number.isNaN(day)) throw unreal(cell);
    return day;
  });
  const zoned = inZone(cells, written, set.epochZone, usual.timeZone);
  return {
    days: zoned.days,
    period: periods.length > cells.length / 2 ? period : undefined,
    assumptions: [...assumptions, ...zoned.assumptions],
  };
}
