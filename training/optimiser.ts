import { jit, numpy as np } from '@jax-js/jax';
import { range } from '../src/base/numbers.js';
import { HEAD, tensor } from './model.js';

/** The rate rises over this share of the steps, and then falls in a line to zero. */
const SCHEDULE = { rate: 0.003, warmUp: 0.03, decay: 0.1 } as const;

/** A tensor of weights, with the moving means of its gradient and of that gradient's square. */
export type Moments = [value: np.Array, mean: np.Array, square: np.Array];

/** AdamW (Loshchilov and Hutter, 2019). */
function adam([value, mean, square]: Moments, gradient: np.Array, rate: np.Array): Moments {
  const nextMean = mean.mul(0.9).add(gradient.ref.mul(0.1));
  const nextSquare = square.mul(0.99).add(gradient.ref.mul(gradient).mul(0.01));
  const step = nextMean.ref.div(np.sqrt(nextSquare.ref).add(1e-8)).add(value.ref.mul(SCHEDULE.decay));
  return [value.sub(step.mul(rate)), nextMean, nextSquare];
}

/** Muon (Jordan et al., 2024): a matrix steps along its momentum, made nearly orthogonal by Newton-Schulz iterations. */
function orthogonal(matrix: np.Array): np.Array {
  let x = matrix.ref.div(np.sqrt(matrix.ref.mul(matrix).sum()).add(1e-9));
  for (const _ of range(1, 4)) {
    const gram = np.matmul(x.ref.transpose(), x.ref);
    x = x.ref.mul(3.4445).add(np.matmul(x, gram.ref.mul(-4.775).add(np.matmul(gram.ref, gram).mul(2.0315))));
  }
  return x;
}

function muon([value, mean, square]: Moments, gradient: np.Array, rate: np.Array): Moments {
  const nextMean = mean.mul(0.95).add(gradient.ref);
  const scale = 0.2 * Math.sqrt(Math.max(...value.shape));
  const step = orthogonal(nextMean.ref.mul(0.95).add(gradient)).mul(scale).add(value.ref.mul(SCHEDULE.decay));
  return [value.sub(step.mul(rate)), nextMean, square];
}

const [byAdam, byMuon] = [jit(adam), jit(muon)];

/** Takes one of so many steps. The wide matrices take it by Muon, and the biases and the narrow ones by Adam. */
export function stepped(moments: Moments, gradient: np.Array, step: number, steps: number): Moments {
  const rate = SCHEDULE.rate * Math.min(step / (SCHEDULE.warmUp * steps), 1 - (step - 1) / steps);
  return ((moments[0].shape[1] ?? 0) >= HEAD ? byMuon : byAdam)(moments, gradient, tensor([rate], 1));
}
