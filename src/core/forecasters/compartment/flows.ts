import type { Day } from '../../../base/dates.js';
import { DAYS_TO_DEATH, DEATH_SHIFT } from '../../dynamics/deaths.js';
import type { RunContext } from '../../run/context.js';
import { HORIZON_DAYS, MOST_WEEKS_AHEAD } from '../../run/horizon.js';
import type { Driver } from '../../series/names.js';
import { silence } from '../../series/treat.js';
import { averaged } from '../panel/prediction.js';
import type { Projection } from './projection.js';
import { expectedSteering, project } from './projection.js';
import type { WindowFit } from './window-fit.js';
import { fitWindow, isAbsurd } from './window-fit.js';

/** Deaths and beds look this far past a day at severe prevalence. */
export const LOOKAHEAD_DAYS = Math.max(...DEATH_SHIFT.values) + DAYS_TO_DEATH;

export function forecastProjection(
  context: RunContext,
  windowFit: WindowFit,
  lastDay: Day = context.lastDay,
): Projection {
  return project(context.tracked, windowFit, lastDay + LOOKAHEAD_DAYS, expectedSteering(context.tracked, windowFit));
}

/** Fits the model core to a flow's last weeks, or says why it cannot. */
export function fitFlow(context: RunContext, name: Driver, phaseStarts: readonly Day[]): WindowFit | string {
  const windowFit = silence(context.series(name)) ?? fitWindow(context.tracked, context.series(name), phaseStarts);
  if (typeof windowFit === 'string') return windowFit;
  const panelForecast = context.panelForecast(name);
  const lastDay = panelForecast ? panelForecast.lastDay + 7 * MOST_WEEKS_AHEAD : context.asOf + HORIZON_DAYS;
  const projection = forecastProjection(context, windowFit, lastDay);
  if (isAbsurd(windowFit, projection, lastDay + LOOKAHEAD_DAYS))
    return `no possible course of the model gives these ${name}; check the population`;
  return panelForecast ? { ...windowFit, average: averaged(panelForecast, projection.incidence) } : windowFit;
}
