import type { Day } from '../../base/dates.js';
import { messageOf } from '../../base/errors.js';
import type { Driver } from './names.js';
import { bySeries, DRIVERS, type SeriesName } from './names.js';

/** One published value: a flow's new count, or the day's stock or share. */
export interface Count {
  day: Day;
  value: number;
  /** The number of days it covers, ending on `day`. 0 for the first of a running total, whose span is unknown. */
  days: number;
}

/** Each series is in order of day. A day without a value is absent, never zero. */
export type Observations = Record<SeriesName, Count[]>;

export interface DataWarning {
  kind: string;
  series: SeriesName | null;
  date: string | null;
  message: string;
}

export function noObservations(): Observations {
  return bySeries(() => []);
}

export function upTo(observations: Observations, last: Day): Observations {
  return bySeries((series) => observations[series].filter((count) => count.day <= last));
}

/** The running total on each day that has a count. */
export function cumulative(counts: readonly Count[]): { day: Day; total: number }[] {
  let total = 0;
  return counts.map(({ day, value }) => {
    total += value;
    return { day, total };
  });
}

/** The values published from `from` to `to`. */
export function valuesBetween(counts: readonly Count[], from: Day, to: Day): number[] {
  return counts.filter(({ day }) => day >= from && day <= to).map(({ value }) => value);
}

/** A fit that ends longer ago than this says nothing about today. */
export const LONGEST_PAUSE = 21;

/** What a run rests on: the levels of a feed with a unit; else the cases, unless there are none, or the admissions have gone on without them. */
export function driverOf(observations: Observations): Driver {
  if (observations.levels.length) return 'levels';
  const [cases, admissions] = DRIVERS.map((series) => observations[series].at(-1)?.day ?? -Infinity);
  return admissions > cases + LONGEST_PAUSE ? 'admissions' : 'cases';
}

/** A value for each day. */
export type Curve = (day: Day) => number;

/** The position of the first count that is dated on or after a day. */
export function indexFrom(counts: readonly Count[], day: Day): number {
  let [low, high] = [0, counts.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (counts[middle].day < day) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Each count on its own date, as the hubs add them up; NaN on other days. */
export function onTheirDates(counts: readonly Count[]): Curve {
  return (day) => {
    const count = counts[indexFrom(counts, day)];
    return count?.day === day ? count.value : NaN;
  };
}

/** Each count spread evenly over the days that it covers; NaN on other days. */
export function spreadOverDays(counts: readonly Count[]): Curve {
  return (day) => {
    const count = counts[indexFrom(counts, day)];
    return count && day > count.day - count.days ? count.value / count.days : NaN;
  };
}

/** Names a lesser output that a run could not make, and so goes without. */
export function notMade(what: string, cause: unknown): DataWarning {
  const message = `This run has no ${what}, which could not be made: ${messageOf(cause)}`;
  return { kind: 'output', series: null, date: null, message: message.replace(/\.?$/, '.') };
}
