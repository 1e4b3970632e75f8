import type { Day } from '../../../../base/dates.js';
import { clamp, range, sum } from '../../../../base/numbers.js';
import type { RunContext } from '../../../data/context.js';
import { DAYS_TO_DEATH, DEATH_SHIFT } from '../../../models/dynamics/deaths.js';
import type { Steering, TrackedModel } from '../../../models/dynamics/tracked-model.js';
import type { Curve } from '../../../series/counts.js';
import type { Waves } from '../history/waves.js';
import { byPersistence, byRecurrence } from '../history/waves.js';
import { logScaleOn } from './parameters.js';
import { LOG_R } from './problem.js';
import type { WindowFit } from './window-fit.js';

/** Chosen on the European hub's daily forecasts of 2021-22, which are of recurrent waves. */
const PROJECTION = {
  /** Today's log R is capped softly at this: extreme values are partly noise and never last. */
  cap: 0.9,
  /** The time constant with which today's R is forgotten. */
  memoryDays: 42,
  /** Where log R settles at one case per thousand people a week. */
  rest: 0.055,
  /** Its fall for each e-fold of incidence above that: people and governments react to risk. */
  feedback: 0.1,
  /** It is above 0 by at most this for each e-fold that incidence lies below the flow's usual count. */
  rebound: 0.2,
  /** The share of the last week's residual that carries into the forecast. */
  anchor: 0.7,
} as const;

/** Chosen on real and simulated outbreaks, and on COVID-19's first months. */
const FIRST_WAVE = {
  memoryDays: 18,
  /** The soft cap of a log R below 0: an outbreak that is brought under control does fall that fast. */
  fallCap: 2,
  /** Where log R is heading in a flow that stands far above its lowest level, and the `excess` over which that sets in. */
  rest: -0.75,
  excess: [Math.log(2), 2],
} as const;

/** A window fit run on into the future. Days outside the run take its nearest end. */
export interface Projection {
  /** The reported cases or admissions, without the weekday pattern. */
  incidence: Curve;
  severe: Curve;
}

/** The model's own, with the people that it was run in. */
interface ModelProjection extends Projection {
  population: number;
}

/** Runs a window fit to `lastDay`. From its last report on, `steer` may change the transmission that it finds set. */
export function project(tracked: TrackedModel, windowFit: WindowFit, lastDay: Day, steer: Steering): ModelProjection {
  const { origin } = windowFit;
  const trajectory = tracked.run(origin, lastDay, (day, state, susceptibleShare) => {
    tracked.model.transmissionScale = Math.exp(logScaleOn(windowFit, day));
    if (day >= windowFit.to) steer(day, state, susceptibleShare);
  });
  const curve =
    (values: Float64Array, scale = 1): Curve =>
    (day) =>
      scale * values[clamp(day - origin.day, 0, values.length - 1)];
  const reportedPerCase =
    (windowFit.reportingRatio / tracked.caseShare) * Math.exp(PROJECTION.anchor * windowFit.residual);
  return {
    incidence: curve(trajectory.cases, reportedPerCase),
    severe: curve(trajectory.severe),
    population: tracked.population,
  };
}

/** Where log R settles in a recurrent flow. */
function recurrentRest(tracked: TrackedModel, windowFit: WindowFit, { usual }: Waves): number {
  const { rest, feedback, rebound } = PROJECTION;
  const week = windowFit.week + 1;
  const incidence = clamp(Math.log((1000 * week) / (tracked.population * tracked.perCase(windowFit.series))), -3, 4);
  return Math.min(rest - feedback * incidence, rebound * Math.max(Math.log((usual + 1) / week), 0));
}

/**
 * The forecast's transmission: R fades from today's value to a level that the flow's own history sets, and depletion acts
 * on top. That level is above 1 only in a flow that has come back before, and is now below its usual count.
 */
export function expectedSteering(tracked: TrackedModel, windowFit: WindowFit): Steering {
  const { waves, smoothingWeight, logR, to } = windowFit;
  const cap =
    byRecurrence(waves, logR < 0 ? FIRST_WAVE.fallCap : PROJECTION.cap, PROJECTION.cap) * tracked.generationRatio;
  const today = cap * Math.tanh(logR / cap);
  const scale = tracked.generationRatio * (1 - smoothingWeight);
  const settled = scale * byRecurrence(waves, 0, recurrentRest(tracked, windowFit, waves));
  const [from, until] = FIRST_WAVE.excess;
  const ending = scale * byPersistence(waves, FIRST_WAVE.rest * clamp((waves.excess - from) / (until - from), 0, 1), 0);
  const memoryDays = byPersistence(waves, FIRST_WAVE.memoryDays, PROJECTION.memoryDays);
  return (day) => {
    const kept = Math.exp((to - day) / memoryDays);
    tracked.model.transmissionScale *= Math.exp(settled + today * kept + ending * (1 - kept) - logR);
  };
}

/** Deaths and beds look this far past a day at severe prevalence. */
export const LOOKAHEAD_DAYS = Math.max(...DEATH_SHIFT.values) + DAYS_TO_DEATH;

/** Each later step of a run asks for the same projection. */
const projections = new WeakMap<WindowFit, { tracked: TrackedModel; last: Day; projection: ModelProjection }>();

export function forecastProjection(
  context: RunContext,
  windowFit: WindowFit,
  lastDay: Day = context.lastDay,
): ModelProjection {
  const last = Math.max(lastDay, context.horizon(windowFit.series).furthest) + LOOKAHEAD_DAYS;
  const known = projections.get(windowFit);
  if (known?.tracked === context.tracked && known.last === last) return known.projection;
  const projection = project(context.tracked, windowFit, last, expectedSteering(context.tracked, windowFit));
  projections.set(windowFit, { tracked: context.tracked, last, projection });
  return projection;
}

/** Whether a fit, run on to `lastDay`, has left what the model can represent, as when cases outnumber the people. */
export function isAbsurd(
  { from, logR }: WindowFit,
  { incidence, severe, population }: ModelProjection,
  lastDay: Day,
): boolean {
  const isCount = (value: number): boolean => value >= 0 && value < Infinity;
  return !(
    Number.isFinite(logR) &&
    logR <= LOG_R[1] + 1 &&
    sum(range(from, lastDay).map(incidence)) <= population &&
    range(from, lastDay).every((day) => isCount(incidence(day)) && isCount(severe(day)))
  );
}
