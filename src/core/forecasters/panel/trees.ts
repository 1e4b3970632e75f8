import { randomLcg } from 'd3-random';
import { clamp, lowest, quantileOfSorted, range, roundTo, significant, sum } from '../../../base/numbers.js';
import { TREES } from './settings.js';

/** A value, or a choice between two trees by whether a feature is at most a threshold. Plain JSON. */
export type Tree = number | [feature: number, threshold: number, low: Tree, high: Tree];

function leafOf(root: Tree, row: readonly number[]): number {
  let tree = root;
  while (typeof tree !== 'number') tree = row[tree[0]] <= tree[1] ? tree[2] : tree[3];
  return tree;
}

export function predictionOf(trees: readonly Tree[], row: readonly number[]): number {
  return sum(trees.map((tree) => leafOf(tree, row)));
}

/** A feature cut at its quantiles. */
interface Binned {
  feature: number;
  thresholds: number[];
  bins: Uint8Array;
}

/** The cuts are the quantiles of about this many rows. */
const SAMPLED = 1000;

function binned(rows: readonly (readonly number[])[], feature: number): Binned {
  const every = Math.ceil(rows.length / SAMPLED);
  const sorted = new Float64Array(Math.floor(rows.length / every)).map((_, i) => rows[i * every][feature]).sort();
  const cuts = range(1, TREES.bins - 1).map((i) => significant(quantileOfSorted(sorted, i / TREES.bins), 4));
  const thresholds = [...new Set(cuts)];
  const bins = new Uint8Array(rows.length);
  for (let r = 0; r < rows.length; r++) {
    const value = rows[r][feature];
    let bin = 0;
    for (let step = TREES.bins / 2; step >= 1; step >>= 1)
      if (bin + step <= thresholds.length && value > thresholds[bin + step - 1]) bin += step;
    bins[r] = bin;
  }
  return { feature, thresholds, bins };
}

class Grower {
  /** Each row's weight times its error, as far as that counts. */
  private readonly pulls: Float64Array;
  private readonly histogram = new Float64Array(3 * TREES.bins);

  constructor(private readonly weights: Float64Array) {
    this.pulls = new Float64Array(weights.length);
  }

  /** Grows a tree on the errors of some rows. */
  next(rows: Uint32Array, errors: Float64Array, features: readonly Binned[]): Tree {
    for (const r of rows) this.pulls[r] = this.weights[r] * clamp(errors[r], -TREES.huber, TREES.huber);
    return this.grow(rows, features, TREES.depth);
  }

  private grow(rows: Uint32Array, features: readonly Binned[], depth: number): Tree {
    let [pull, weight] = [0, 0];
    for (let i = 0; i < rows.length; i++) {
      pull += this.pulls[rows[i]];
      weight += this.weights[rows[i]];
    }
    const splits = depth ? features.flatMap((one) => this.bestSplit(rows, one, pull, weight) ?? []) : [];
    if (!splits.length) return roundTo((TREES.rate * pull) / weight, 5) || 0;
    const { of, bin, count } = lowest(splits, ({ gain }) => -gain);
    const [low, high] = [new Uint32Array(count), new Uint32Array(rows.length - count)];
    for (let i = 0, lows = 0; i < rows.length; i++) {
      if (of.bins[rows[i]] <= bin) low[lows++] = rows[i];
      else high[i - lows] = rows[i];
    }
    return [of.feature, of.thresholds[bin], this.grow(low, features, depth - 1), this.grow(high, features, depth - 1)];
  }

  private bestSplit(rows: Uint32Array, of: Binned, pull: number, weight: number): Split | undefined {
    const { pulls, weights } = this;
    const histogram = this.histogram.fill(0);
    for (let i = 0; i < rows.length; i++) {
      const at = 3 * of.bins[rows[i]];
      histogram[at] += pulls[rows[i]];
      histogram[at + 1] += weights[rows[i]];
      histogram[at + 2]++;
    }
    let best: Split | undefined;
    let [lowPull, lowWeight, count] = [0, 0, 0];
    for (let bin = 0; bin < of.thresholds.length; bin++) {
      lowPull += histogram[3 * bin];
      lowWeight += histogram[3 * bin + 1];
      count += histogram[3 * bin + 2];
      if (Math.min(count, rows.length - count) < TREES.leaf * TREES.rows) continue;
      const gain = lowPull ** 2 / lowWeight + (pull - lowPull) ** 2 / (weight - lowWeight);
      if (!best || gain > best.gain) best = { of, bin, count, gain };
    }
    return best;
  }
}

interface Split {
  of: Binned;
  /** The last bin on the low side, and the rows on that side. */
  bin: number;
  count: number;
  gain: number;
}

/** Gradient-boosted trees that predict `targets`, with Huber's loss. None where the rows are too few. */
export function boost(
  rows: readonly (readonly number[])[],
  targets: ArrayLike<number>,
  weights: ArrayLike<number>,
): Tree[] {
  if (rows.length < 2 ** TREES.depth * TREES.leaf) return [];
  const features = rows[0].map((_, feature) => binned(rows, feature));
  const [grower, errors] = [new Grower(Float64Array.from(weights)), Float64Array.from(targets)];
  const random = randomLcg(0.5);
  const drawn = new Uint32Array(Math.floor(rows.length * TREES.rows));
  return range(1, TREES.count).map(() => {
    for (let i = 0; i < drawn.length; i++) drawn[i] = (i + random()) / TREES.rows;
    const tree = grower.next(
      drawn,
      errors,
      features.filter(() => random() < TREES.features),
    );
    for (let r = 0; r < rows.length; r++) errors[r] -= leafOf(tree, rows[r]);
    return tree;
  });
}
