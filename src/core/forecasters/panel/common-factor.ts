import { clamp, dot, mean, median, range, roundTo, sum } from '../../../base/numbers.js';
import { seasonOf } from './season.js';
import { POOL, SEASON } from './settings.js';
import type { WeeklySeries } from './weeks.js';
import { logged } from './weeks.js';

/** What the places of a feed do together, week by week, on the log scale. Plain JSON. */
export interface CommonGrowth {
  growth: number[];
  /** The same as far as it comes from several places: 0 for a place that is alone. */
  peers: number[];
  /** From 0 to 1: how far the last half year has come from one place alone. */
  alone: number;
  /** From other years, for the weeks ahead too: the broad season, what single weeks add to it, and how unsteady growth is. */
  season: number[];
  calendar: number[];
  turbulence: number[];
}

/** A place's growth into each week, and the inverse of its variance: 0 where it is unknown. */
export function weeklyGrowth({ counts, doubts }: WeeklySeries): { growth: Float64Array; weights: Float64Array } {
  return {
    growth: counts.map((count, t) => logged(count) - logged(counts[t - 1]) || 0),
    weights: counts.map((count, t) => 1 / (0.04 + doubts[t] + 4 / (count + counts[t - 1])) || 0),
  };
}

/** Growth, held near to what is usual that week. */
export function heldNear(usual: number, growth: number): number {
  return clamp(clamp(growth, usual - POOL.clip, usual + POOL.clip), -1, 1);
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
      all.map(({ growth }) => heldNear(usual, growth[t])),
    );
    const shared = weight ? 1 - dot(weights, weights) / weight ** 2 : 0;
    return {
      growth: total / (weight + 5),
      peers: (shared * total) / (weight + 25),
      shared,
      say: weight / (weight + 50),
    };
  });
  const [growth, peers, says] = (['growth', 'peers', 'say'] as const).map((key) => weeks.map((week) => week[key]));
  const season = seasonOf(growth, says, SEASON.broad);
  const surprises = growth.map((value, t) => Math.abs(value - 0.6 * (growth[t - 1] ?? 0)));
  const usualSurprise = dot(surprises, says) / (sum(says) || 1);
  const unusual = surprises.map((surprise) => surprise - usualSurprise);
  return {
    growth: rounded(growth),
    peers: rounded(peers),
    alone: roundTo(1 - mean(weeks.slice(-26).map(({ shared }) => shared)), 2) ** 2,
    season: rounded(season),
    calendar: rounded(seasonOf(growth, says).map((value, t) => value - season[t])),
    turbulence: rounded(seasonOf(unusual, says, SEASON.turbulence)),
  };
}
