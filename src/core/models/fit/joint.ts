import { Matrix, pseudoInverse } from 'ml-matrix';
import { clamp, dot } from '../../../base/numbers.js';
import { type Limit, onBound } from './borne.js';
import { isOnBound, leastSquares, type Solution } from './least-squares.js';
import type { Estimate } from './stage.js';
import { intervalWidth, varianceInflation } from './uncertainty.js';

/** The bounds of positive parameters that are fitted together, on the log scale. */
export type Bounds<K extends string> = Record<K, readonly [lower: number, upper: number]>;

export interface JointFit<K extends string> extends Solution {
  values: Record<K, number>;
}

export function fitJointly<K extends string>(
  bounds: Bounds<K>,
  start: Record<K, number>,
  residuals: (values: Record<K, number>) => Float64Array,
  stopping: { tolerance: number; maxIterations: number },
): JointFit<K> {
  const names = Object.keys(bounds) as K[];
  const named = (logs: readonly number[]): Record<K, number> =>
    Object.fromEntries(names.map((name, i) => [name, Math.exp(logs[i])])) as Record<K, number>;
  const solution = leastSquares({
    residuals: (logs) => residuals(named(logs)),
    start: names.map((name) => Math.log(start[name])),
    lower: names.map((name) => Math.log(bounds[name][0])),
    upper: names.map((name) => Math.log(bounds[name][1])),
    ...stopping,
  });
  return { ...solution, values: named(solution.parameters) };
}

/** Intervals from the curvature at the optimum, widened for serial correlation, and what is wrong with the values. */
export function jointEstimates<K extends string>(
  bounds: Bounds<K>,
  fit: JointFit<K>,
): { estimates: Estimate[]; warnings: string[]; limits: Limit[] } {
  const names = Object.keys(bounds) as K[];
  const variance =
    (fit.sumOfSquares / Math.max(fit.residuals.length - names.length, 1)) * varianceInflation(fit.residuals);
  const spans = names.map((name) => Math.log(bounds[name][1] / bounds[name][0]));
  // A parameter that the data say nothing of is left with the whole of its bounds.
  const precision = fit.jacobian.map((a, i) =>
    fit.jacobian.map((b, j) => dot(a, b) / (variance || 1e-30) + (i === j ? 1 / (spans[i] ** 2 || 1e-12) : 0)),
  );
  const covariance = pseudoInverse(new Matrix(precision));
  const limits: Limit[] = [];
  const vague: string[] = [];
  const estimates = names.map((name, i) => {
    const value = fit.values[name];
    const reach = intervalWidth(fit.residuals.length) * Math.sqrt(Math.abs(covariance.get(i, i)));
    if (isOnBound(value, bounds[name])) limits.push(onBound(name));
    else if (2 * reach > Math.min(Math.log(3), spans[i])) vague.push(name);
    return {
      parameter: name,
      value,
      lower: clamp(value * Math.exp(-reach), bounds[name][0], bounds[name][1]),
      upper: clamp(value * Math.exp(reach), bounds[name][0], bounds[name][1]),
    };
  });
  const warnings = vague.length ? [`Barely identifiable from these data: ${vague.join(', ')}.`] : [];
  return { estimates, warnings, limits };
}
