// `npm run train`: trains the member `pretrained` anew. docs/pretrained.md says on what.
import { writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { isIsoDate, toDay } from '../src/base/dates.js';
import { mean } from '../src/base/numbers.js';
import { packagePath } from '../src/base/package.js';
import { numberArgument } from '../src/cli/options.js';
import type { Weights } from '../src/core/future/members/pretrained/network.js';
import { BATCH, batchesOf } from './batches.js';
import { fitted } from './fit.js';
import { examplesOf } from './mixture.js';
import { Random } from './random.js';
import { readSources } from './real.js';

interface Flags {
  data?: string;
  simulated?: boolean;
  without: string[];
  examples: number;
  seed: number;
  out: string;
}

const program = new Command('npm run train --')
  .option('--data <folder>', 'the real series; by default EPIREFIT_TEST_DATA')
  .option('--simulated', 'train on simulated series alone')
  .option('--without <spans...>', 'learn nothing of the real counts of these days, such as 2024-07-01..2025-12-31', [])
  .option('--examples <number>', 'how many to train on', numberArgument(BATCH, 1e9), 1.6e6)
  .option('--seed <number>', 'of the simulators and the first weights', numberArgument(1, 1e6), 1)
  .option('--out <file>', 'where to write the weights', packagePath('weights/pretrained.json'))
  .parse();
const { data = process.env.EPIREFIT_TEST_DATA, simulated, without, examples, seed, out } = program.opts<Flags>();
if (!data && !simulated) program.error('The real series are missing. Give --data, or --simulated to do without them.');
const heldOut = without.map((span) => {
  const ends = span.split('..');
  if (ends.length !== 2 || !ends.every(isIsoDate) || ends[0] > ends[1])
    program.error(`${span} is no span of days. Write it as 2024-07-01..2025-12-31.`);
  return [toDay(ends[0]), toDay(ends[1])] as const;
});

const random = new Random(seed);
const sources = data && !simulated ? await readSources(data) : {};
const steps = Math.round(examples / BATCH);
const losses: number[] = [];
const { id, networks } = await fitted(
  random,
  batchesOf(random, examplesOf(random, sources, heldOut)),
  steps,
  (step, loss) => {
    losses.push(loss);
    if (step % Math.ceil(steps / 20) === 0)
      console.error(
        `${step * BATCH} examples, ${Math.round(process.uptime())} s: loss ${mean(losses.splice(0)).toFixed(4)}`,
      );
  },
);
const weights: Weights = { id, training: { seed, examples: steps * BATCH, without }, networks };
writeFileSync(out, `${JSON.stringify(weights, null, 2)}\n`);
console.log(`The weights ${id} are in ${out}.`);
