import type { Day } from '../../../base/dates.js';
import { DAYS_TO_DEATH } from '../../clinical/beds.js';
import type { RunContext } from '../../run/context.js';
import { HORIZON_DAYS } from '../../run/horizon.js';
import { LONGEST_PAUSE } from '../../series/counts.js';
import type { Driver } from '../../series/names.js';
import type { Treated } from '../../series/treat.js';
import { averaged } from '../panel/prediction.js';
import { POOL } from '../panel/settings.js';
import { MORTALITY } from './mortality.js';
import type { Projection } from './projection.js';
import { expectedSteering, project } from './projection.js';
import type { Track } from './window-fit.js';
import { fitTrack, isAbsurd } from './window-fit.js';

/** Deaths and beds look this far past a day at severe prevalence. */
export const LOOKAHEAD_DAYS = Math.max(...MORTALITY.shifts) + DAYS_TO_DEATH;

export function forecastProjection(context: RunContext, track: Track, lastDay: Day = context.lastDay): Projection {
  return project(context.tracked, track, lastDay + LOOKAHEAD_DAYS, expectedSteering(context.tracked, track));
}

/** Why a series is too old to fit; undefined if it is not. */
export function silence({ name, lastReport, openFrom }: Treated): string | undefined {
  const days = openFrom - 1 - lastReport;
  return days > LONGEST_PAUSE ? `there has been no usable report of ${name} for ${days} days` : undefined;
}

/** Fits the model core to a flow's last weeks, or says why it cannot. */
export function trackFlow(context: RunContext, name: Driver, phaseStarts: readonly Day[]): Track | string {
  const track = silence(context.series(name)) ?? fitTrack(context.tracked, context.series(name), phaseStarts);
  if (typeof track === 'string') return track;
  const prospect = context.prospect(name);
  const lastDay = prospect ? prospect.lastDay + 7 * POOL.ahead : context.asOf + HORIZON_DAYS;
  const projection = forecastProjection(context, track, lastDay);
  if (isAbsurd(track, projection, lastDay + LOOKAHEAD_DAYS))
    return `no possible course of the model gives these ${name}; check the population`;
  return prospect ? { ...track, average: averaged(prospect, projection.cases) } : track;
}
