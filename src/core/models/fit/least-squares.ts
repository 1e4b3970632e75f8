import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { doubles } from '../../../base/doubles.js';
import { dot, range } from '../../../base/numbers.js';

export interface Problem {
  /** Scaled residuals. Called once for each parameter vector, and never outside the bounds. */
  residuals(parameters: readonly number[]): Float64Array;
  start: readonly number[];
  lower: readonly number[];
  upper: readonly number[];
  /** The fit has converged when a step improves the sum of squares by less than this share. */
  tolerance?: number;
  maxIterations?: number;
}

export interface Solution {
  parameters: number[];
  residuals: Float64Array;
  sumOfSquares: number;
  /** One column of derivatives for each parameter, taken before the last step. */
  jacobian: Float64Array[];
  iterations: number;
  converged: boolean;
}

const DERIVATIVE_STEP = 1e-6;
const MAX_DAMPING = 1e8;

function differentiate(problem: Problem, at: readonly number[], residuals: Float64Array): Float64Array[] {
  return at.map((value, i) => {
    const step = value + DERIVATIVE_STEP > problem.upper[i] ? -DERIVATIVE_STEP : DERIVATIVE_STEP;
    const moved = problem.residuals(at.with(i, value + step));
    const column = doubles(moved.length);
    for (let row = 0; row < column.length; row++) column[row] = (moved[row] - residuals[row]) / step;
    return column;
  });
}

/**
 * Minimises a sum of squares within bounds. Parameters should be of order one: pass logarithms of rates.
 *
 * ml-levenberg-marquardt takes each step. Left to iterate, it would keep a worse step, probe outside the bounds and
 * never say whether it converged, so damping, derivatives and stopping are decided here.
 */
export function leastSquares(problem: Problem): Solution {
  const { lower, upper, tolerance = 1e-9, maxIterations = 60 } = problem;
  let parameters = problem.start.map((value, i) => Math.min(upper[i], Math.max(lower[i], value)));
  let residuals = problem.residuals(parameters);
  let sumOfSquares = dot(residuals, residuals);
  const data = { x: range(0, residuals.length - 1), y: new Float64Array(residuals.length) };
  let jacobian: Float64Array[] = [];
  let damping = 1e-4;
  let iterations = 0;
  let converged = false;

  while (!converged && iterations < maxIterations && Number.isFinite(sumOfSquares)) {
    iterations++;
    const from = parameters;
    const before = residuals;
    jacobian = differentiate(problem, from, before);
    const gradient = jacobian.map((column) => dot(column, before));
    // A parameter that presses on its bound sits this step out, so that the others still move freely.
    const free = from.map((value, i) => (gradient[i] > 0 ? value > lower[i] : value < upper[i]));
    const curvatures = jacobian.map((column, i) => (free[i] ? dot(column, column) : 0));
    const scale = curvatures.reduce((a, b) => a + b) / from.length;
    if (!Number.isFinite(scale)) break;
    if (
      curvatures.every((curvature, i) => gradient[i] ** 2 <= tolerance * 0.01 * curvature * sumOfSquares || !free[i])
    ) {
      converged = true;
      break;
    }

    const partials = new Float64Array(from.length);
    let improved = false;
    while (!improved && damping < MAX_DAMPING) {
      let tried = before;
      const step = levenbergMarquardt(
        data,
        (values) => {
          tried = values.every((value, i) => value === from[i]) ? before : problem.residuals(values);
          const found = tried;
          return (row) => found[row];
        },
        {
          initialValues: from,
          minValues: lower,
          maxValues: upper,
          damping: Math.max(damping * scale, Number.MIN_VALUE),
          maxIterations: 1,
          errorTolerance: 0,
          jacobianFunction: () => (row) => {
            for (let i = 0; i < partials.length; i++) partials[i] = free[i] ? jacobian[i][row] : 0;
            return partials as unknown as number[];
          },
        },
      );
      const after = dot(tried, tried);
      improved = after < sumOfSquares;
      damping *= improved ? 0.1 : 10;
      if (improved) {
        converged = sumOfSquares - after <= tolerance * sumOfSquares;
        parameters = step.parameterValues;
        residuals = tried;
        sumOfSquares = after;
      }
    }
    // No step, however short, goes downhill: this is the minimum to within rounding.
    if (!improved) converged = true;
  }
  return { parameters, residuals, sumOfSquares, jacobian, iterations, converged };
}

/** A residual whose square is Student's t loss with `tail` degrees of freedom, so that one odd day cannot bend a fit. */
export function robust(z: number, tail = 3): number {
  return Math.sign(z) * Math.sqrt((tail + 1) * Math.log(1 + (z * z) / tail));
}

export function isOnBound(value: number, bounds: readonly number[]): boolean {
  return bounds.some((bound) => Math.abs(value / bound - 1) < 1e-3);
}
