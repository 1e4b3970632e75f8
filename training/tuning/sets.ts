import { toDay } from '../../src/base/dates.js';
import type { Weights } from '../../src/core/future/members/pretrained/network.js';
import { Random } from '../random.js';
import { type Panel, readSources } from '../real.js';
import type { HeldOut } from '../variants.js';
import { BENCHMARKS, readBenchmark } from './benchmarks.js';
import { roundsOnPanel } from './final-counts.js';
import type { Rule } from './rules.js';
import type { Round, Size } from './trials.js';

/** Some rounds that are scored together, each with weights that have not seen its outcomes. */
export interface TrialSet {
  name: string;
  on: Rule[1];
  rounds: [Round, Weights][];
}

function setOf(
  name: string,
  on: Rule[1],
  folds: readonly Weights[],
  roundsOf: (random: Random, heldOut: HeldOut) => Round[],
): TrialSet {
  const random = new Random(1);
  const rounds = folds.flatMap((weights) => {
    const heldOut = weights.training.without.map((span) => span.split('..').map(toDay) as [number, number]);
    return roundsOf(random, heldOut).map((round): [Round, Weights] => [round, weights]);
  });
  return { name, on, rounds };
}

/** The countries of the European hub's benchmark. */
const HUB_COUNTRIES =
  /^(Belgium|Czechia|Denmark|France|Greece|Hungary|Iceland|Liechtenstein|Luxembourg|Malta|Norway|Portugal|Slovakia|Spain|Sweden|Switzerland)$/;

/** Series that chose none of the rules. */
export async function unseenSets(data: string, folds: readonly Weights[]): Promise<TrialSet[]> {
  const { notified, outpatients, hubs, pandemic } = await readSources(data);
  const respiratory = [...outpatients, ...hubs.filter(({ name }) => /rsv|flu_ed|sari/.test(name))];
  const [cases, deaths] = [pandemic[0], pandemic[2]].map((panel) => ({
    ...panel,
    places: new Map([...panel.places].filter(([country]) => !HUB_COUNTRIES.test(country))),
  }));
  const of = (name: string, on: Rule[1], panels: Panel[], size: Size): TrialSet =>
    setOf(name, on, folds, (random, heldOut) =>
      panels.flatMap((panel) => roundsOnPanel(random, panel, heldOut, size, on === 'panel')),
    );
  const unnamed = (panel: Panel): Panel => ({ ...panel, pathogen: undefined });
  return [
    of('notified', 'panel', notified.map(unnamed), [2, 12]),
    of('respiratory', 'panel', respiratory.map(unnamed), [3, 20]),
    of(
      'weekly, alone',
      'model',
      [...notified, ...respiratory].filter(({ pathogen }) => pathogen),
      [8, 2],
    ),
    of('daily cases', 'model', [cases], [40, 4]),
    of('daily deaths', 'deaths', [deaths], [30, 4]),
  ];
}

export async function benchmarkSets(data: string, folds: readonly Weights[]): Promise<TrialSet[]> {
  const sets: TrialSet[] = [];
  for (const folder of Object.keys(BENCHMARKS)) {
    const roundsOf = await readBenchmark(data, folder);
    const of = (name: string, on: Rule[1], size: Size): TrialSet =>
      setOf(name, on, folds, (random, heldOut) => roundsOf(random, heldOut, size));
    sets.push(
      ...(folder === 'hub'
        ? [of('hub cases', 'model', [40, 4]), of('hub deaths', 'deaths', [40, 4])]
        : [of(folder, 'panel', [12, 12])]),
    );
  }
  return sets;
}
