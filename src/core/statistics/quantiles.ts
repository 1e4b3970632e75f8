import { range } from '../../base/numbers.js';

/** The forecast hubs' 23 quantile levels. */
export const LEVELS: readonly number[] = [0.01, 0.025, ...range(1, 19).map((i) => i / 20), 0.975, 0.99];
export const MEDIAN = LEVELS.indexOf(0.5);

const UPPER_Z_VALUES = [
  0.12566, 0.25335, 0.38532, 0.5244, 0.67449, 0.84162, 1.03643, 1.28155, 1.64485, 1.95996, 2.32635,
];
/** The standard normal quantile of each level. */
export const Z_VALUES: readonly number[] = [...UPPER_Z_VALUES.map((z) => -z).reverse(), 0, ...UPPER_Z_VALUES];

/** Anscombe's (1948) transform: it makes a count's noise standard normal, whether Poisson's part or the proportional `sd` dominates. */
export function anscombe(count: number, sd: number): number {
  return (2 / sd) * Math.asinh(sd * Math.sqrt(Math.max(count, 0) + 0.375));
}

/** The quantiles of a count with Poisson's noise and a proportional error `sd`: normal ones on Anscombe's scale, not yet rounded. */
export function countQuantiles(expected: number, sd: number): number[] {
  const s = Math.max(sd, 1e-3);
  return Z_VALUES.map((z) =>
    Math.max((Math.sinh(Math.max(((anscombe(expected, s) + z) * s) / 2, 0)) / s) ** 2 - 0.375, 0),
  );
}

/** The chance of exceeding a value, read off the quantiles; 0.01 and 0.99 are as far as they can tell. */
export function chanceAbove(quantiles: readonly number[], value: number): number {
  const above = quantiles.findIndex((quantile) => quantile > value);
  if (above <= 0) return above === 0 ? 0.99 : 0.01;
  const part = (value - quantiles[above - 1]) / (quantiles[above] - quantiles[above - 1]);
  return 1 - (LEVELS[above - 1] + part * (LEVELS[above] - LEVELS[above - 1]));
}

/** The mean absolute value of a standard normal error. */
export const MEAN_ABSOLUTE_Z = 0.8;

/** The standard deviation of the normal distribution that has the same 15% and 85% points. */
export function sdOfQuantiles(quantiles: readonly number[]): number {
  const [lower, upper] = [0.15, 0.85].map((level) => LEVELS.indexOf(level));
  return (quantiles[upper] - quantiles[lower]) / (Z_VALUES[upper] - Z_VALUES[lower]);
}

/** The standard normal quantile, to within 0.0005 (Abramowitz and Stegun, 26.2.23). */
export function normalQuantile(level: number): number {
  const t = Math.sqrt(-2 * Math.log(Math.min(level, 1 - level)));
  const z = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
  return level < 0.5 ? -z : z;
}
