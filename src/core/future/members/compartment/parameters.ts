import type { Day } from '../../../../base/dates.js';
import { interpolated } from '../../../../base/numbers.js';
import type { Origin } from '../../../models/dynamics/tracked-model.js';
import type { Driver } from '../../../series/names.js';

/** What determines the model's course over the window. */
export interface FittedParameters {
  /** The flow that they were fitted to. */
  series: Driver;
  origin: Origin;
  /** Reported cases, or admissions, per infection. */
  reportingRatio: number;
  /** The logarithm of the model's transmission scale at weekly knots from `firstKnot`, linear in between. */
  firstKnot: Day;
  knots: number[];
}

export function logScaleOn({ firstKnot, knots }: FittedParameters, day: Day): number {
  return interpolated(knots, (day - firstKnot) / 7);
}
