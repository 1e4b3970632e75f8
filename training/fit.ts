import { createHash } from 'node:crypto';
import { defaultDevice, init, jit, numpy as np, valueAndGrad } from '@jax-js/jax';
import { mean, range } from '../src/base/numbers.js';
import { LAYERS, type Layers, type StoredLayer, type Weights } from '../src/core/future/members/pretrained/network.js';
import type { Batch } from './batches.js';
import { initialParams, loss, type Params, type Tensors, tensorsOf } from './model.js';
import { type Moments, stepped } from './optimiser.js';
import type { Random } from './random.js';

const NETWORKS = 3;

/** From each layer's matrix and bias in turn. */
function paramsOf(values: readonly np.Array[]): Params {
  return Object.fromEntries(LAYERS.map((name, i) => [name, values.slice(2 * i, 2 * i + 2)])) as Params;
}

function stored([matrix, bias]: Params[keyof Params]): StoredLayer {
  const [outputs] = bias.shape;
  const values = [...matrix.dataSync(), ...bias.dataSync()];
  const scale = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) / 32767;
  return {
    outputs,
    scale,
    values: Buffer.from(Int16Array.from(values, (value) => Math.round(value / scale)).buffer).toString('base64'),
  };
}

/** Trains new networks on so many batches, and tells of their mean loss on each, which they had not seen. */
export async function fitted(
  random: Random,
  batches: Iterator<Batch, never>,
  steps: number,
  onStep: (step: number, loss: number) => void,
): Promise<Omit<Weights, 'training'>> {
  await init('wasm');
  defaultDevice('wasm');
  const gradientsOf = jit(valueAndGrad((values: np.Array[], tensors: Tensors) => loss(paramsOf(values), tensors)));
  const first = batches.next().value;
  const states = range(1, NETWORKS).map(() =>
    Object.values(initialParams(random, first))
      .flat()
      .map((value): Moments => [value, np.zeros(value.shape), np.zeros(value.shape)]),
  );
  for (let step = 1; step <= steps; step++) {
    const batch = batches.next().value;
    const losses = states.map((state, n) => {
      const [value, gradients] = gradientsOf(
        state.map(([own]) => own.ref),
        tensorsOf(batch),
      );
      states[n] = state.map((moments, i) => stepped(moments, gradients[i], step, steps));
      return value.item();
    });
    if (!Number.isFinite(mean(losses))) throw new Error(`The loss is no number at step ${step}.`);
    onStep(step, mean(losses));
  }
  const networks = states.map((state) => {
    const params = paramsOf(state.map(([value]) => value));
    return Object.fromEntries(LAYERS.map((name) => [name, stored(params[name])])) as Layers;
  });
  return { id: createHash('sha256').update(JSON.stringify(networks)).digest('hex').slice(0, 12), networks };
}
