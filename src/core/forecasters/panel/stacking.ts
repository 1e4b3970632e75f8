import { lowest, range } from '../../../base/numbers.js';
import type { Columns, Prior } from './regression.js';
import { normalEquations, residualsOf, ridge, solvedWith } from './regression.js';

/** Noise often earns a weight below this. */
const LEAST_WEIGHT = 0.2;

/** The examples of a regression, each of which belongs to a fold. */
export interface Folded {
  targets: Float64Array;
  weights: Float64Array;
  folds: readonly number[];
}

/** A ridge regression, and what it predicts for each example when that example's fold is left out. */
function crossValidated(
  columns: Columns,
  { targets, weights, folds }: Folded,
  priors: readonly Prior[],
): { coefficients: number[]; predictions: Float64Array } {
  const parts = [...new Set(folds)].map((fold) => {
    const rows = range(0, folds.length - 1).filter((r) => folds[r] === fold);
    const inFold = (values: Float64Array): Float64Array => new Float64Array(rows.length).map((_, i) => values[rows[i]]);
    const own = columns.map(inFold);
    return { rows, own, equations: normalEquations(own, inFold(targets), inFold(weights)) };
  });
  const all = parts.slice(1).reduce((total, { equations }) => total.add(equations), parts[0].equations.clone());
  const predictions = new Float64Array(folds.length);
  for (const { rows, own, equations } of parts) {
    const errors = residualsOf(own, solvedWith(all.clone().sub(equations), priors), new Float64Array(rows.length));
    for (const [i, r] of rows.entries()) predictions[r] = -errors[i];
  }
  return { coefficients: solvedWith(all, priors), predictions };
}

/**
 * Stacked regressions (Breiman, 1996). Each set of predictors has a ridge regression of its own. Its weight, from 0 to 1, is
 * fitted to what it predicts of folds that it has not seen, and is shrunk toward 0 by `precision`. The result is each set's
 * coefficients times that weight, and empty for a set that earned none.
 */
export function stacked(
  sets: readonly Columns[],
  data: Folded,
  priors: readonly Prior[],
  precision: number,
): number[][] {
  if (!data.folds.length) return sets.map(() => []);
  const fits = sets.map((columns) => crossValidated(columns, data, priors));
  for (let kept = fits; kept.length; ) {
    const weights = ridge(
      kept.map(({ predictions }) => predictions),
      data.targets,
      data.weights,
      kept.map(() => ({ value: 0, precision })),
    );
    const worst = lowest(range(0, kept.length - 1), (i) => weights[i]);
    if (weights[worst] > LEAST_WEIGHT)
      return fits.map((fit) =>
        kept.includes(fit) ? fit.coefficients.map((value) => value * Math.min(weights[kept.indexOf(fit)], 1)) : [],
      );
    kept = kept.toSpliced(worst, 1);
  }
  return sets.map(() => []);
}
