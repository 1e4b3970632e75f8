import type { Day } from '../../../base/dates.js';
import { TUNED } from '../../settings/tuned.js';
import type { BedUse } from './occupancy.js';

/** The error of occupied beds on the log scale, were the admissions known. */
export function occupancySd({ last, residual = 0 }: BedUse, day: Day): number {
  return last ? TUNED.beds.ofResidual * residual * Math.sqrt(Math.min(day - last.day, 56) / 7) : TUNED.beds.assumed;
}
