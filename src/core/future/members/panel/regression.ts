import { Matrix, solve } from 'ml-matrix';

/** The values of each predictor, with a row for each example. */
export type Columns = readonly Float64Array[];

/** A coefficient's normal prior. */
export interface Prior {
  value: number;
  precision: number;
}

/** The weighted products of the predictors with each other, and in the last column with the targets. */
export function normalEquations(columns: Columns, targets: Float64Array, weights: Float64Array): Matrix {
  const [size, rows] = [columns.length, targets.length];
  const [products, weighted] = [Matrix.zeros(size, size + 1), new Float64Array(rows)];
  for (let i = 0; i < size; i++) {
    for (let r = 0; r < rows; r++) weighted[r] = weights[r] * columns[i][r];
    for (let j = i; j <= size; j++) {
      const other = j < size ? columns[j] : targets;
      let total = 0;
      for (let r = 0; r < rows; r++) total += weighted[r] * other[r];
      products.set(i, j, total);
      if (j < size) products.set(j, i, total);
    }
  }
  return products;
}

export function solvedWith(equations: Matrix, priors: readonly Prior[]): number[] {
  const size = priors.length;
  const left = equations.subMatrix(0, size - 1, 0, size - 1).add(Matrix.diag(priors.map(({ precision }) => precision)));
  const right = priors.map(({ value, precision }, i) => value * precision + equations.get(i, size));
  return solve(left, Matrix.columnVector(right)).to1DArray();
}

/** Weighted ridge regression (Hoerl and Kennard, 1970), with each coefficient shrunk toward its prior. */
export function ridge(
  columns: Columns,
  targets: Float64Array,
  weights: Float64Array,
  priors: readonly Prior[],
): number[] {
  return solvedWith(normalEquations(columns, targets, weights), priors);
}

export function residualsOf(columns: Columns, coefficients: readonly number[], targets: Float64Array): Float64Array {
  const residuals = targets.slice();
  columns.forEach((column, i) => {
    for (let r = 0; r < column.length; r++) residuals[r] -= coefficients[i] * column[r];
  });
  return residuals;
}

/** The weights under which least squares has Huber's loss, for rows whose usual errors are `scales`. */
export function huberWeights(residuals: Float64Array, weights: Float64Array, scales: Float64Array): Float64Array {
  return weights.map((weight, r) => weight / scales[r] ** 2 / Math.max(Math.abs(residuals[r]) / scales[r], 0.5));
}

/** Ridge regression with Huber's loss, by iteratively reweighted least squares. */
export function robustRidge(
  columns: Columns,
  targets: Float64Array,
  weights: Float64Array,
  scales: Float64Array,
  priors: readonly Prior[],
): number[] {
  let coefficients = priors.map(({ value }) => value);
  for (let round = 0; round < 2; round++) {
    const reweighted = huberWeights(residualsOf(columns, coefficients, targets), weights, scales);
    coefficients = ridge(columns, targets, reweighted, priors);
  }
  return coefficients;
}
