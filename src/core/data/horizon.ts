import type { Day } from '../../base/dates.js';
import { nextSaturday } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import type { Count } from '../series/counts.js';
import { LONGEST_PAUSE } from '../series/counts.js';
import { stepOf } from '../series/step.js';

/** A series is forecast for at most this many weeks after that of its last count. */
export const MOST_WEEKS_AHEAD = 9;

export const HORIZON_DAYS = 28;

/** How far a flow's forecast reaches. */
export interface Horizon {
  asOf: Day;
  /** The days after the as-of day that are forecast. */
  days: Day[];
  /** The last day of each week that is. */
  weekEnds: Day[];
  /** Whether those are the weeks of its own counts, each of which is reported on its last day. */
  isWeekly: boolean;
}

export function hasOwnWeeks(counts: readonly Count[], asOf: Day): boolean {
  return stepOf(counts) === 'week' && asOf - counts[counts.length - 1].day <= LONGEST_PAUSE;
}

/**
 * The last days of the weeks that a flow is forecast for, however far behind its counts are within reason. A weekly one has
 * its own, until four weeks after `today`. A daily one's are from Sunday to Saturday: from the first that its counts have
 * not finished to the third after that of `today`, or only four if that is too far.
 */
export function weekEndsOf(counts: readonly Count[], asOf: Day, today: Day): Day[] {
  if (!hasOwnWeeks(counts, asOf)) {
    const first = nextSaturday(asOf);
    const ahead = Math.max(nextSaturday(today - 1) - first, 0) / 7 + HORIZON_DAYS / 7 - 1;
    return range(0, ahead <= MOST_WEEKS_AHEAD ? ahead : HORIZON_DAYS / 7 - 1).map((week) => first + 7 * week);
  }
  const last = counts[counts.length - 1].day;
  return range(1, Math.min(Math.ceil((today + HORIZON_DAYS - last) / 7), MOST_WEEKS_AHEAD)).map(
    (week) => last + 7 * week,
  );
}
