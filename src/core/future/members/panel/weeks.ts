import type { Day } from '../../../../base/dates.js';
import { range } from '../../../../base/numbers.js';
import { Observation } from '../../../series/observation.js';
import { hasRate } from '../../../series/points.js';
import type { SeriesData } from '../../../series/series.js';
import { LOG_OFFSET } from '../../../statistics/log-scale.js';

/** A flow by the week, oldest first. */
export interface WeeklySeries {
  /** NaN where unknown, and before the first event. */
  counts: Float64Array;
  /** The variance that revisions still add to each, on the log scale. */
  revisionVariances: Float64Array;
}

/** The index of the first week with a count; -1 if there is none. */
export function firstKnown({ counts }: Pick<WeeklySeries, 'counts'>): number {
  return counts.findIndex((count) => count >= 0);
}

export function lastKnown({ counts }: Pick<WeeklySeries, 'counts'>): number {
  return counts.findLastIndex((count) => count >= 0);
}

/** So many weeks to a day. */
export interface Span {
  lastDay: Day;
  weeks: number;
}

/** The weeks of a span that a cleaned series has whole, as effective counts. */
export function weeklySeries(cleaned: SeriesData, { lastDay, weeks }: Span): WeeklySeries {
  const observation = new Observation(cleaned);
  const [totals, errors, known] = range(1, 3).map(() => new Float64Array(weeks));
  for (const { end, days, value, sd } of cleaned.points.filter(hasRate))
    for (let day = end - days + 1, piece = 0; day <= end; day += piece) {
      const t = weeks - 1 - Math.floor((lastDay - day) / 7);
      // A week's count is added in one piece, so that it stays exact.
      piece = Math.min(end, lastDay - 7 * (weeks - 1 - t)) - day + 1;
      totals[t] += observation.toCount(value) * (piece / days);
      errors[t] += observation.toCount(sd) * (piece / days);
      known[t] += piece;
    }
  const first = totals.findIndex((total, t) => total > 0 && known[t] === 7);
  return {
    counts: totals.map((total, t) => (t >= first && known[t] === 7 ? total : NaN)),
    revisionVariances: errors.map((error, t) => (error / (totals[t] + LOG_OFFSET)) ** 2),
  };
}

/** The weeks from one position to before another. */
export function weeksBetween({ counts, revisionVariances }: WeeklySeries, from: number, to?: number): WeeklySeries {
  return { counts: counts.subarray(from, to), revisionVariances: revisionVariances.subarray(from, to) };
}

/** The exponentially weighted moving average of the known values, with a half-life in weeks. */
export function exponentialMean(values: ArrayLike<number>, halfLife: number): Float64Array {
  const kept = 0.5 ** (1 / halfLife);
  let [total, weight] = [0, 0];
  return new Float64Array(values).map((value) => {
    total = kept * total + (value || 0);
    weight = kept * weight + (Number.isNaN(value) ? 0 : 1);
    return total / (weight || 1);
  });
}
