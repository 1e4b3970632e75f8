import { type Day, weekday } from '../../../../base/dates.js';
import { range } from '../../../../base/numbers.js';
import type { Curve } from '../../../series/counts.js';
import type { WeekPattern } from '../../../series/weekdays.js';
import { weeksOf } from '../../../series/weeks.js';

export type Period = 'week' | 'month';

/** The periods in a year, and the years that the network looks back over. */
export const YEAR: Readonly<Record<Period, number>> = { week: 365.2425 / 7, month: 12 };
export const YEARS: Readonly<Record<Period, number>> = { week: 6, month: 10 };

/** The most periods ahead that it is trained on. A later one differs only by its season. */
export const FURTHEST: Readonly<Record<Period, number>> = { week: 110, month: 14 };

/** The most periods of a history that are read. */
export function periodsRead(period: Period): number {
  return Math.round(YEARS[period] * YEAR[period]) + 13;
}

/** Another series over the same periods, on the log scale, oldest first. NaN is unknown. */
export interface Companion {
  logs: ArrayLike<number>;
  /** The periods by which its end lies after the history's. */
  ahead: number;
}

/** All that the network is told of a series, in training and in a run alike. */
export interface History {
  period: Period;
  /** The last day of its last period, which is known. */
  end: Day;
  /** Oldest first, and NaN where unknown. A month's is for a month of the usual length. */
  counts: ArrayLike<number>;
  /** The errors of the last periods beyond their usual noise, on the log scale, newest first. */
  errors: readonly number[];
  /** Of a daily series: its last days without their weekday pattern, newest first, and their noise. */
  days?: { counts: readonly number[]; noise: number };
  generationDays?: number;
  /** What the feed's places have in common, and a series that may lead this one: a signal or, for deaths, the cases. */
  others?: Companion;
  lead?: Companion;
}

/** Some days ahead, and how many usual periods' worth of reports they will hold. */
export interface Span {
  first: Day;
  last: Day;
  share: number;
}

export const DAYS_READ = 14;

/** The totals of the weeks that end on `end`. A week's known days stand for the others, unless a first week has under half. */
export function weeklyCounts(daily: Curve, firstDay: Day, end: Day): number[] {
  const weeks = weeksOf(daily, Math.max(firstDay, end + 1 - 7 * periodsRead('week')), end);
  return weeks.map(({ total, days }, i) => (i || days > 3 || weeks.length < 2 ? (7 * total) / days : NaN));
}

export function lastDays(daily: Curve, end: Day, { factors, noise }: WeekPattern): History['days'] {
  return { counts: range(0, DAYS_READ - 1).map((back) => daily(end - back) / factors[weekday(end - back)]), noise };
}
