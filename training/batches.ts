import { range } from '../src/base/numbers.js';
import { inputsOf } from '../src/core/future/members/pretrained/inputs.js';
import { bounded, unitOf } from '../src/core/future/members/pretrained/network.js';
import { joined } from '../src/core/future/members/pretrained/track.js';
import { type Example, SPAN_WEIGHTS } from './examples.js';
import type { Random } from './random.js';

export const BATCH = 512;

/** The batches over which the examples of one course are scattered. */
const SHUFFLED = 16;

/** The numbers of a batch: a row of `now` and of `unit` for each example, and one of the others for each of its spans. */
export type Batch = Record<'now' | 'unit' | 'span' | 'changes' | 'target' | 'weight', Float32Array<ArrayBuffer>>;

/** Writes an example into a row of a batch, which is given its sizes by the first. */
function write(batch: Partial<Batch>, row: number, { history, spans }: Example): void {
  const put = (name: keyof Batch, values: readonly number[], part = 0, parts = 1): void => {
    batch[name] ??= new Float32Array(BATCH * parts * values.length);
    const into = batch[name];
    const at = (row * parts + part) * values.length;
    for (let i = 0; i < values.length; i++) into[at + i] = bounded(values[i]);
  };
  const { now, noise, ahead } = inputsOf(history);
  put('now', now);
  put('unit', [unitOf(noise)]);
  spans.forEach((span, i) => {
    const { level, inputs, changes } = ahead(span);
    put('span', joined(inputs, changes), i, spans.length);
    put('changes', changes, i, spans.length);
    put('target', [Math.log1p(span.outcome) - level], i, spans.length);
    // A smooth series has small errors, and would otherwise teach little.
    put('weight', [span.outcome >= 0 ? SPAN_WEIGHTS[i] / Math.sqrt(noise + 0.1) : 0], i, spans.length);
  });
}

export function* batchesOf(random: Random, examples: Iterator<Example, never>): Generator<Batch, never> {
  for (;;) {
    const batches: Partial<Batch>[] = range(1, SHUFFLED).map(() => ({}));
    for (let row = 0; row < BATCH; row++)
      for (let i = 0, turn = random.integer(0, SHUFFLED - 1); i < SHUFFLED; i++)
        write(batches[(i + turn) % SHUFFLED], row, examples.next().value);
    yield* batches as Batch[];
  }
}
