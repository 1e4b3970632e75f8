export function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(highest, Math.max(lowest, value));
}

/** Sum of `values[from]` to `values[to]`, both included. */
export function sum(values: ArrayLike<number>, from = 0, to = values.length - 1): number {
  let total = 0;
  for (let i = from; i <= to; i++) total += values[i];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** The linearly interpolated quantile of values in ascending order. */
export function quantileOfSorted(sorted: ArrayLike<number>, level: number): number {
  const position = level * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

/** Reorders the first `count` values so that none before position `k` is above it, and none after it below (Hoare's selection). */
function select(values: Float64Array, count: number, k: number): void {
  for (let left = 0, right = count - 1; left < right; ) {
    const pivot = values[k];
    let [i, j] = [left, right];
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (pivot < values[j]) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (j < k) left = i;
    if (k < i) right = j;
  }
}

/** Reused, since allocating it would cost more than finding a median in it. */
const scratch = new Float64Array(512);

/** The median of those that are numbers; NaN when none is. */
export function median(values: ArrayLike<number>): number {
  const all = values.length > scratch.length ? new Float64Array(values.length) : scratch;
  let count = 0;
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) all[count++] = values[i];
  const middle = count >> 1;
  select(all, count, middle);
  if (count % 2) return all[middle];
  let below = count ? all[0] : NaN;
  for (let i = 1; i < middle; i++) if (all[i] > below) below = all[i];
  return below + 0.5 * (all[middle] - below);
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The whole numbers from `first` to `last`, both included. */
export function range(first: number, last: number): number[] {
  const values: number[] = [];
  for (let value = first; value <= last; value++) values.push(value);
  return values;
}

export function roundTo(value: number, decimals: number): number {
  return Math.round(value * 10 ** decimals) / 10 ** decimals;
}

export function significant(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}

/** The item with the lowest score; the first of them on a tie. */
export function lowest<T>(items: readonly T[], score: (item: T) => number): T {
  return items.reduce((best, item) => (score(item) < score(best) ? item : best));
}

/** The standard deviation of normal errors over the median of their sizes. */
export const MEDIAN_TO_SD = 1.4826;

/** The value at a position between two indices, by a straight line. Beyond the ends it is the nearer end's. */
export function interpolated(values: readonly number[], position: number): number {
  const within = clamp(position, 0, values.length - 1);
  const before = Math.floor(within);
  return values[before] + (within - before) * (values[Math.ceil(within)] - values[before]);
}
