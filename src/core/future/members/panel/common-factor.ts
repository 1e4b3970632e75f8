import { clamp, dot, mean, median, range, roundTo, sum } from '../../../../base/numbers.js';
import { logged } from '../../../statistics/log-scale.js';
import { SEASON, seasonOf } from './season.js';
import type { WeeklySeries } from './weeks.js';

/** On the log scale. Chosen on the weekly benchmarks. */
const FACTOR = {
  /** A place's growth is winsorised at this distance from the week's median. */
  clip: 0.5,
  /** The variance of a large place's growth about the common one. */
  ownVariance: 0.04,
  /** The prior precisions that shrink a week's growth and its shared part toward zero, and that halve its weight in the season. */
  growthPrecision: 5,
  sharedPrecision: 25,
  seasonPrecision: 50,
  /** The share of a week's growth that is expected to last into the next, when volatility is measured. */
  persistence: 0.6,
} as const;

/** The common factor of a feed's places: their weighted mean growth in each week, on the log scale. Plain JSON. */
export interface CommonGrowth {
  growth: number[];
  /** The same as far as it comes from several places: 0 for a place that is alone. */
  sharedGrowth: number[];
  /** From 0 to 1: how far the last half year has come from one place alone. */
  alone: number;
  /** From other years, for the weeks ahead too: the smooth seasonal growth, what single calendar weeks add to it, and the volatility. */
  season: number[];
  calendar: number[];
  seasonalVolatility: number[];
}

/** A place's growth into each week, and the inverse of its variance: 0 where it is unknown. */
export function weeklyGrowth({ counts, revisionVariances }: WeeklySeries): {
  growth: Float64Array;
  weights: Float64Array;
} {
  return {
    growth: counts.map((count, t) => logged(count) - logged(counts[t - 1]) || 0),
    weights: counts.map(
      (count, t) => 1 / (FACTOR.ownVariance + revisionVariances[t] + 4 / (count + counts[t - 1])) || 0,
    ),
  };
}

export function winsorised(usual: number, growth: number): number {
  return clamp(clamp(growth, usual - FACTOR.clip, usual + FACTOR.clip), -1, 1);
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
      growth: total / (weight + FACTOR.growthPrecision),
      sharedGrowth: (shared * total) / (weight + FACTOR.sharedPrecision),
      shared,
      reliability: weight / (weight + FACTOR.seasonPrecision),
    };
  });
  const [growth, sharedGrowth, reliabilities] = (['growth', 'sharedGrowth', 'reliability'] as const).map((key) =>
    weeks.map((week) => week[key]),
  );
  const season = seasonOf(growth, reliabilities, SEASON.growthWidth);
  const innovations = growth.map((value, t) => Math.abs(value - FACTOR.persistence * (growth[t - 1] ?? 0)));
  const meanInnovation = dot(innovations, reliabilities) / (sum(reliabilities) || 1);
  const unusual = innovations.map((innovation) => innovation - meanInnovation);
  return {
    growth: rounded(growth),
    sharedGrowth: rounded(sharedGrowth),
    alone: roundTo(1 - mean(weeks.slice(-26).map(({ shared }) => shared)), 2) ** 2,
    season: rounded(season),
    calendar: rounded(seasonOf(growth, reliabilities).map((value, t) => value - season[t])),
    seasonalVolatility: rounded(seasonOf(unusual, reliabilities, SEASON.volatilityWidth)),
  };
}
