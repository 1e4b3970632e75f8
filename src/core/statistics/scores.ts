import { mean, sum } from '../../base/numbers.js';
import { LEVELS, MEDIAN } from './quantiles.js';

export interface Score {
  /** The weighted interval score, as the hubs define it. */
  wis: number;
  /** The same on log(1 + x), where a unit's last digit may stand for the 1. */
  wisLog: number;
  /** From -1, the outcome above every quantile, to 1, below every one. */
  bias: number;
  covered50: boolean;
  covered95: boolean;
}

function wis(quantiles: readonly number[], observed: number): number {
  return mean(LEVELS.map((level, i) => 2 * (Number(observed < quantiles[i]) - level) * (quantiles[i] - observed)));
}

function bias(quantiles: readonly number[], observed: number): number {
  if (observed === quantiles[MEDIAN]) return 0;
  if (observed < quantiles[MEDIAN]) return 1 - 2 * (LEVELS[quantiles.findLastIndex((value) => value <= observed)] ?? 0);
  return 1 - 2 * (LEVELS[quantiles.findIndex((value) => value >= observed)] ?? 1);
}

/** Scores 23 quantiles against an outcome that is not negative. Intervals include their ends. */
export function score(quantiles: readonly number[], observed: number, logOffset = 1): Score {
  const logOf = (value: number): number => Math.log1p(value / logOffset);
  const covers = (level: number): boolean => {
    const i = LEVELS.indexOf(level);
    return quantiles[i] <= observed && observed <= quantiles[LEVELS.length - 1 - i];
  };
  return {
    wis: wis(quantiles, observed),
    wisLog: wis(quantiles.map(logOf), logOf(observed)),
    bias: bias(quantiles, observed),
    covered50: covers(0.25),
    covered95: covers(0.025),
  };
}

/** The ranked probability score of ordered categories (Epstein, 1969), undivided, as FluSight gives it. */
export function rankedProbabilityScore(chances: readonly number[], observed: number): number {
  return sum(chances.map((_, i) => (sum(chances, 0, i) - Number(i >= observed)) ** 2));
}

/** The energy score of sample paths (Gneiting and Raftery, 2007), on log(1 + x). */
export function energyScore(paths: readonly (readonly number[])[], observed: readonly number[]): number {
  const points = paths.map((path) => path.map(Math.log1p));
  const meanDistance = (from: readonly number[]): number =>
    mean(points.map((point) => Math.sqrt(point.reduce((total, value, i) => total + (value - from[i]) ** 2, 0))));
  return meanDistance(observed.map(Math.log1p)) - mean(points.map(meanDistance)) / 2;
}
