import { clamp } from '../../../../base/numbers.js';
import { TUNED } from '../../../settings/tuned.js';
import { TrendFilter } from '../../../statistics/kalman.js';
import { LOG_OFFSET, logged } from '../../../statistics/log-scale.js';
import type { CommonGrowth } from './common-factor.js';
import { firstKnown, type WeeklySeries } from './weeks.js';

/** A place as it was known in each week, on the log scale. The level is NaN before its first count. */
export interface Filtered {
  level: Float64Array;
  /** Its growth beyond the common factor's. */
  slope: Float64Array;
  /** The variance that revisions add to the level. */
  levelVariance: Float64Array;
}

/** A Kalman filter of a local linear trend with a damped slope (Harvey, 1989). The level also moves with the common factor. */
export function filtered({ counts, revisionVariances }: WeeklySeries, { sharedGrowth, alone }: CommonGrowth): Filtered {
  const [levels, slopes, added] = [NaN, 0, 0].map((start) => counts.map(() => start));
  const [kept, step] = (['damping', 'slope'] as const).map(
    (key) => TUNED.panel.filter[key] + alone * (TUNED.panel.filter.alone[key] - TUNED.panel.filter[key]),
  );
  const noiseAt = (count: number): number => TUNED.panel.filter.noise + TUNED.panel.filter.overdispersion / (count + 1);
  const first = firstKnown({ counts });
  const start = logged(counts[first]);
  const trend = new TrendFilter(start, noiseAt(Math.exp(start)), TUNED.panel.filter.firstSlope);
  if (first >= 0) levels[first] = start;
  for (let t = first + 1; first >= 0 && t < counts.length; t++) {
    trend.predict(kept, kept, TUNED.panel.filter.level, step);
    trend.level = Math.max(trend.level + sharedGrowth[t], logged(0));
    if (counts[t] >= 0) {
      const { level, levelVariance } = trend;
      const error = logged(counts[t]) - level;
      const unrevised = levelVariance + noiseAt((Math.exp(level) + counts[t] + LOG_OFFSET) / 2);
      const variance = unrevised + revisionVariances[t] * (error < 0 ? TUNED.panel.filter.whenLow : 1);
      const sd = Math.sqrt(variance);
      const lostGain = levelVariance / unrevised - levelVariance / variance;
      added[t] = levelVariance * lostGain + ((error * lostGain) / 2) ** 2;
      trend.update(error, variance, clamp(error, -3 * sd, 3 * sd));
    }
    levels[t] = trend.level;
    slopes[t] = trend.slope;
  }
  return { level: levels, slope: slopes, levelVariance: added };
}
