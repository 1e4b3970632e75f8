import type { Day } from '../../base/dates.js';
import { lastWeekdayLike } from '../../base/dates.js';
import { sum } from '../../base/numbers.js';
import type { Count } from './counts.js';
import { valuesBetween } from './counts.js';

/** Whether a flow is now published as counts of one whole week or of several. */
export function isWeeklyCounts(counts: readonly Count[]): boolean {
  const last = counts.slice(-4).filter(({ days }) => days > 0);
  return last.length > 0 && last.every(({ days }) => days % 7 === 0);
}

/** The last day up to `day` for which a flow can have a count: of a weekly one, the end of a week. */
export function lastReportDay(counts: readonly Count[], day: Day): Day {
  return isWeeklyCounts(counts) ? lastWeekdayLike(counts[counts.length - 1].day, day) : day;
}

/** The totals of so many weeks to `lastDay`, oldest first. A count is spread over its days, and a week with none is null. */
export function weekTotals(counts: readonly Count[], lastDay: Day, weeks: number): (number | null)[] {
  const totals = new Array<number | null>(Math.max(weeks, 0)).fill(null);
  for (let i = counts.length - 1; i >= 0 && counts[i].day > lastDay - 7 * weeks; i--) {
    const { day, value, days } = counts[i];
    for (let own = Math.min(day, lastDay); own > Math.max(day - days, lastDay - 7 * weeks); own--) {
      const week = weeks - 1 - Math.floor((lastDay - own) / 7);
      totals[week] = (totals[week] ?? 0) + value / days;
    }
  }
  return totals.map((total) => total && Math.round(total));
}

/** The reported total of the week that ends on `end`; undefined while it is incomplete, or if corrections made it negative. */
export function weekOutcome(counts: readonly Count[], end: Day): number | undefined {
  const week = valuesBetween(counts, end - 6, end);
  const isOver = counts.length > 0 && counts[counts.length - 1].day >= end;
  return isOver && week.length && sum(week) >= 0 ? sum(week) : undefined;
}
