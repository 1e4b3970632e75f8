import type { Day } from '../../../base/dates.js';
import { messageOf } from '../../../base/errors.js';
import { range, sum } from '../../../base/numbers.js';
import { once } from '../../../base/once.js';
import { openDays, RECENT_PERIODS } from '../../series/horizon.js';
import { DRIVERS } from '../../series/names.js';
import { stepsAfter, stepsBetween } from '../../series/step.js';
import { timeScaleOf } from '../../settings/outbreaks.js';
import { boostedTrees } from '../members/boosted-trees.js';
import { compartment } from '../members/compartment.js';
import { flatline } from '../members/flatline.js';
import type { Forecaster, Predictive, Skipped, Task } from '../members/forecaster.js';
import { byRecurrence, daysSinceLastCase, wavesOf } from '../members/history/waves.js';
import { panelRegression } from '../members/panel-regression.js';
import { seasonal } from '../members/seasonal.js';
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
const FADING_GENERATIONS = 2;

/** A smaller weight would change nothing, and would only put smoothing before the flat line where the model fails. */
const LEAST_WEIGHT = 0.05;

/** What the weights of a flow depend on. */
interface Evidence {
  /** The compartment model's weight beside the panel members, the trees' share of those, and the weight of smoothing. */
  model: number;
  trees: number;
  steady: number;
}

/** Daily or weekly cases and admissions, the flows that follow from them, such as deaths, and any monthly flow. */
type Kind = 'daily' | 'weekly' | 'following' | 'monthly';
type Weight = number | ((evidence: Evidence) => number);

/** Every member, with its weight in each kind of series that it forecasts. One of weight 0 is only stored and scored. */
export const MEMBERS: readonly [Forecaster, Partial<Record<Kind, Weight>>][] = [
  [compartment, { daily: ({ steady }) => 1 - steady, weekly: ({ model }) => model, following: 1 }],
  [panelRegression, { weekly: ({ model, trees }) => (1 - model) * (1 - trees) }],
  [boostedTrees, { weekly: ({ model, trees }) => (1 - model) * trees }],
  [smoothing, { daily: ({ steady }) => steady, weekly: 0, following: 0 }],
  [seasonal, { monthly: 1 }],
  [staged, { daily: 0, weekly: 0, following: 0 }],
  [flatline, { daily: 0, weekly: 0, following: 0, monthly: 0 }],
];

/** A flow's members and their weights. */
export function weightsOf({ context, flow }: Task): Weighted[] {
  const panel = context.panelForecast(flow);
  const series = context.series(flow);
  const alongside = panel ? 'weekly' : DRIVERS.some((driver) => driver === flow) ? 'daily' : 'following';
  const kind = series.step === 'month' ? 'monthly' : alongside;
  // Once an outbreak has stopped, the statistical members would keep its errors for months.
  const active = Math.exp(-daysSinceLastCase(series) / (FADING_GENERATIONS * timeScaleOf(context.region).mean));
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

/** What one member made of a flow. One that has no weight is asked only when its prediction is first read. */
export interface Member {
  forecaster: Forecaster;
  /** Its share of the forecast, so 0 if it was skipped; and whether it was meant to have one. */
  weight: number;
  isWanted: boolean;
  prediction(): Predictive | Skipped;
}

export interface FlowMembers {
  task: Task;
  members: Member[];
}

/** The same quantiles, worked out once for each span of days. */
export function remembered(predictive: Predictive): Predictive {
  const known = new Map<number, number[]>();
  return (first, last) => {
    const key = 1000 * last + (last - first);
    return known.get(key) ?? (known.set(key, predictive(first, last)).get(key) as number[]);
  };
}

/** The spans of days that a member is asked about. One that has a weight is also asked about what only the ensemble gives. */
function spansOf({ context, flow }: Task, isWanted: boolean): [first: Day, last: Day][] {
  const [horizon, series] = [context.horizon(flow), context.series(flow)];
  const { period, now, ends, hasDays, origin, furthest } = horizon;
  if (!isWanted) return ends.map((end) => openDays(horizon, series, end));
  const open = range(1 - RECENT_PERIODS, 0)
    .map((back) => stepsAfter(period, now, back))
    .filter((end) => end >= series.openFrom);
  const rolling = range(1, stepsBetween(period, origin, furthest)).map((ahead) => stepsAfter(period, origin, ahead));
  return [
    ...[...open, ...ends, ...rolling].map((end) => openDays(horizon, series, end)),
    ...(hasDays ? range(origin + 1, context.lastDay).map((day): [Day, Day] => [day, day]) : []),
  ];
}

/** A member's prediction. One that breaks on any span is skipped, so that the others carry on. */
function predictionOf(forecaster: Forecaster, task: Task, isWanted: boolean): Predictive | Skipped {
  try {
    const prediction = forecaster.predict(task);
    if ('skipped' in prediction) return prediction;
    const predictive = remembered(prediction);
    const isSound = spansOf(task, isWanted).every((span) =>
      predictive(...span).every((value, i, row) => value < Infinity && value >= (row[i - 1] ?? 0) - 1e-9),
    );
    return isSound ? predictive : { skipped: 'its quantiles are not finite and in order', isBroken: true };
  } catch (error) {
    return { skipped: `it broke (${messageOf(error)}); please report this, with the feed`, isBroken: true };
  }
}

/** A flow's members. Those that can forecast share the weight of those that cannot, and the flat line stands in for all. */
export function askMembers(task: Task, listed: readonly Weighted[] = weightsOf(task)): FlowMembers {
  const members = listed.map(([forecaster, weight]) => {
    const prediction = once(() => predictionOf(forecaster, task, weight > 0));
    return {
      forecaster,
      prediction,
      isWanted: weight > 0,
      weight: weight && !('skipped' in prediction()) ? weight : 0,
    };
  });
  const total = sum(members.map(({ weight }) => weight));
  if (total) return { task, members: members.map((one) => ({ ...one, weight: one.weight / total })) };
  const standIn = {
    forecaster: flatline,
    weight: 1,
    isWanted: true,
    prediction: once(() => remembered(flatline.predict(task) as Predictive)),
  };
  return { task, members: [...members.filter(({ forecaster }) => forecaster !== flatline), standIn] };
}
