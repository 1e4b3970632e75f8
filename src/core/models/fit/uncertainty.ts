import { inverse, Matrix } from 'ml-matrix';
import { clamp, dot, mean, sum } from '../../../base/numbers.js';
import type { Influence, Residuals } from './stage.js';

/** Half a 95% interval in standard errors, when the noise is judged from so many points: Student's t, nearly. */
export function intervalWidth(points: number): number {
  const freedom = Math.max(points - 2, 2);
  return 1.96 + 2.4 / freedom + 4 / freedom ** 2;
}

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

/** Fewer days than this cannot tell a weekday pattern from noise. */
const DAYS_FOR_A_PATTERN = 21;

/**
 * Takes the weekday pattern out of the errors, in place: it cancels within a week, so running totals hardly feel it.
 * Gives the share of the noise that is left after fitting it.
 */
function withoutWeekdays(errors: number[], expected: readonly number[], days: readonly number[]): number {
  if (errors.length < DAYS_FOR_A_PATTERN) return 1;
  const weights = expected.map((count) => count / (count + 30));
  const [excess, weight] = [new Float64Array(7), new Float64Array(7)];
  errors.forEach((error, i) => {
    excess[days[i + 1] % 7] += (weights[i] * error) / expected[i];
    weight[days[i + 1] % 7] += weights[i];
  });
  const level = sum(excess) / sum(weight);
  for (const i of errors.keys()) errors[i] -= expected[i] * (excess[days[i + 1] % 7] / weight[days[i + 1] % 7] - level);
  return Math.max(1 - (6 * dot(weights, weights)) / sum(weights) ** 2, 0.4);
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
  const fitted = withoutWeekdays(errors, expected, observed.days);
  // Each day counts in proportion to its expected count: the largest days decide a fit to running totals.
  const excess = sum(errors.map((error, i) => error ** 2 / Math.max(expected[i], 1) / fitted - 1));
  const dispersion = Math.max(0, excess / (sum(expected) || 1));
  const inflation = varianceInflation(
    errors.map((error, i) => error / Math.sqrt(1 + expected[i] + dispersion * expected[i] ** 2)),
  );
  return model.map((total, day) => {
    const count = Math.max(total - (day ? model[day - 1] : 0), 0);
    return inflation * (count + dispersion * count ** 2);
  });
}

/** How an estimate moves per extra count on each day, given how it moves with each total: a count raises every later one. */
export function dailyWeights(days: readonly number[], perTotal: ArrayLike<number>): number[] {
  const weights = new Array<number>(days[days.length - 1] + 1).fill(0);
  days.forEach((day, i) => {
    weights[day] = perTotal[i];
  });
  for (let day = weights.length - 2; day >= 0; day--) weights[day] += weights[day + 1];
  return weights;
}

/** (JᵀJ)⁻¹ for a Jacobian's columns. A parameter that the residuals do not depend on gets a vast variance. */
export function covarianceOf(columns: readonly ArrayLike<number>[]): number[][] {
  const products = columns.map((a, i) =>
    columns.map((b, j) => (i === j ? dot(a, b) * (1 + 1e-10) + 1e-12 : dot(a, b))),
  );
  return inverse(new Matrix(products)).to2DArray();
}

export function addInfluence(to: Influence, other: Influence, factor: number): Influence {
  const length = Math.max(to.cases.length, other.cases.length);
  return {
    cases: Array.from({ length }, (_, day) => (to.cases[day] ?? 0) + factor * (other.cases[day] ?? 0)),
    index: to.index + factor * other.index,
  };
}

export function varianceOf(weights: readonly number[], variances: ArrayLike<number>): number {
  return sum(weights.map((weight, day) => weight ** 2 * (variances[day] ?? 0)));
}
