import type { Day } from '../../../../base/dates.js';
import { clamp, range, sum } from '../../../../base/numbers.js';
import type { RunContext } from '../../../data/context.js';
import { DAYS_TO_DEATH, DEATH_SHIFT } from '../../../models/dynamics/deaths.js';
import type { Steering, TrackedModel } from '../../../models/dynamics/tracked-model.js';
import type { Curve } from '../../../series/counts.js';
import { TUNED } from '../../../settings/tuned.js';
import { logScaleOn } from './parameters.js';
import { LOG_R } from './problem.js';
import type { WindowFit } from './window-fit.js';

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
  const reportedPerCase = windowFit.reportingRatio / tracked.caseShare;
  return {
    incidence: curve(trajectory.cases, reportedPerCase),
    severe: curve(trajectory.severe),
    population: tracked.population,
  };
}

/** The forecast's transmission: R returns from today's value to 1, and depletion acts on top. */
export function expectedSteering(tracked: TrackedModel, { logR, to }: WindowFit): Steering {
  const cap = TUNED.projection.cap * tracked.generationRatio;
  const today = cap * Math.tanh(logR / cap);
  return (day) => {
    tracked.model.transmissionScale *= Math.exp(today * Math.exp((to - day) / TUNED.projection.memoryDays) - logR);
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
