import { roundTo } from '../../../base/numbers.js';
import type { StagedCurve } from '../../past/staged-run.js';
import type { RunContext } from '../../present/context.js';
import type { Flow } from '../../series/names.js';
import type { QuantileForecast } from '../../series/quantile-forecast.js';
import { allMembersOf } from '../ensemble/ensemble.js';
import type { Skipped } from '../members/forecaster.js';
import { tasksOf } from '../tracking/tasks.js';
import type { Tracking } from '../tracking/tracking.js';
import { weeklyBand } from './bands.js';

/** One member's weekly forecast of one flow. */
export interface MemberForecast {
  member: string;
  target: Flow;
  weight: number;
  band: QuantileForecast | Skipped;
}

/** What each member would have published alone. */
export function memberStep(context: RunContext, tracking: Tracking, stagedCurve: StagedCurve | null): MemberForecast[] {
  return tasksOf(context, tracking).tasks.flatMap((task) =>
    allMembersOf({ ...task, stagedCurve }).map(({ forecaster, weight, prediction }) => ({
      member: forecaster.name,
      target: task.flow,
      weight: roundTo(weight, 4),
      band: 'skipped' in prediction ? prediction : weeklyBand(task, prediction, forecaster.method),
    })),
  );
}
