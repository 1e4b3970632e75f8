import type { Day } from '../../../base/dates.js';
import { sum } from '../../../base/numbers.js';
import { Z_VALUES } from '../../statistics/quantiles.js';

/** The nowcast's intervals. Chosen on the German hospitalisation nowcasts of 2021-22, and on simulated deaths. */
export const ERRORS = {
  /** How many earlier nowcasts are checked against what came. */
  weeks: 12,
  /** The proportional error of what is still to come, before any record; and for how many nowcasts that counts. */
  relativeError: { daily: 0.15, weekly: 0.25 },
  priorWeight: 3,
  /** What no record shows. Of daily counts, it is all that is due after more than so many days. */
  distantDays: 28,
  /** Of weekly counts, it is this share of what is still to come. */
  drift: 0.15,
  tail: 0.1,
} as const;

export interface NowcastDay {
  day: Day;
  reported: number;
  /** What is expected still to come. */
  missing: number;
  /** The part of that which is due in the distant future. Weekly counts do not say. */
  distant?: number;
  /** The share of its reports that is usually in by now. */
  known: number;
  /** How far earlier nowcasts of this age were off, in units of {@link errorScale}. */
  record: number;
}

/** A flow's last weeks, corrected for the reports that are still to come. Oldest first. Plain JSON. */
export type Nowcast = NowcastDay[];

/** The usual error of a prediction that so many reports will be added. */
export function errorScale(missing: number, period: 'daily' | 'weekly' = 'weekly'): number {
  return Math.sqrt(0.5 + Math.abs(missing) + (ERRORS.relativeError[period] * missing) ** 2);
}

/** The standard deviation of the total that some days are still missing. */
export function missingError(days: readonly NowcastDay[]): number {
  const missing = sum(days.map((one) => one.missing));
  const { record, distant } = days[days.length - 1];
  return distant === undefined
    ? Math.hypot(record * errorScale(missing), ERRORS.drift * missing)
    : Math.hypot(record * errorScale(missing, 'daily'), sum(days.map((one) => one.distant ?? 0)));
}

/** The 23 quantiles of some days' final total. They are skewed upward, as late reports do. */
export function finalQuantiles(days: readonly NowcastDay[]): number[] {
  const [reported, missing] = (['reported', 'missing'] as const).map((key) => sum(days.map((one) => one[key])));
  const error = missingError(days);
  const skew = Math.min(error / (Math.abs(missing) + 1), 0.3);
  return Z_VALUES.map((z) => {
    const stretched = z * Math.exp((ERRORS.tail * (z * z - 1)) / 2);
    return Math.max(Math.round(reported + missing + (error * Math.expm1(skew * stretched)) / skew), 0);
  });
}

/** The days of the week that ends on `end`. */
export function daysOfWeekTo(nowcast: Nowcast, end: Day): NowcastDay[] {
  return nowcast.filter(({ day }) => day > end - 7 && day <= end);
}
