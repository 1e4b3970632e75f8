import type { Day } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import type { Nowcast } from '../../nowcast/totals.js';
import { missingError } from '../../nowcast/totals.js';
import type { Count } from '../../series/counts.js';
import { POOL } from './settings.js';

/** A flow by the week, oldest first. */
export interface WeeklySeries {
  /** NaN where unknown, and before the first event. */
  counts: Float64Array;
  /** The variance that revisions still add to each, on the log scale. */
  doubts: Float64Array;
}

/** The scale on which weekly counts are modelled. */
export function logged(count: number): number {
  return Math.log(count + POOL.offset);
}

export function unlogged(level: number): number {
  return Math.max(Math.exp(level) - POOL.offset, 0);
}

/** So many weeks to `lastDay`, of counts as they are expected to end. A count is spread over the days that it covers. */
export function weeklySeries(
  published: readonly Count[],
  nowcast: Nowcast | null | undefined,
  { lastDay, weeks }: { lastDay: Day; weeks: number },
  excluded: (day: Day) => boolean = () => false,
): WeeklySeries {
  const [totals, covered, doubts] = range(1, 3).map(() => new Float64Array(weeks));
  const weekOf = (day: Day): number => weeks - 1 - Math.floor((lastDay - day) / 7);
  for (const { day, value, days } of published)
    for (let own = day - days + 1; own <= day && value >= 0; own++) {
      totals[weekOf(own)] += value / days;
      if (!excluded(own)) covered[weekOf(own)]++;
    }
  for (const week of nowcast ?? []) {
    totals[weekOf(week.day)] += week.missing;
    doubts[weekOf(week.day)] = (missingError([week]) / (week.reported + week.missing + POOL.offset)) ** 2;
  }
  const first = totals.findIndex((total) => total > 0);
  return { counts: totals.map((total, t) => (covered[t] === 7 && t >= first ? Math.max(total, 0) : NaN)), doubts };
}

/** The mean of what is known up to each week, each week counting half as much after `halfLife`. */
export function fadingMean(values: ArrayLike<number>, halfLife: number): Float64Array {
  const kept = 0.5 ** (1 / halfLife);
  let [total, weight] = [0, 0];
  return Float64Array.from(values, (value) => {
    total = kept * total + (value || 0);
    weight = kept * weight + (Number.isNaN(value) ? 0 : 1);
    return total / (weight || 1);
  });
}
