import type { RunContext } from '../data/context.js';
import { DRIVERS, FLOWS, type Flow, isHospital } from '../series/names.js';
import { ClinicalProjection } from './clinical/projection.js';
import { combined, type FlowForecast } from './ensemble/ensemble.js';
import { askMembers, type FlowMembers } from './ensemble/members.js';
import type { Skipped, Task } from './members/forecaster.js';
import type { Tracking } from './tracking/tracking.js';

/** What a run expects of each flow, and the compartment model's course under that if it was fitted. */
export interface Ensemble {
  flows: FlowForecast[];
  /** That of the flow that Rt and the trend are of: the one that was tracked, or else the one that should have been. */
  leading: FlowForecast;
  projection: ClinicalProjection | undefined;
}

type StagedCurveOf = Task['stagedCurve'];

function notFitted({ causes }: Tracking, flow: Flow): Skipped {
  return { skipped: causes[flow] ?? `the model was not fitted to these ${flow}` };
}

/** Asks the members about each flow that a run can rest on. */
export function memberStep(context: RunContext, tracking: Tracking, stagedCurve?: StagedCurveOf): FlowMembers[] {
  return DRIVERS.flatMap((flow) => {
    const windowFit = [tracking.windowFit, tracking.admissions].find((fit) => fit?.series === flow);
    // A feed that has ended must not be forecast for ever.
    if (flow !== context.driver && !windowFit && (!context.has(flow) || context.series(flow).silence)) return [];
    return askMembers({
      context,
      flow,
      stagedCurve,
      trackedFit: windowFit ? { windowFit } : notFitted(tracking, flow),
    });
  });
}

/** Combines each flow's members. Deaths follow from the combined incidence, so their members are asked only now. */
export function ensembleStep(context: RunContext, tracking: Tracking, asked = memberStep(context, tracking)): Ensemble {
  const { windowFit } = tracking;
  const drivers = asked.map(combined);
  const projection = windowFit ? new ClinicalProjection(context, { ...tracking, windowFit }, drivers) : undefined;
  const forecastOf = (flow: Flow): FlowForecast | [] => {
    if (DRIVERS.some((driver) => driver === flow)) return drivers.find(({ task }) => task.flow === flow) ?? [];
    if (!context.has(flow) || (isHospital(flow) && context.series(flow).silence)) return [];
    const trackedFit = (flow === 'deaths' && projection?.deathFit) || notFitted(tracking, flow);
    return combined(askMembers({ ...asked[0].task, flow, trackedFit }));
  };
  const leading = drivers.find(({ task }) => task.flow === (windowFit?.series ?? context.driver)) as FlowForecast;
  return { flows: FLOWS.flatMap(forecastOf), leading, projection };
}
