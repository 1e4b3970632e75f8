import type { Day } from '../../../base/dates.js';
import { range, sum } from '../../../base/numbers.js';
import type { TrackedModel } from '../../dynamics/tracked-model.js';
import { leastSquares } from '../../fit/least-squares.js';
import type { Window } from '../../fit/stage.js';
import { growthErrors, RT } from '../../rt/rt.js';
import type { Treated } from '../../series/treat.js';
import type { WeekPattern } from '../../series/weekdays.js';
import type { Average } from '../panel/prediction.js';
import { TRACKING } from '../settings.js';
import { habitOf } from '../smoothing.js';
import type { Path } from './parameters.js';
import type { Prior } from './problem.js';
import { LOG_R, TrackingWindow, windowDays } from './problem.js';
import type { Projection } from './projection.js';

/** The model core, fitted to the last weeks of cases. Plain JSON. */
export interface Track extends Path {
  /** The say of the flow's own history, beside the usual course of epidemics. */
  steadiness?: number;
  /** The model's, where that is not 1: errors in log R grow with the generation time. */
  pace?: number;
  /** The first and last day of the data that were fitted. */
  from: Day;
  to: Day;
  pattern: WeekPattern;
  /** On the last day: log R_ef, the fitted week's cases, and the log of the reported week's over them. */
  logR: number;
  week: number;
  misfit: number;
  /** The standard error of the growth rate on each day from `from`. Runs of 0.1.0 have none. */
  growthErrors?: number[];
  /** The known days on each side of the last long gap. */
  gap?: Window;
  /** For weekly counts: the forecast that it is a member of, and that it is scaled to follow. */
  average?: Average;
  converged: boolean;
  iterations: number;
}

const POOR_MISFIT = Math.log(1.5);
/** In Poisson's standard deviations. */
const CHANCE_MISFIT = 3;
const WORST_MISFIT = Math.log(3);

const MIN_DAYS = 10;

function trackOf(window: TrackingWindow, prior: Prior): Track {
  const { from, to, pattern } = window;
  const solution = leastSquares(window.problem(prior));
  const path = window.pathOf(solution.parameters);
  const fitted = window.fitted(solution.parameters);
  return {
    ...path,
    steadiness: prior.steadiness,
    from,
    to,
    pattern,
    logR: window.lastLogR(path),
    week: sum(range(to - 6, to).map(fitted)),
    misfit: window.lastMisfit(fitted),
    growthErrors: growthErrors(solution, (parameters) => window.fitted(parameters), window),
    converged: solution.converged,
    iterations: solution.iterations,
  };
}

/** Whether a track, run on to `lastDay`, has left what the model can represent, as when cases outnumber the people. */
export function isAbsurd({ from, logR }: Track, { cases, severe }: Projection, lastDay: Day): boolean {
  const isCount = (value: number): boolean => value >= 0 && value < Infinity;
  return !(
    Number.isFinite(logR) &&
    logR <= LOG_R[1] + 1 &&
    range(from, lastDay).every((day) => isCount(cases(day)) && isCount(severe(day)))
  );
}

/** Fits the track, or says why it cannot. Transmission may jump on `phaseStarts`. */
export function fitTrack(tracked: TrackedModel, cases: Treated, phaseStarts: readonly Day[]): Track | string {
  const days = windowDays(cases);
  if (days.length < MIN_DAYS) return `it needs ${MIN_DAYS} days of ${cases.name}, and has ${days.length}`;
  const window = new TrackingWindow(tracked, cases, days, phaseStarts);
  let track = trackOf(window, {
    walk: cases.name === 'admissions' ? TRACKING.admissionsWalk : TRACKING.walk,
    steadiness: habitOf(cases).weight,
  });
  // An outbreak from almost nothing is faster than the usual walk allows, and would pass for a run of outliers.
  const isChance = Math.abs(track.misfit) * Math.sqrt(track.week + 5) < CHANCE_MISFIT;
  if (Math.abs(track.misfit) > POOR_MISFIT && !isChance)
    track = trackOf(window, { walk: 4 * TRACKING.walk, steadiness: 0 });
  const resumed = days.findLastIndex((day, i) => day - days[i - 1] > RT.days);
  if (resumed > 0) track.gap = { from: days[resumed - 1], to: days[resumed] };
  return Math.abs(track.misfit) > WORST_MISFIT
    ? `the model misses the last week of ${cases.name} by more than a factor of 3`
    : { ...track, ...(tracked.pace !== 1 && { pace: tracked.pace }) };
}
