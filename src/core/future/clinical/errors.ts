import type { Day } from '../../../base/dates.js';
import type { AdjustedProjection } from '../ensemble/adjustment.js';
import { INCIDENCE_ERRORS } from '../members/compartment/errors.js';
import type { BedUse } from './occupancy.js';

/** Standard deviations on the log scale, chosen on São Paulo's beds. */
export const BED_ERRORS = {
  /** The part of the error in daily cases that reaches a prevalence, and the multiple of a count's weekly residual that it adds. */
  ofCases: 0.55,
  ofResidual: 0.85,
  /** The error of beds that start from no count. */
  assumed: 0.6,
} as const;

/** People now in hospital were infected weeks ago, so errors in transmission reach a prevalence late and in part. */
export function prevalenceSd({ weeklySd, windowFit }: AdjustedProjection, day: Day): number {
  return weeklySd?.(day) ?? (BED_ERRORS.ofCases * INCIDENCE_ERRORS.cases.perWeek * (day - windowFit.to)) / 7;
}

/** The error of occupied beds on the log scale, were the admissions known. */
export function occupancySd({ last, residual = 0 }: BedUse, day: Day): number {
  return last ? BED_ERRORS.ofResidual * residual * Math.sqrt(Math.min(day - last.day, 56) / 7) : BED_ERRORS.assumed;
}
