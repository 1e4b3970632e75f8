import type { Day } from '../../../base/dates.js';
import { sum } from '../../../base/numbers.js';
import { Z_VALUES } from '../../statistics/quantiles.js';

/** The proportional part of {@link errorScale}, and how much heavier the quantiles' tails are than a normal's. */
const ERRORS = { relative: 0.15, tail: 0.1 } as const;

/** A day, week or month: the `days` that end on `day`. */
export interface NowcastPeriod {
  day: Day;
  days: number;
  reported: number;
  /** What is expected still to come. */
  missing: number;
  /** The part of that which is due in the distant future, and counts as a further standard deviation. */
  distant: number;
  /** Its reporting completeness: the share of its reports that is usually in by now. */
  known: number;
  /** The error of a total that ends with it, in units of {@link errorScale}. */
  dispersion: number;
}

/** A flow's last periods, corrected for the reports that are still to come. Oldest first. Plain JSON. */
export type Nowcast = NowcastPeriod[];

/** How the error of a prediction grows with the reports that it adds: as a negative binomial's does. */
export function errorScale(missing: number): number {
  return Math.sqrt(0.5 + Math.abs(missing) + (ERRORS.relative * missing) ** 2);
}

/** The standard deviation of the total that a period, or the days of a week, are still missing. */
export function missingError(periods: readonly NowcastPeriod[]): number {
  const [missing, distant] = (['missing', 'distant'] as const).map((key) => sum(periods.map((one) => one[key])));
  return Math.hypot(periods[periods.length - 1].dispersion * errorScale(missing), distant);
}

/** The 23 quantiles of their final total, skewed upward as late reports are. */
export function finalQuantiles(periods: readonly NowcastPeriod[]): number[] {
  const [reported, missing] = (['reported', 'missing'] as const).map((key) => sum(periods.map((one) => one[key])));
  const error = missingError(periods);
  const skew = Math.min(error / (Math.abs(missing) + 1), 0.3);
  return Z_VALUES.map((z) => {
    const stretched = z * Math.exp((ERRORS.tail * (z * z - 1)) / 2);
    return Math.max(Math.round(reported + missing + (error * Math.expm1(skew * stretched)) / skew), 0);
  });
}

/** The days of the week that ends on `end`. */
export function daysOfWeekTo(nowcast: Nowcast, end: Day): NowcastPeriod[] {
  return nowcast.filter(({ day }) => day > end - 7 && day <= end);
}
