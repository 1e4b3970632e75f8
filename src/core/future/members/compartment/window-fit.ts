import type { Day } from '../../../../base/dates.js';
import type { TrackedModel } from '../../../models/dynamics/tracked-model.js';
import { leastSquares } from '../../../models/fit/least-squares.js';
import { LEAST_DAYS } from '../../../present/rt/growth-curve.js';
import type { Series } from '../../../series/series.js';
import { weekEnding, wholeTotal } from '../../../series/weeks.js';
import { TUNED } from '../../../settings/tuned.js';
import type { FittedParameters } from './parameters.js';
import { WindowProblem, windowDays } from './problem.js';

/** The model core, fitted to the last weeks of cases. Plain JSON. */
export interface WindowFit extends FittedParameters {
  /** The first and last day of the data that were fitted. */
  from: Day;
  to: Day;
  /** On the last day: log R_ef, the fitted week's cases, and the log of the reported week's over them. */
  logR: number;
  week: number;
  residual: number;
  converged: boolean;
  iterations: number;
}

const POOR_RESIDUAL = Math.log(1.5);
/** In Poisson's standard deviations. */
const CHANCE_RESIDUAL = 3;
const WORST_RESIDUAL = Math.log(3);
/** The window that is tried where no course leads through the whole one, as from a run of zeros to a wave. */
const SHORT_WINDOW_DAYS = 35;

function fitUnder(window: WindowProblem, walk: number): WindowFit {
  const { from, to } = window;
  const solution = leastSquares(window.problem(walk));
  const candidate = window.parametersOf(solution.parameters);
  const fitted = window.fitted(solution.parameters);
  return {
    ...candidate,
    from,
    to,
    logR: window.lastLogR(candidate),
    week: wholeTotal(weekEnding(fitted, to)),
    residual: window.lastResidual(fitted),
    converged: solution.converged,
    iterations: solution.iterations,
  };
}

/** An outbreak from almost nothing is faster than the usual walk allows, and would pass for a run of outliers. */
function fitOf(window: WindowProblem, usual: number): WindowFit {
  const windowFit = fitUnder(window, usual);
  const isChance = Math.abs(windowFit.residual) * Math.sqrt(windowFit.week + 5) < CHANCE_RESIDUAL;
  return Math.abs(windowFit.residual) > POOR_RESIDUAL && !isChance
    ? fitUnder(window, 4 * TUNED.tracking.walk)
    : windowFit;
}

/** Fits the model to a flow's last weeks, or says why it cannot. */
export function fitWindow(tracked: TrackedModel, incidence: Series): WindowFit | string {
  const days = windowDays(incidence);
  if (days.length < LEAST_DAYS) return `it needs ${LEAST_DAYS} days of ${incidence.name}, and has ${days.length}`;
  const fitTo = (own: readonly Day[]): WindowFit =>
    fitOf(
      new WindowProblem(tracked, incidence, own),
      TUNED.tracking[incidence.name === 'admissions' ? 'admissionsWalk' : 'walk'],
    );
  let windowFit = fitTo(days);
  const recent = days.filter((day) => day > incidence.lastReport - SHORT_WINDOW_DAYS);
  if (Math.abs(windowFit.residual) > WORST_RESIDUAL && recent.length >= LEAST_DAYS && recent.length < days.length)
    windowFit = fitTo(recent);
  return Math.abs(windowFit.residual) > WORST_RESIDUAL
    ? `the model misses the last week of ${incidence.name} by more than a factor of 3`
    : windowFit;
}
