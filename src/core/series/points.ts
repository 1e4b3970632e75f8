import type { Day } from '../../base/dates.js';

/**
 * - `reported`: used as it was reported.
 * - `nowcast`: raised, or lowered, by the revisions that are expected.
 * - `corrected`: another value is used.
 * - `undated`: real, but not of its own period, as a backlog is. It counts in totals, and in no rate.
 * - `partial`: still filling up. It shows only that there were at least so many.
 * - `left out`: wrong, or doubted. Nothing depends on it.
 * - `unknown`: there was no report, or only a zero in place of one.
 */
export type Status = 'reported' | 'nowcast' | 'corrected' | 'undated' | 'partial' | 'left out' | 'unknown';

/** What the cleaning found of a point. It is also the kind of the warning that tells of it. */
export type Finding =
  | 'excluded'
  | 'replaced'
  | 'incomplete'
  | 'stale'
  | 'gap'
  | 'no report'
  | 'irregular'
  | 'catch-up'
  | 'outage'
  | 'correction'
  | 'reversal'
  | 'dump'
  | 'backlog'
  | 'implausible'
  | 'outlier'
  | 'holiday';

/** One period of a cleaned series. Plain JSON. */
export interface Point {
  /** Its last day, and the days that its value covers. A report that catches up covers the silent days before it. */
  end: Day;
  days: number;
  reported: number | null;
  /** The value to use, and its standard error beyond the usual noise. Neighbouring days err together. */
  value: number | null;
  sd: number;
  status: Status;
  finding?: Finding;
  /** Why it is not simply as reported, as a clause. */
  reason?: string;
}

/** Whether a point tells the rate of the days that it covers. */
export function hasRate(point: Point): point is Point & { value: number } {
  return point.value !== null && point.status !== 'undated';
}

/** An error is taken relative to a week's count and so many more, so that small counts are not discounted to nothing. */
const ERROR_OFFSET = 20;

/** The standard error that is an error of 1 on the log scale, for a count of so many days. */
export function logErrorUnit(count: number, days: number): number {
  return Math.max(count, 0) + (ERROR_OFFSET * days) / 7;
}
