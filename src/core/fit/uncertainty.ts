import { clamp, dot, mean, sum } from '../../base/numbers.js';
import type { Influence, Residuals } from './stage.js';

/** Student's t at 97.5% for the twenty or so informative days that a stage has. */
export const INTERVAL_WIDTH = 2.1;

function autocorrelation(values: ArrayLike<number>): number {
  const centre = mean(values);
  const centred = Float64Array.from(values, (value) => value - centre);
  return dot(centred.subarray(1), centred) / (dot(centred, centred) || 1);
}

/** By how much serial correlation raises the variance of a sum. */
export function varianceInflation(values: ArrayLike<number>): number {
  const correlation = clamp(autocorrelation(values), 0, 0.9);
  return (1 + correlation) / (1 - correlation);
}

export function describeResiduals(residuals: ArrayLike<number>, observed: ArrayLike<number>): Residuals {
  const rootMeanSquare = Math.sqrt(dot(residuals, residuals) / residuals.length);
  return {
    points: residuals.length,
    rootMeanSquare,
    relative: rootMeanSquare / (Math.abs(mean(observed)) || 1),
    autocorrelation: autocorrelation(residuals),
  };
}

/** A running total as observed: `totals[i]` on model day `days[i]`. */
export interface Totals {
  days: number[];
  totals: number[];
}

/**
 * The variance of each day's new count: Poisson, plus the overdispersion and serial correlation that the observed
 * increments show around the model's. Errors of running totals are sums of these, which is why they are so correlated.
 */
export function dailyVariances(model: Float64Array, observed: Totals): Float64Array {
  const expected: number[] = [];
  const errors: number[] = [];
  for (let i = 1; i < observed.days.length && observed.days[i] < model.length; i++) {
    expected.push(Math.max(model[observed.days[i]] - model[observed.days[i - 1]], 1e-9));
    errors.push(observed.totals[i] - observed.totals[i - 1] - expected[i - 1]);
  }
  // Each day counts in proportion to its expected count: the largest days decide a fit to running totals.
  const excess = sum(errors.map((error, i) => error ** 2 / Math.max(expected[i], 1) - 1));
  const dispersion = Math.max(0, excess / (sum(expected) || 1));
  const inflation = varianceInflation(
    errors.map((error, i) => error / Math.sqrt(1 + expected[i] + dispersion * expected[i] ** 2)),
  );
  return model.map((total, day) => {
    const count = Math.max(total - (day ? model[day - 1] : 0), 0);
    return inflation * (count + dispersion * count ** 2);
  });
}

/** How a least-squares estimate moves per extra count on each day: that count raises every later total. */
export function dailyWeights(days: readonly number[], slopes: ArrayLike<number>): number[] {
  const curvature = dot(slopes, slopes);
  const weights = new Array<number>(days[days.length - 1] + 1).fill(0);
  days.forEach((day, i) => {
    weights[day] = slopes[i] / curvature;
  });
  for (let day = weights.length - 2; day >= 0; day--) weights[day] += weights[day + 1];
  return weights;
}

export function addInfluence(to: Influence, other: Influence, factor: number): Influence {
  const length = Math.max(to.cases.length, other.cases.length);
  return {
    cases: Array.from({ length }, (_, day) => (to.cases[day] ?? 0) + factor * (other.cases[day] ?? 0)),
    index: to.index + factor * other.index,
  };
}

export function varianceOf(weights: readonly number[], variances: Float64Array): number {
  return sum(weights.map((weight, day) => weight ** 2 * (variances[day] ?? 0)));
}
