import type { RunContext } from '../../present/context.js';
import type { Driver, Flow } from '../../series/names.js';
import { FLOWS, isHospital } from '../../series/names.js';
import { silence } from '../../series/treat.js';
import { ClinicalProjection } from '../clinical/projection.js';
import type { Task } from '../members/forecaster.js';
import type { Tracking } from './tracking.js';

/** The flow that Rt and the trend are of: the one that was tracked, or else the one that should have been. */
export function leadingFlow(context: RunContext, { windowFit }: Tracking): Driver {
  return windowFit ? windowFit.series : context.driver;
}

/** A task for each flow that is to be forecast, and the tracked model's projection if it was fitted. */
export function tasksOf(context: RunContext, tracking: Tracking): { tasks: Task[]; projection?: ClinicalProjection } {
  const { windowFit, causes } = tracking;
  const projection = windowFit ? new ClinicalProjection(context, { ...tracking, windowFit }) : undefined;
  // A hospital's feed that has ended must not be forecast for ever.
  const hasEnded = (flow: Flow): boolean =>
    flow !== context.driver && (isHospital(flow) || flow === 'cases') && Boolean(silence(context.series(flow)));
  const tasks = FLOWS.filter((flow) => context.observations[flow].length && !hasEnded(flow)).map((flow) => ({
    context,
    flow,
    trackedFit: projection?.fitOf(flow) ?? { skipped: causes[flow] ?? `the model was not fitted to these ${flow}` },
  }));
  return { tasks, projection };
}
