import { nn, numpy as np } from '@jax-js/jax';
import { range } from '../src/base/numbers.js';
import { LAYERS, type LayerName } from '../src/core/future/members/pretrained/network.js';
import { LEVELS, MEDIAN } from '../src/core/statistics/quantiles.js';
import { BATCH, type Batch } from './batches.js';
import { SPAN_WEIGHTS } from './examples.js';
import type { Random } from './random.js';

// One network of `networkOf`, in the tensors from which its gradient is taken.

/** The widths of the layers. Wider ones fitted the simulators better, and real series no better. */
const TRUNK = 128;
export const HEAD = 48;

export type Params = Record<LayerName, [matrix: np.Array, bias: np.Array]>;
export type Tensors = Record<keyof Batch, np.Array>;

const SPANS = SPAN_WEIGHTS.length;

/** The levels and an idle one. A product of matrices is vectorised only if its widths are multiples of four, as the inputs' are. */
const PADDED = [...LEVELS, 0];

export function tensor(values: ArrayLike<number>, ...shape: number[]): np.Array {
  return np.array(values instanceof Float32Array ? (values as Float32Array<ArrayBuffer>) : Float32Array.from(values), {
    shape,
  });
}

/** He's initialisation (2015), with the layers that add to a sum started small. */
export function initialParams(random: Random, batch: Batch): Params {
  const rows = BATCH * SPANS;
  const shapes: Record<LayerName, [inputs: number, outputs: number, gain: number]> = {
    input: [batch.now.length / BATCH, TRUNK, 1],
    first: [TRUNK, TRUNK, 0.5],
    second: [TRUNK, TRUNK, 0.5],
    context: [TRUNK, HEAD, 0.5],
    span: [batch.span.length / rows, HEAD, 0.7],
    mixing: [HEAD, HEAD, 0.5],
    spread: [HEAD, PADDED.length, 0.05],
    gates: [HEAD, batch.changes.length / rows, 0.02],
  };
  const layers = LAYERS.map((name) => {
    const [inputs, outputs, gain] = shapes[name];
    const values = range(1, inputs * outputs).map(() => gain * Math.sqrt(2 / inputs) * random.normal());
    return [name, [tensor(values, inputs, outputs), np.zeros([outputs])]];
  });
  return Object.fromEntries(layers);
}

/** The weighted pinball loss of `networkOf`'s quantiles, which is their weighted interval score on the log scale. */
export function loss(layers: Params, { now, unit, span, changes, target, weight }: Tensors): np.Array {
  const apply = (name: LayerName, inputs: np.Array): np.Array =>
    np.matmul(inputs, layers[name][0]).add(layers[name][1]);
  const residual = (name: LayerName, inputs: np.Array): np.Array => inputs.ref.add(nn.relu(apply(name, inputs)));
  const trunk = residual('second', residual('first', nn.relu(apply('input', now))));
  const joined = apply('span', span)
    .reshape([BATCH, SPANS, HEAD])
    .add(apply('context', trunk).reshape([BATCH, 1, HEAD]));
  const head = residual('mixing', nn.relu(joined).reshape([BATCH * SPANS, HEAD]));
  const raw = apply('spread', head.ref);
  const isMedian = tensor(
    PADDED.map((_, i) => Number(i === MEDIAN)),
    PADDED.length,
  );
  const positive = raw.ref.add(np.sqrt(raw.ref.mul(raw.ref).add(0.25))).mul(0.5);
  const steps = positive.ref.add(raw.sub(positive).mul(isMedian));
  // Each quantile adds up the steps between it and the median.
  const outward = PADDED.flatMap((_, step) =>
    PADDED.map((_, level) =>
      step === MEDIAN ? 1 : (step - MEDIAN) * (level - step) >= 0 ? Math.sign(step - MEDIAN) : 0,
    ),
  );
  const shift = apply('gates', head).mul(changes).sum(1, { keepdims: true });
  const errors = target.sub(shift).sub(np.matmul(steps, tensor(outward, PADDED.length, PADDED.length)).mul(unit));
  return errors.ref
    .mul(tensor(PADDED, PADDED.length))
    .add(nn.relu(errors.neg()).mul(tensor(PADDED.map(Math.ceil), PADDED.length)))
    .mul(weight)
    .mean()
    .mul(2);
}

export function tensorsOf(batch: Batch): Tensors {
  const rows = BATCH * SPANS;
  const bySpan = (values: Float32Array): np.Array => tensor(values, rows, values.length / rows);
  return {
    now: tensor(batch.now, BATCH, batch.now.length / BATCH),
    unit: bySpan(batch.weight.map((_, row) => batch.unit[Math.floor(row / SPANS)])),
    span: bySpan(batch.span),
    changes: bySpan(batch.changes),
    target: bySpan(batch.target),
    weight: bySpan(batch.weight),
  };
}
