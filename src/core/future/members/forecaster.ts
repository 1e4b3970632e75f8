import type { Day } from '../../../base/dates.js';
import type { RunContext } from '../../data/context.js';
import type { StagedCurve } from '../../past/staged-run.js';
import type { Flow } from '../../series/names.js';
import type { Method } from '../../series/quantile-forecast.js';
import type { TrackedFit } from './compartment/tracked-fit.js';

/** What a member is asked to forecast, with all that the run has fitted so far. */
export interface Task {
  context: RunContext;
  flow: Flow;
  trackedFit: TrackedFit | Skipped;
  /** It is fitted only if a member asks for it. */
  stagedCurve?(): StagedCurve | null;
}

/** The quantiles, at the hubs' 23 levels and not yet rounded, of what a flow will report from one day to another. */
export type Predictive = (first: Day, last: Day) => number[];

export interface Skipped {
  /** Why there is no forecast, as a clause. */
  skipped: string;
  /** Set where that is a fault of the member's, and no want of data. */
  isBroken?: true;
}

/** A member of the ensemble. */
export interface Forecaster {
  name: string;
  method: Method;
  predict(task: Task): Predictive | Skipped;
}

/** How far ahead the middle of some days is: the week that follows the last report is 1. */
export function weeksAhead(first: Day, last: Day, lastReport: Day): number {
  return ((first + last) / 2 - lastReport + 3.5) / 7;
}
