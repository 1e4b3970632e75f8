import { clamp, dot, mean, median, range, roundTo, sum } from '../../../../base/numbers.js';
import { TUNED } from '../../../settings/tuned.js';
import { logged } from '../../../statistics/log-scale.js';
import { seasonOf } from './season.js';
import type { WeeklySeries } from './weeks.js';

/** The common factor of a feed's places: their weighted mean growth in each week, on the log scale. Plain JSON. */
export interface CommonGrowth {
  growth: number[];
  /** The same as far as it comes from several places: 0 for a place that is alone. */
  sharedGrowth: number[];
  /** From 0 to 1: how far the last half year has come from one place alone. */
  alone: number;
  /** From other years, for the weeks ahead too: the smooth seasonal growth, and what single calendar weeks add to it. */
  season: number[];
  calendar: number[];
}

/** A place's growth into each week, and the inverse of its variance: 0 where it is unknown. */
export function weeklyGrowth({ counts, revisionVariances }: WeeklySeries): {
  growth: Float64Array;
  weights: Float64Array;
} {
  return {
    growth: counts.map((count, t) => logged(count) - logged(counts[t - 1]) || 0),
    weights: counts.map(
      (count, t) => 1 / (TUNED.panel.factor.ownVariance + revisionVariances[t] + 4 / (count + counts[t - 1])) || 0,
    ),
  };
}

export function winsorised(usual: number, growth: number): number {
  return clamp(clamp(growth, usual - TUNED.panel.factor.clip, usual + TUNED.panel.factor.clip), -1, 1);
}

export function rounded(values: ArrayLike<number>): number[] {
  return Array.from(values, (value) => roundTo(value, 5) || 0);
}

export function commonGrowth(places: readonly WeeklySeries[]): CommonGrowth {
  const all = places.map(weeklyGrowth);
  const weeks = range(0, places[0].counts.length - 1).map((t) => {
    const usual = median(all.flatMap(({ growth, weights }) => (weights[t] > 2 ? growth[t] : []))) || 0;
    const weights = all.map((one) => one.weights[t]);
    const weight = sum(weights);
    const total = dot(
      weights,
      all.map(({ growth }) => winsorised(usual, growth[t])),
    );
    const shared = weight ? 1 - dot(weights, weights) / weight ** 2 : 0;
    return {
      growth: total / (weight + TUNED.panel.factor.growthPrecision),
      sharedGrowth: (shared * total) / (weight + TUNED.panel.factor.sharedPrecision),
      shared,
      reliability: weight / (weight + TUNED.panel.factor.seasonPrecision),
    };
  });
  const [growth, sharedGrowth, reliabilities] = (['growth', 'sharedGrowth', 'reliability'] as const).map((key) =>
    weeks.map((week) => week[key]),
  );
  const season = seasonOf(growth, reliabilities, TUNED.panel.season.growthWidth);
  return {
    growth: rounded(growth),
    sharedGrowth: rounded(sharedGrowth),
    alone: roundTo(1 - mean(weeks.slice(-26).map(({ shared }) => shared)), 2) ** 2,
    season: rounded(season),
    calendar: rounded(seasonOf(growth, reliabilities).map((value, t) => value - season[t])),
  };
}

/** The running total of the common growth. */
export function commonLevel({ growth }: CommonGrowth): Float64Array {
  const levels = Float64Array.from(growth);
  for (let t = 1; t < levels.length; t++) levels[t] += levels[t - 1];
  return levels;
}
