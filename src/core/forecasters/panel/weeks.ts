import type { Day } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import { LOG_OFFSET } from '../../distributions/log-scale.js';
import type { Nowcast } from '../../nowcast/totals.js';
import { missingError } from '../../nowcast/totals.js';
import type { Count } from '../../series/counts.js';

/** A flow by the week, oldest first. */
export interface WeeklySeries {
  /** NaN where unknown, and before the first event. */
  counts: Float64Array;
  /** The variance that revisions still add to each, on the log scale. */
  revisionVariances: Float64Array;
}

/** So many weeks to `lastDay`, of counts as they are expected to end. A count is spread over the days that it covers. */
export function weeklySeries(
  published: readonly Count[],
  nowcast: Nowcast | null | undefined,
  { lastDay, weeks }: { lastDay: Day; weeks: number },
  excluded: (day: Day) => boolean = () => false,
): WeeklySeries {
  const [totals, covered, revisionVariances] = range(1, 3).map(() => new Float64Array(weeks));
  const weekOf = (day: Day): number => weeks - 1 - Math.floor((lastDay - day) / 7);
  for (const { day, value, days } of published)
    for (let own = day - days + 1; own <= day && value >= 0; own++) {
      totals[weekOf(own)] += value / days;
      if (!excluded(own)) covered[weekOf(own)]++;
    }
  for (const week of nowcast ?? []) {
    totals[weekOf(week.day)] += week.missing;
    revisionVariances[weekOf(week.day)] = (missingError([week]) / (week.reported + week.missing + LOG_OFFSET)) ** 2;
  }
  const first = totals.findIndex((total) => total > 0);
  return {
    counts: totals.map((total, t) => (covered[t] === 7 && t >= first ? Math.max(total, 0) : NaN)),
    revisionVariances,
  };
}

/** The exponentially weighted moving average of the known values, with a half-life in weeks. */
export function exponentialMean(values: ArrayLike<number>, halfLife: number): Float64Array {
  const kept = 0.5 ** (1 / halfLife);
  let [total, weight] = [0, 0];
  return Float64Array.from(values, (value) => {
    total = kept * total + (value || 0);
    weight = kept * weight + (Number.isNaN(value) ? 0 : 1);
    return total / (weight || 1);
  });
}
