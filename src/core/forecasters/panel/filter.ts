import { clamp } from '../../../base/numbers.js';
import type { CommonGrowth } from './common-factor.js';
import { FILTER, POOL } from './settings.js';
import type { WeeklySeries } from './weeks.js';
import { logged } from './weeks.js';

/** A place as it was known in each week, on the log scale. The level is NaN before its first count. */
export interface Filtered {
  level: Float64Array;
  /** Its growth beyond its peers'. */
  slope: Float64Array;
  /** Its recent surprises, over those that the filter expects. */
  volatility: Float64Array;
  /** The variance that revisions add to the level. */
  doubt: Float64Array;
}

/** A Kalman filter of a level, which moves with the peers, and of a damped slope. */
export function filtered({ counts, doubts }: WeeklySeries, { peers, alone }: CommonGrowth): Filtered {
  const [levels, slopes, volatilities, added] = [NaN, 0, 1, 0].map((start) => counts.map(() => start));
  const [kept, step] = (['slopeKept', 'slope'] as const).map(
    (key) => FILTER[key] + alone * (FILTER.alone[key] - FILTER[key]),
  );
  const noiseAt = (count: number): number => FILTER.noise + FILTER.dispersion / (count + 1);
  const first = counts.findIndex((count) => count >= 0);
  let [level, slope, volatility] = [logged(counts[first]), 0, 1];
  // The variances of the level and of the slope, and their covariance.
  let [ofLevel, ofSlope, ofBoth] = [noiseAt(Math.exp(level)), 0.02, 0];
  if (first >= 0) levels[first] = level;
  for (let t = first + 1; first >= 0 && t < counts.length; t++) {
    level = Math.max(level + kept * slope + peers[t], logged(0));
    slope *= kept;
    ofLevel += 2 * kept * ofBoth + kept ** 2 * ofSlope + FILTER.level;
    ofBoth = kept * ofBoth + kept ** 2 * ofSlope;
    ofSlope = kept ** 2 * ofSlope + step;
    if (counts[t] >= 0) {
      const error = logged(counts[t]) - level;
      const unrevised = ofLevel + noiseAt((Math.exp(level) + counts[t] + POOL.offset) / 2);
      const variance = unrevised + doubts[t];
      const sd = Math.sqrt(variance);
      const [gain, slopeGain] = [ofLevel / variance, ofBoth / variance];
      const lostGain = ofLevel / unrevised - gain;
      added[t] = ofLevel * lostGain + ((error * lostGain) / 2) ** 2;
      volatility += 0.08 * (Math.min(Math.abs(error) / sd, 4) / 0.8 - volatility);
      level += gain * error;
      slope += slopeGain * clamp(error, -3 * sd, 3 * sd);
      ofSlope -= slopeGain * ofBoth;
      ofBoth *= 1 - gain;
      ofLevel *= 1 - gain;
    }
    [levels[t], slopes[t], volatilities[t]] = [level, slope, volatility];
  }
  return { level: levels, slope: slopes, volatility: volatilities, doubt: added };
}
