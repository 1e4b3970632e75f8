import { range } from '../../../base/numbers.js';
import { quote } from '../../../base/text.js';
import type { RunContext } from '../../data/context.js';
import { LONGEST_PAUSE } from '../../series/counts.js';
import { type Ensemble, ensembleStep } from '../flows.js';
import type { Tracking } from '../tracking/tracking.js';
import { trackingStep } from '../tracking/tracking.js';
import type { StartingPoint } from './futures.js';
import { fromFit } from './futures.js';
import type { Isolation } from './isolation.js';
import { isolationOf, releasable } from './isolation.js';
import type { Outcome } from './outcomes.js';
import { ASK_ISOLATION, comparePlans, lacksIsolation } from './outcomes.js';

/** Where plans start from after a fit; undefined if tracking failed. */
export function startingPoint(
  context: RunContext,
  tracking: Tracking,
  isolation: Isolation | undefined,
  ensemble?: Ensemble,
): StartingPoint | undefined {
  const { windowFit } = tracking;
  if (!windowFit) return undefined;
  const { flows } = ensemble ?? ensembleStep(context, tracking);
  return fromFit(context, { ...tracking, windowFit }, flows, isolation && releasable(isolation));
}

/** The same from each fit of the last week, oldest first, and at least two. All count their days from today. */
export function weekOfPoints(
  context: RunContext,
  tracking: Tracking,
  isolation: Isolation | undefined,
): (StartingPoint | undefined)[] {
  const { reported, firstDay, lastReport } = context.series();
  const reports = range(lastReport - LONGEST_PAUSE, lastReport - 1).filter((day) => reported[day - firstDay]);
  const week = reports.filter((day) => day > lastReport - 7);
  const earlier = (week.length ? week : reports.slice(-1)).map((day) => {
    const then = context.until(day);
    return trackingStep(then);
  });
  return [...earlier, tracking].map((one) => startingPoint(context, one, isolation));
}

export interface Scenarios {
  outcomes: Outcome[];
  warnings: string[];
}

/** The outcomes of the plans in the region's own file. */
export function scenarioStep(context: RunContext, tracking: Tracking, ensemble: Ensemble): Scenarios {
  const { beds, scenarios } = context.region;
  const point = startingPoint(context, tracking, isolationOf(context, scenarios), ensemble);
  if (!point)
    return {
      outcomes: [],
      warnings: [
        `Plans need the tracked model, ${context.whyNoModel() ? `but ${context.whyNoModel()}` : 'which failed'}.`,
      ],
    };
  const unknown = scenarios.plans.filter((plan) => lacksIsolation(point, plan));
  const outcomes = comparePlans(
    point,
    beds,
    scenarios.plans.filter((plan) => !unknown.includes(plan)),
    scenarios.days,
  );
  const warnings = unknown.map(
    ({ name }) => `${quote(name)} is left out, since nothing recent says how many are in isolation. ${ASK_ISOLATION}`,
  );
  outcomes[0].warnings.push(...warnings);
  return { outcomes, warnings };
}
