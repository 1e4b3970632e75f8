import type { Day } from '../../src/base/dates.js';
import { groupBy } from '../../src/base/groups.js';
import { mean, sum } from '../../src/base/numbers.js';
import { combine } from '../../src/core/future/ensemble/ensemble.js';
import { periodQuantiles } from '../../src/core/future/ensemble/margins.js';
import { weightsOf } from '../../src/core/future/ensemble/members.js';
import type { Forecaster, Task } from '../../src/core/future/members/forecaster.js';
import { withWeights } from '../../src/core/future/members/pretrained/in-use.js';
import { staged } from '../../src/core/future/members/staged.js';
import { score } from '../../src/core/statistics/scores.js';
import type { TrialSet } from './sets.js';
import { type Trial, WEEKS_SCORED } from './trials.js';

/** One flow of one run: each member's quantiles of the weeks that are scored, and their outcomes, in effective counts. */
export interface Entry {
  set: string;
  task: Task;
  quantiles: Map<Forecaster, number[][]>;
  outcomes: number[];
}

function entryOf({ name, on }: TrialSet, { run, outcome }: Trial): Entry | [] {
  const own = on === 'deaths' ? run.ensemble.flows.find(({ task }) => task.flow === 'deaths') : run.ensemble.leading;
  if (!own) return [];
  const { task, members } = own;
  const observed = (end: Day): number => run.context.series(task.flow).observation.toCount(outcome(task.flow, end));
  const ends = run.context
    .horizon(task.flow)
    .ends.slice(0, WEEKS_SCORED)
    .filter((end) => observed(end) >= 0);
  const quantiles = members.flatMap(({ forecaster, prediction }) => {
    const predictive = forecaster === staged ? undefined : prediction();
    return typeof predictive === 'function'
      ? [[forecaster, ends.map((end) => periodQuantiles(task, predictive, end))] as const]
      : [];
  });
  return { set: name, task, quantiles: new Map(quantiles), outcomes: ends.map(observed) };
}

/** Makes every run of some sets, with the tuned numbers as they now stand. */
export async function entriesOf(sets: readonly TrialSet[]): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const set of sets)
    for (const [round, weights] of set.rounds)
      entries.push(
        ...(await withWeights(weights, async () => (await round()).flatMap((trial) => entryOf(set, trial)))),
      );
  return entries;
}

/** The log WIS of an entry's weeks, with the members' weights as they now stand. */
function scoreOf({ task, quantiles, outcomes }: Entry): number {
  const weighted = weightsOf(task).filter(([forecaster, weight]) => weight && quantiles.has(forecaster));
  if (!weighted.length) return 0;
  const total = sum(weighted.map(([, weight]) => weight));
  const byWeek = combine(
    weighted.map(([forecaster, weight]) => ({
      weight: weight / total,
      prediction: (week) => quantiles.get(forecaster)?.[week] ?? [],
    })),
  );
  return sum(outcomes.map((outcome, week) => score(byWeek(week, week), outcome).wisLog));
}

/** Each set's total score. */
export type Totals = Map<string, number>;

export function totalsOf(entries: readonly Entry[]): Totals {
  return new Map([...groupBy(entries, ({ set }) => set)].map(([set, own]) => [set, sum(own.map(scoreOf))]));
}

/** The mean over some sets of their scores relative to others, so that each set counts alike. */
export function relative(totals: Totals, to: Totals): number {
  return mean([...totals].map(([set, total]) => total / (to.get(set) ?? NaN)));
}
