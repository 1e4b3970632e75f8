import { doubles } from '../../../../base/doubles.js';
import { dot, mean } from '../../../../base/numbers.js';
import { LEVELS, MEDIAN } from '../../../statistics/quantiles.js';
import type { History, Span } from './history.js';
import { type Inputs, inputsOf, type SpanInputs } from './inputs.js';

/** The layers in their order. The trunk reads the history once, and the head then reads each span that is asked for. */
export const LAYERS = ['input', 'first', 'second', 'context', 'span', 'mixing', 'spread', 'gates'] as const;

export type LayerName = (typeof LAYERS)[number];

/** A layer's matrix, a row for each input and a last one for the bias, as 16-bit integers in base 64, times `scale`. */
export interface StoredLayer {
  outputs: number;
  scale: number;
  values: string;
}

export type Layers = Record<LayerName, StoredLayer>;

/** A file of weights. Plain JSON. */
export interface Weights {
  /** The start of the networks' SHA-256. */
  id: string;
  /** How they were trained. */
  training: { seed: number; examples: number; without: string[] };
  networks: Layers[];
}

/** No input counts as larger than this. */
const LARGEST_INPUT = 8;

export function bounded(input: number): number {
  return Math.abs(input) < LARGEST_INPUT ? input : LARGEST_INPUT * Math.sign(input) || 0;
}

/** The unit of the steps between quantiles, and of the median's free term. */
export function unitOf(noise: number): number {
  return noise ** 0.7;
}

type Layer = (inputs: ArrayLike<number>) => Float64Array;

function layerOf({ outputs, scale, values }: StoredLayer): Layer {
  const matrix = Float64Array.from(
    new Int16Array(Uint8Array.from(Buffer.from(values, 'base64')).buffer),
    (value) => value * scale,
  );
  const rows = matrix.length / outputs - 1;
  return (inputs) => {
    if (inputs.length !== rows)
      throw new Error(`its weights are for ${rows} inputs, and it was given ${inputs.length}`);
    const totals = doubles(outputs);
    for (let i = 0; i < outputs; i++) totals[i] = matrix[rows * outputs + i];
    for (let row = 0; row < rows; row++) {
      const input = inputs[row];
      if (input) for (let i = 0, at = row * outputs; i < outputs; i++) totals[i] += input * matrix[at + i];
    }
    return totals;
  };
}

/** Adds the positive part of each value to another's, in place. */
function addRectified(to: Float64Array, values: Float64Array): Float64Array {
  for (let i = 0; i < to.length; i++) if (values[i] > 0) to[i] += values[i];
  return to;
}

function rectified(values: Float64Array): Float64Array {
  return addRectified(doubles(values.length), values);
}

/** A positive number, as smooth as softplus and cheaper (squareplus; Barron, 2021). */
function positive(value: number): number {
  return (value + Math.sqrt(value * value + 0.25)) / 2;
}

/**
 * A residual network that gives the quantiles of log(1 + count) directly (Wen et al., 2017). Its median is a regression on the
 * series' recent and seasonal changes whose coefficients it chooses. Each other quantile is a step further out, so none can cross.
 */
function singleOf(layers: Layers): (history: Inputs) => (span: SpanInputs) => number[] {
  const [input, first, second, context, span, mixing, spread, gates] = LAYERS.map((name) => layerOf(layers[name]));
  return ({ now, noise }) => {
    const trunk = rectified(input(now.map(bounded)));
    for (const layer of [first, second]) addRectified(trunk, layer(trunk));
    const [shared, unit] = [context(trunk), unitOf(noise)];
    return ({ level, inputs, changes }) => {
      const own = inputs.concat(changes).map(bounded);
      const joined = span(own);
      for (let i = 0; i < joined.length; i++) joined[i] += shared[i];
      const head = rectified(joined);
      addRectified(head, mixing(head));
      const steps = spread(head);
      const logs = new Array<number>(LEVELS.length);
      logs[MEDIAN] = level + unit * steps[MEDIAN] + dot(gates(head), own.slice(inputs.length));
      for (let i = MEDIAN + 1; i < logs.length; i++) logs[i] = logs[i - 1] + unit * positive(steps[i]);
      for (let i = MEDIAN - 1; i >= 0; i--) logs[i] = logs[i + 1] - unit * positive(steps[i]);
      return logs;
    };
  };
}

/** The quantiles of a span's count, not yet rounded. */
export type Network = (history: History) => (span: Span) => number[];

/** The mean of a few networks that began from different weights, which errs less on unfamiliar series (Lakshminarayanan et al., 2017). */
export function networkOf({ networks }: Weights): Network {
  const singles = networks.map(singleOf);
  return (history) => {
    const inputs = inputsOf(history);
    const heads = singles.map((single) => single(inputs));
    return (span) => {
      const ahead = inputs.ahead(span);
      const rows = heads.map((head) => head(ahead));
      return LEVELS.map((_, i) => Math.max(Math.expm1(mean(rows.map((row) => row[i]))), 0));
    };
  };
}
