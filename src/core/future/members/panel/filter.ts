import { clamp } from '../../../../base/numbers.js';
import { TrendFilter } from '../../../statistics/kalman.js';
import { LOG_OFFSET, logged } from '../../../statistics/log-scale.js';
import { MEAN_ABSOLUTE_Z } from '../../../statistics/quantiles.js';
import type { CommonGrowth } from './common-factor.js';
import { firstKnown, type WeeklySeries } from './weeks.js';

/** The filter's variances a week, on the log scale. Chosen on the weekly benchmarks. */
const FILTER = {
  level: 0.01,
  slope: 0.004,
  /** The share of a place's own slope that lasts a week. */
  damping: 0.65,
  /** The same two for a place that is alone, whose slope is all of its growth. */
  alone: { slope: 0.015, damping: 0.85 },
  /** A count's noise: the proportional part, and the rest as a multiple of Poisson's. */
  noise: 0.006,
  overdispersion: 1.3,
  firstSlope: 0.02,
  /** Reports come late far oftener than they are withdrawn, so a count that is lower than expected has this much more revision variance. */
  whenLow: 3,
  /** The weight of the newest innovation in the volatility. */
  volatilityRate: 0.08,
} as const;

/** A place as it was known in each week, on the log scale. The level is NaN before its first count. */
export interface Filtered {
  level: Float64Array;
  /** Its growth beyond the common factor's. */
  slope: Float64Array;
  /** Its recent innovations, over those that the filter expects. */
  volatility: Float64Array;
  /** The variance that revisions add to the level. */
  levelVariance: Float64Array;
}

/** A Kalman filter of a local linear trend with a damped slope (Harvey, 1989). The level also moves with the common factor. */
export function filtered({ counts, revisionVariances }: WeeklySeries, { sharedGrowth, alone }: CommonGrowth): Filtered {
  const [levels, slopes, volatilities, added] = [NaN, 0, 1, 0].map((start) => counts.map(() => start));
  const [kept, step] = (['damping', 'slope'] as const).map(
    (key) => FILTER[key] + alone * (FILTER.alone[key] - FILTER[key]),
  );
  const noiseAt = (count: number): number => FILTER.noise + FILTER.overdispersion / (count + 1);
  const first = firstKnown({ counts });
  const start = logged(counts[first]);
  const trend = new TrendFilter(start, noiseAt(Math.exp(start)), FILTER.firstSlope);
  let volatility = 1;
  if (first >= 0) levels[first] = start;
  for (let t = first + 1; first >= 0 && t < counts.length; t++) {
    trend.predict(kept, kept, FILTER.level, step);
    trend.level = Math.max(trend.level + sharedGrowth[t], logged(0));
    if (counts[t] >= 0) {
      const { level, levelVariance } = trend;
      const error = logged(counts[t]) - level;
      const unrevised = levelVariance + noiseAt((Math.exp(level) + counts[t] + LOG_OFFSET) / 2);
      const variance = unrevised + revisionVariances[t] * (error < 0 ? FILTER.whenLow : 1);
      const sd = Math.sqrt(variance);
      const lostGain = levelVariance / unrevised - levelVariance / variance;
      added[t] = levelVariance * lostGain + ((error * lostGain) / 2) ** 2;
      volatility += FILTER.volatilityRate * (Math.min(Math.abs(error) / sd, 4) / MEAN_ABSOLUTE_Z - volatility);
      trend.update(error, variance, clamp(error, -3 * sd, 3 * sd));
    }
    levels[t] = trend.level;
    slopes[t] = trend.slope;
    volatilities[t] = volatility;
  }
  return { level: levels, slope: slopes, volatility: volatilities, levelVariance: added };
}
