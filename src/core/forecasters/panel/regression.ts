import { Matrix, solve } from 'ml-matrix';
import { dot } from '../../../base/numbers.js';

/** What is believed of a coefficient before any data, and how firmly. */
export interface Belief {
  value: number;
  firmness: number;
}

/** Weighted least squares, with each coefficient drawn toward its prior. */
export function ridge(
  rows: readonly (readonly number[])[],
  targets: ArrayLike<number>,
  weights: ArrayLike<number>,
  priors: readonly Belief[],
): number[] {
  const size = priors.length;
  const normal = new Float64Array(size * size);
  const right = priors.map(({ value, firmness }) => value * firmness);
  for (let r = 0; r < rows.length; r++) {
    const row = rows[r];
    for (let i = 0; i < size; i++) {
      const weighted = weights[r] * row[i];
      right[i] += weighted * targets[r];
      for (let j = 0; j <= i; j++) normal[i * size + j] += weighted * row[j];
    }
  }
  const whole = priors.map(({ firmness }, i) =>
    priors.map((_, j) => normal[Math.max(i, j) * size + Math.min(i, j)] + (i === j ? firmness : 0)),
  );
  return solve(new Matrix(whole), Matrix.columnVector(right)).to1DArray();
}

/** The same with Huber's loss, for rows whose usual errors are `scales`. */
export function robustRidge(
  rows: readonly (readonly number[])[],
  targets: ArrayLike<number>,
  weights: ArrayLike<number>,
  scales: ArrayLike<number>,
  priors: readonly Belief[],
): number[] {
  let coefficients = priors.map(({ value }) => value);
  for (let round = 0; round < 2; round++) {
    const eased = rows.map(
      (row, r) =>
        weights[r] / scales[r] ** 2 / Math.max(Math.abs(targets[r] - dot(row, coefficients)) / scales[r], 0.5),
    );
    coefficients = ridge(rows, targets, eased, priors);
  }
  return coefficients;
}
