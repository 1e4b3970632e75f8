import { lowest, range } from '../../../../base/numbers.js';
import type { Columns, Prior } from './regression.js';
import { normalEquations, residualsOf, ridge, solvedWith } from './regression.js';

/** The share of the targets' sum of squares that a candidate must explain beyond its control. Noise seldom reaches it. */
const LEAST_EXPLAINED = 0.01;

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

/** The weighted sum of squares that some predictions explain, once they are scaled to fit. */
function explainedBy(predictions: Float64Array, { targets, weights }: Folded): number {
  const [squares, products] = normalEquations([predictions], targets, weights).getRow(0);
  return products > 0 ? products ** 2 / squares : 0;
}

/** A set of predictors, and any that it must do better than. */
export interface Candidate {
  columns: Columns;
  control?: Columns;
}

/**
 * Stacked regressions (Breiman, 1996). Each candidate has a ridge regression of its own. Its weight, from 0 to 1, is fitted to
 * what it predicts of folds that it has not seen, and is shrunk toward 0 by `precision`. The result is each candidate's
 * coefficients times that weight, and empty for one that earned none.
 */
export function stacked(
  candidates: readonly Candidate[],
  data: Folded,
  priors: readonly Prior[],
  precision: number,
): number[][] {
  if (!data.folds.length) return candidates.map(() => []);
  const controls = new Set(candidates.flatMap(({ control }) => (control ? [control] : [])));
  const bars = new Map(
    [...controls].map((one) => [one, explainedBy(crossValidated(one, data, priors).predictions, data)]),
  );
  const fits = candidates.map(({ columns }) => crossValidated(columns, data, priors));
  const least = LEAST_EXPLAINED * explainedBy(data.targets, data);
  let kept = fits.filter(({ predictions }, i) => {
    const { control } = candidates[i];
    return explainedBy(predictions, data) > least + ((control && bars.get(control)) ?? 0);
  });
  while (kept.length) {
    const weights = ridge(
      kept.map(({ predictions }) => predictions),
      data.targets,
      data.weights,
      kept.map(() => ({ value: 0, precision })),
    );
    const worst = lowest(range(0, kept.length - 1), (i) => weights[i]);
    if (weights[worst] > 0)
      return fits.map((fit) =>
        kept.includes(fit) ? fit.coefficients.map((value) => value * Math.min(weights[kept.indexOf(fit)], 1)) : [],
      );
    kept = kept.toSpliced(worst, 1);
  }
  return candidates.map(() => []);
}
