import { fromFit, type StartingPoint } from '../scenarios/futures.js';
import { comparePlans, type Outcome } from '../scenarios/outcomes.js';
import type { RunContext } from './context.js';
import { isolatedShareOver } from './phase-step.js';

import type { Tracking } from './tracking-step.js';

/** Where plans start from after a fit; undefined if tracking failed. */
export function startingPoint(
  context: RunContext,
  { track, ...rest }: Tracking,
  isolatedNow: number | undefined,
): StartingPoint | undefined {
  return track
    ? fromFit(context, { ...rest, track }, isolatedNow ?? isolatedShareOver(context, context.asOf - 13, context.asOf))
    : undefined;
}

/** The outcomes of the plans in the region's own file. */
export function scenarioStep(context: RunContext, tracking: Tracking): Outcome[] {
  const { beds, scenarios } = context.region;
  const point = startingPoint(context, tracking, scenarios.isolatedNow);
  return point ? comparePlans(point, beds, scenarios.plans, scenarios.days) : [];
}
