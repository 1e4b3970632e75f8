import { DRIVERS } from '../../series/names.js';
import { boostedTrees } from '../members/boosted-trees.js';
import { compartment } from '../members/compartment.js';
import { flatline } from '../members/flatline.js';
import type { Forecaster, Task } from '../members/forecaster.js';
import { byRecurrence, lullOf, wavesOf } from '../members/history/waves.js';
import { panelRegression } from '../members/panel-regression.js';
import { smoothing, smoothingWeight } from '../members/smoothing.js';
import { staged } from '../members/staged.js';

export type Weighted = [forecaster: Forecaster, weight: number];

/** Chosen on the weekly benchmarks, and on real and simulated outbreaks. */
const WEEKLY_WEIGHTS = {
  /** The compartment model's, and that in a place's first wave with no others to learn from. */
  compartment: 0.15,
  firstWaveAlone: 0.75,
  /** A deterministic model needs large numbers: it has half of the first weight at this many a week. */
  halfAt: 200,
  /** The trees' share of the rest. */
  trees: 0.7,
} as const;

/** The generations without a case in which the statistical members' weight falls by a factor of e. */
const LULL_GENERATIONS = 2;

/** A smaller weight would change nothing, and would only put smoothing before the flat line where the model fails. */
const LEAST_WEIGHT = 0.05;

/** What the weights of a flow depend on. */
interface Evidence {
  /** The compartment model's weight beside the panel members, the trees' share of those, and the weight of smoothing. */
  model: number;
  trees: number;
  steady: number;
}

/** Daily or weekly cases and admissions, and the flows that follow from them, such as deaths. */
type Kind = 'daily' | 'weekly' | 'following';
type Weight = number | ((evidence: Evidence) => number);

/** Every member, with its weight in each kind of series that it forecasts. One of weight 0 is only stored and scored. */
export const MEMBERS: readonly [Forecaster, Partial<Record<Kind, Weight>>][] = [
  [compartment, { daily: ({ steady }) => 1 - steady, weekly: ({ model }) => model, following: 1 }],
  [panelRegression, { weekly: ({ model, trees }) => (1 - model) * (1 - trees) }],
  [boostedTrees, { weekly: ({ model, trees }) => (1 - model) * trees }],
  [smoothing, { daily: ({ steady }) => steady, weekly: 0, following: 0 }],
  [staged, { daily: 0, weekly: 0, following: 0 }],
  [flatline, { daily: 0, weekly: 0, following: 0 }],
];

/** A flow's members and their weights. */
export function membersOf({ context, flow }: Task): Weighted[] {
  const panel = context.panelForecast(flow);
  const kind = panel ? 'weekly' : DRIVERS.some((driver) => driver === flow) ? 'daily' : 'following';
  const series = context.series(flow);
  // Once an outbreak has stopped, the statistical members would keep its errors for months.
  const active = Math.exp(-lullOf(series) / (LULL_GENERATIONS * context.generation.mean));
  const steady = kind === 'daily' ? active * smoothingWeight(series) : 0;
  const { compartment: most, firstWaveAlone, halfAt, trees } = WEEKLY_WEIGHTS;
  const level = panel ? Math.exp(panel.centres[0]) : Infinity;
  const among = most / (1 + halfAt / level);
  const alone = 1 - active * (1 - firstWaveAlone);
  const evidence = {
    model: panel ? byRecurrence(wavesOf(series), among + panel.alone * (alone - among), among) : among,
    trees: panel?.boostedCentres ? trees : 0,
    steady: steady < LEAST_WEIGHT ? 0 : steady,
  };
  return MEMBERS.flatMap(([forecaster, { [kind]: weight }]): Weighted[] =>
    weight === undefined ? [] : [[forecaster, typeof weight === 'number' ? weight : weight(evidence)]],
  );
}
