import type { Day } from '../../base/dates.js';
import type { Count } from './counts.js';

/** Whether a flow is now published as counts of whole weeks. */
export function isWeeklyCounts(counts: readonly Count[]): boolean {
  const last = counts.slice(-4).filter(({ days }) => days > 0);
  return last.some(({ days }) => days === 7) && last.every(({ days }) => days % 7 === 0);
}

/** The last day up to `day` for which a flow can have a count: of a weekly one, the end of a week. */
export function lastReportDay(counts: readonly Count[], day: Day): Day {
  return isWeeklyCounts(counts) ? day - ((((day - counts[counts.length - 1].day) % 7) + 7) % 7) : day;
}
