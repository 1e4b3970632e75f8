import { roundTo } from '../../../base/numbers.js';
import type { DataWarning } from '../../series/counts.js';
import type { Flow } from '../../series/names.js';
import type { QuantileForecast } from '../../series/quantile-forecast.js';
import type { FlowMembers } from '../ensemble/members.js';
import type { Ensemble } from '../flows.js';
import { compartment } from '../members/compartment.js';
import type { Skipped } from '../members/forecaster.js';
import { periodForecast } from './quantile-forecasts.js';

/** One member's forecast of one flow's weeks or months. */
export interface MemberForecast {
  member: string;
  target: Flow;
  weight: number;
  forecast: QuantileForecast | Skipped;
}

/** What each member would have published alone. */
export function memberForecasts({ flows }: Ensemble): MemberForecast[] {
  return flows.flatMap(({ task, members }) =>
    members.map(({ forecaster, weight, prediction }) => {
      const own = prediction();
      const forecast = 'skipped' in own ? { skipped: own.skipped } : periodForecast(task, own, forecaster.method);
      return { member: forecaster.name, target: task.flow, weight: roundTo(weight, 4), forecast };
    }),
  );
}

/** Of each member that broke, or that should have had a weight. Tracking tells why the compartment model has no fit. */
export function memberWarnings(flows: readonly FlowMembers[]): DataWarning[] {
  return flows.flatMap(({ task: { flow }, members }) =>
    members.flatMap(({ forecaster, isWanted, prediction }) => {
      const own = prediction();
      if (!('skipped' in own) || !(own.isBroken || (isWanted && forecaster !== compartment))) return [];
      const message = `The forecast of ${flow} does without its member ${forecaster.name}: ${own.skipped}.`;
      return { kind: 'member', series: flow, date: null, message };
    }),
  );
}
