import { randomLcg } from 'd3-random';
import { clamp, lowest, quantileOfSorted, range, roundTo, significant, sum } from '../../../../base/numbers.js';
import { TUNED } from '../../../settings/tuned.js';
import type { Columns } from './regression.js';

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

function binned(rows: Float64Array, feature: number): Binned {
  const every = Math.ceil(rows.length / SAMPLED);
  const sorted = new Float64Array(Math.floor(rows.length / every)).map((_, i) => rows[i * every]).sort();
  const cuts = range(1, TUNED.panel.trees.bins - 1).map((i) =>
    significant(quantileOfSorted(sorted, i / TUNED.panel.trees.bins), 4),
  );
  const thresholds = [...new Set(cuts)];
  const bins = new Uint8Array(rows.length);
  for (let r = 0; r < rows.length; r++) {
    const value = rows[r];
    let bin = 0;
    for (let step = TUNED.panel.trees.bins / 2; step >= 1; step >>= 1)
      if (bin + step <= thresholds.length && value > thresholds[bin + step - 1]) bin += step;
    bins[r] = bin;
  }
  return { feature, thresholds, bins };
}

class TreeBuilder {
  /** Each row's weight times the gradient of its loss. */
  private readonly gradients: Float64Array;
  private readonly histogram = new Float64Array(3 * TUNED.panel.trees.bins);

  constructor(private readonly weights: Float64Array) {
    this.gradients = new Float64Array(weights.length);
  }

  /** Grows a tree on the errors of some rows. */
  next(rows: Uint32Array, errors: Float64Array, features: readonly Binned[]): Tree {
    for (const r of rows)
      this.gradients[r] = this.weights[r] * clamp(errors[r], -TUNED.panel.trees.huber, TUNED.panel.trees.huber);
    return this.grow(rows, features, TUNED.panel.trees.depth);
  }

  private grow(rows: Uint32Array, features: readonly Binned[], depth: number): Tree {
    let [gradient, weight] = [0, 0];
    for (let i = 0; i < rows.length; i++) {
      gradient += this.gradients[rows[i]];
      weight += this.weights[rows[i]];
    }
    const splits = depth ? features.flatMap((one) => this.bestSplit(rows, one, gradient, weight) ?? []) : [];
    if (!splits.length) return roundTo((TUNED.panel.trees.learningRate * gradient) / weight, 5) || 0;
    const { of, bin, count } = lowest(splits, ({ gain }) => -gain);
    const [low, high] = [new Uint32Array(count), new Uint32Array(rows.length - count)];
    for (let i = 0, lows = 0; i < rows.length; i++) {
      if (of.bins[rows[i]] <= bin) low[lows++] = rows[i];
      else high[i - lows] = rows[i];
    }
    return [of.feature, of.thresholds[bin], this.grow(low, features, depth - 1), this.grow(high, features, depth - 1)];
  }

  private bestSplit(rows: Uint32Array, of: Binned, gradient: number, weight: number): Split | undefined {
    const { gradients, weights } = this;
    const histogram = this.histogram.fill(0);
    for (let i = 0; i < rows.length; i++) {
      const at = 3 * of.bins[rows[i]];
      histogram[at] += gradients[rows[i]];
      histogram[at + 1] += weights[rows[i]];
      histogram[at + 2]++;
    }
    let best: Split | undefined;
    let [lowGradient, lowWeight, count] = [0, 0, 0];
    for (let bin = 0; bin < of.thresholds.length; bin++) {
      lowGradient += histogram[3 * bin];
      lowWeight += histogram[3 * bin + 1];
      count += histogram[3 * bin + 2];
      if (Math.min(count, rows.length - count) < TUNED.panel.trees.leaf * TUNED.panel.trees.rows) continue;
      const gain = lowGradient ** 2 / lowWeight + (gradient - lowGradient) ** 2 / (weight - lowWeight);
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

/** Stochastic gradient boosting (Friedman, 2002) of histogram trees, with Huber's loss. There are none where the rows are too few. */
export function boost(columns: Columns, targets: Float64Array, weights: Float64Array): Tree[] {
  if (targets.length < 2 ** TUNED.panel.trees.depth * TUNED.panel.trees.leaf) return [];
  const features = columns.map(binned);
  const [builder, errors] = [new TreeBuilder(weights), targets.slice()];
  const random = randomLcg(0.5);
  const drawn = new Uint32Array(Math.floor(targets.length * TUNED.panel.trees.rows));
  return range(1, TUNED.panel.trees.count).map(() => {
    for (let i = 0; i < drawn.length; i++) drawn[i] = (i + random()) / TUNED.panel.trees.rows;
    const tree = builder.next(
      drawn,
      errors,
      features.filter(() => random() < TUNED.panel.trees.features),
    );
    for (let r = 0; r < errors.length; r++) {
      let node = tree;
      while (typeof node !== 'number') node = columns[node[0]][r] <= node[1] ? node[2] : node[3];
      errors[r] -= node;
    }
    return tree;
  });
}
