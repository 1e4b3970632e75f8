import { Matrix, solve } from 'ml-matrix';
import { dot } from '../../../base/numbers.js';

/** A coefficient's normal prior. */
export interface Prior {
  value: number;
  precision: number;
}

/** Weighted ridge regression (Hoerl and Kennard, 1970), with each coefficient shrunk toward its prior. */
export function ridge(
  rows: readonly (readonly number[])[],
  targets: ArrayLike<number>,
  weights: ArrayLike<number>,
  priors: readonly Prior[],
): number[] {
  const size = priors.length;
  const normal = new Float64Array(size * size);
  const right = priors.map(({ value, precision }) => value * precision);
  for (let r = 0; r < rows.length; r++) {
    const row = rows[r];
    for (let i = 0; i < size; i++) {
      const weighted = weights[r] * row[i];
      right[i] += weighted * targets[r];
      for (let j = 0; j <= i; j++) normal[i * size + j] += weighted * row[j];
    }
  }
  const whole = priors.map(({ precision }, i) =>
    priors.map((_, j) => normal[Math.max(i, j) * size + Math.min(i, j)] + (i === j ? precision : 0)),
  );
  return solve(new Matrix(whole), Matrix.columnVector(right)).to1DArray();
}

/** The same with Huber's loss, by iteratively reweighted least squares, for rows whose usual errors are `scales`. */
export function robustRidge(
  rows: readonly (readonly number[])[],
  targets: ArrayLike<number>,
  weights: ArrayLike<number>,
  scales: ArrayLike<number>,
  priors: readonly Prior[],
): number[] {
  let coefficients = priors.map(({ value }) => value);
  for (let round = 0; round < 2; round++) {
    const reweighted = rows.map(
      (row, r) =>
        weights[r] / scales[r] ** 2 / Math.max(Math.abs(targets[r] - dot(row, coefficients)) / scales[r], 0.5),
    );
    coefficients = ridge(rows, targets, reweighted, priors);
  }
  return coefficients;
}
