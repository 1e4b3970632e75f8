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

/** The same quantiles, worked out once for each span of days. */
export function remembered(predictive: Predictive): Predictive {
  const known = new Map<number, number[]>();
  return (first, last) => {
    const key = 1000 * last + (last - first);
    return known.get(key) ?? (known.set(key, predictive(first, last)).get(key) as number[]);
  };
}
