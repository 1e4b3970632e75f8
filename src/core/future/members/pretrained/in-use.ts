import { type Network, networkOf, type Weights } from './network.js';
import { WEIGHTS } from './weights.generated.js';

let inUse: { weights: Weights; network?: Network } = { weights: WEIGHTS };

export function network(): Network {
  inUse.network ??= networkOf(inUse.weights);
  return inUse.network;
}

export function weightsId(): string {
  return inUse.weights.id;
}

/** Does some work with other weights than the package's, such as those that were trained without the season to be scored. */
export async function withWeights<T>(weights: Weights | undefined, work: () => T | Promise<T>): Promise<T> {
  const before = inUse;
  if (weights) inUse = { weights };
  try {
    return await work();
  } finally {
    inUse = before;
  }
}
