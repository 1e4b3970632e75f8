import { doubles } from '../../../../base/doubles.js';
import { clamp, range } from '../../../../base/numbers.js';

/** The most periods that are fitted, the weight that each leaves to the one before, and the ridge penalty in periods. */
const FIT = { periods: 150, decay: 0.99, penalty: 4 } as const;

/** The predictors are a value less its mean over each of these spans of periods back. */
const SPANS = [
  [1, 1],
  [2, 3],
  [4, 8],
  [9, 30],
] as const;

const REACH = SPANS[SPANS.length - 1][1];

/**
 * The change so many periods on that a series' own past suggests: a direct autoregression with a ridge penalty (Marcellino,
 * Stock and Watson, 2006). It is a weighted sum of the past changes over as many periods, and the weights serve every horizon.
 */
export function autoregression(at: (t: number) => number, first: number, last: number): (ahead: number) => number {
  const from = Math.max(first, last - FIT.periods);
  const [count, size] = [last - from + 1, SPANS.length];
  if (count < 8) return () => NaN;
  const [values, totals, rows, gram] = [count, count + REACH + 1, count * size, size * size].map(doubles);
  for (let i = 0; i < count; i++) values[i] = at(from + i);
  // The periods before the first count as the first.
  for (let i = 0; i < count + REACH; i++) totals[i + 1] = totals[i] + values[Math.max(i - REACH, 0)];
  for (let i = count - 1, weight = 1; i >= 0; i--, weight *= FIT.decay)
    for (let a = 0; a < size; a++) {
      const span = SPANS[a];
      const before = (totals[i + REACH + 1 - span[0]] - totals[i + REACH - span[1]]) / (span[1] - span[0] + 1);
      rows[i * size + a] = clamp(values[i] - before, -a - 1, a + 1);
      for (let b = 0; b <= a; b++) gram[a * size + b] += weight * rows[i * size + a] * rows[i * size + b];
    }
  const solved = solve(gram, rows.subarray(-size), 1 + FIT.penalty / count);
  const weights = doubles(count);
  for (let i = count - 1, weight = 1; i >= 0; i--, weight *= FIT.decay)
    for (let a = 0; a < size; a++) weights[i] += weight * rows[i * size + a] * solved[a];
  return (ahead) => {
    let change = 0;
    for (let i = 0; i + ahead < count; i++) change += weights[i] * (values[i + ahead] - values[i]);
    return change;
  };
}

/** Solves normal equations, of which the lower triangle is given, with their diagonal enlarged by a factor (Gauss and Seidel). */
function solve(gram: Float64Array, right: Float64Array, factor: number): Float64Array {
  const size = right.length;
  const solved = doubles(size);
  for (const _ of range(1, 25))
    for (let a = 0; a < size; a++) {
      let rest = right[a];
      for (let b = 0; b < size; b++) if (b !== a) rest -= gram[Math.max(a, b) * size + Math.min(a, b)] * solved[b];
      solved[a] = rest / (factor * gram[a * size + a] + 0.01);
    }
  return solved;
}
