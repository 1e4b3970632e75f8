import type { Day } from '../../../base/dates.js';
import { messageOf } from '../../../base/errors.js';
import { range, sum } from '../../../base/numbers.js';
import { once } from '../../../base/once.js';
import { openDays, RECENT_PERIODS } from '../../series/horizon.js';
import { DRIVERS } from '../../series/names.js';
import { stepsAfter, stepsBetween } from '../../series/step.js';
import { TUNED } from '../../settings/tuned.js';
import { boostedTrees } from '../members/boosted-trees.js';
import { compartment } from '../members/compartment.js';
import { flatline } from '../members/flatline.js';
import type { Forecaster, Predictive, Skipped, Task } from '../members/forecaster.js';
import { remembered } from '../members/forecaster.js';
import { panelRegression } from '../members/panel-regression.js';
import { pretrained } from '../members/pretrained.js';
import { staged } from '../members/staged.js';

export type Weighted = [forecaster: Forecaster, weight: number];

/** Daily or weekly cases and admissions, the weekly ones of a panel, the flows that follow from them, and any monthly flow. */
type Kind = 'daily' | 'weekly' | 'panel' | 'following' | 'monthly';

/** Every member but the network, with its weight in each kind of series that it forecasts. One of weight 0 is only stored and scored. */
function otherMembers(hasTrees = true): [Forecaster, Partial<Record<Kind, number>>][] {
  const { compartment: ofModel, panel } = TUNED.weights;
  return [
    [compartment, { ...ofModel, panel: ofModel.weekly }],
    [panelRegression, { panel: hasTrees ? 0 : panel }],
    [boostedTrees, { panel: hasTrees ? panel : 0 }],
    [staged, { daily: 0, weekly: 0, panel: 0, following: 0 }],
    [flatline, { daily: 0, weekly: 0, panel: 0, following: 0, monthly: 0 }],
  ];
}

export const MEMBER_NAMES: readonly string[] = [pretrained, ...otherMembers().map(([one]) => one)].map(
  ({ name }) => name,
);

function kindOf({ context, flow }: Task): Kind {
  const { step } = context.series(flow);
  if (step === 'month') return 'monthly';
  if (!DRIVERS.some((driver) => driver === flow)) return 'following';
  return context.panelForecast(flow) ? 'panel' : step === 'day' ? 'daily' : 'weekly';
}

/** A flow's members and their weights, the network first. */
export function weightsOf(task: Task): Weighted[] {
  const kind = kindOf(task);
  const others = otherMembers(Boolean(task.context.panelForecast(task.flow)?.boostedCentres)).flatMap(
    ([forecaster, { [kind]: weight }]): Weighted[] => (weight === undefined ? [] : [[forecaster, weight]]),
  );
  return [[pretrained, Math.max(1 - sum(others.map(([, weight]) => weight)), 0)], ...others];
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
