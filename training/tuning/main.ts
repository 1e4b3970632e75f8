// `npm run tune`: scores the tuned numbers on real series and days that the network was trained without.
import { Command } from 'commander';
import { range, roundTo } from '../../src/base/numbers.js';
import { type Overrides, TUNED_NAMES, withTuned } from '../../src/core/settings/tuned.js';
import { readWeights } from '../../src/evaluation/backtest/weights.js';
import { RULES } from './rules.js';
import { entriesOf, relative, totalsOf } from './scores.js';
import { benchmarkSets, type TrialSet, unseenSets } from './sets.js';

/** Prints by how much the log score rises without each rule. */
async function ablate(all: readonly TrialSet[], only: string): Promise<void> {
  const rules = Object.entries(RULES).filter(([name]) => new RegExp(only).test(name));
  const sets = all.filter(({ on }) => rules.some(([, rule]) => rule[1] === on));
  const base = totalsOf(await entriesOf(sets));
  for (const [name, [without, on]] of rules) {
    const totals = await withTuned(without, async () => totalsOf(await entriesOf(sets.filter((one) => one.on === on))));
    const worth = (ratio: number): string => `${(100 * (ratio - 1)).toFixed(1)}%`;
    const each = [...totals].map(([set, total]) => `${set} ${worth(total / (base.get(set) ?? NaN))}`);
    console.log(`${worth(relative(totals, base)).padStart(6)}  ${name} (${each.join('; ')})`);
  }
}

/** Prints the members' weights that score best, by coordinate descent in twentieths (stacking; Wolpert, 1992). */
async function learnWeights(sets: readonly TrialSet[]): Promise<void> {
  const entries = await entriesOf(sets);
  const names = TUNED_NAMES.filter((name) => /^weights\.(compartment|panel)/.test(name)) as (keyof Overrides)[];
  let best: Overrides = Object.fromEntries(names.map((name) => [name, 0]));
  const base = await withTuned(best, () => totalsOf(entries));
  let lowest = 1;
  for (let isMoving = true; isMoving; ) {
    isMoving = false;
    for (const name of names)
      for (const step of [0.05, -0.05])
        for (const _ of range(1, 20)) {
          const next = { ...best, [name]: roundTo((best[name] ?? 0) + step, 2) };
          const score =
            (next[name] ?? 0) < 0 ? Infinity : relative(await withTuned(next, () => totalsOf(entries)), base);
          if (score >= lowest) break;
          [best, lowest, isMoving] = [next, score, true];
        }
  }
  for (const [name, weight] of Object.entries(best)) console.log(`${name}: ${weight}`);
  for (const [set, total] of await withTuned(best, () => totalsOf(entries)))
    console.log(`${set}: ${(total / (base.get(set) ?? NaN)).toFixed(3)} of the network's score alone`);
}

const program = new Command('npm run tune --').option(
  '--data <folder>',
  'the real series',
  process.env.EPIREFIT_TEST_DATA,
);
const FILES = ['<weights...>', 'files from `npm run train -- --without`, whose held-out days are scored'] as const;

async function setsIn(files: readonly string[], kinds: readonly (typeof unseenSets)[]): Promise<TrialSet[]> {
  const data: string = program.opts().data ?? program.error('The real series are missing. Give --data.');
  const folds = await Promise.all(files.map(readWeights));
  const sets = (await Promise.all(kinds.map((kind) => kind(data, folds)))).flat().filter(({ rounds }) => rounds.length);
  return sets.length ? sets : program.error('These weights have seen every real count. Train some with --without.');
}

program
  .command('ablate')
  .description('print what each rule is worth on series that did not choose it')
  .argument(...FILES)
  .option('--only <pattern>', 'the rules whose names match', '')
  .action(async (files: string[], { only }: { only: string }) => ablate(await setsIn(files, [unseenSets]), only));
program
  .command('weights')
  .description("print the members' weights that score best")
  .argument(...FILES)
  .action(async (files: string[]) => learnWeights(await setsIn(files, [unseenSets, benchmarkSets])));
await program.parseAsync();
