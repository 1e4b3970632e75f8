import type { Curve } from '../../series/counts.js';
import { countQuantiles } from '../../statistics/quantiles.js';
import { aboutCurve } from './about-curve.js';
import { DEATH_ERRORS, deathSd } from './compartment/errors.js';
import { expectedDeaths } from './compartment/mortality.js';
import { forecastProjection } from './compartment/projection.js';
import type { TrackedFit } from './compartment/tracked-fit.js';
import type { Forecaster, Predictive, Task } from './forecaster.js';
import { weeksAhead } from './forecaster.js';
import { outbreakAge, youngSd } from './history/age.js';
import { expectedReports } from './reports.js';

function ofDeaths(
  task: Task,
  { mortality, severe, most, inheritedSd }: Extract<TrackedFit, { severe: Curve }>,
): Predictive {
  const { pattern, centre } = mortality;
  const age = outbreakAge(task.context.series(task.context.driver));
  const expected = expectedReports(task, expectedDeaths(mortality, severe, most), pattern);
  return (first, last) => {
    const noise = pattern.noise * DEATH_ERRORS.ofNoise ** (Math.log(last - first + 1) / Math.log(7));
    const [weeks, count] = [weeksAhead(first, last, centre + 3), expected(first, last)];
    const sd = Math.hypot(deathSd(mortality, weeks), noise, inheritedSd((first + last) / 2), youngSd(age, weeks));
    // With nobody left who is ill, it no longer matters how uncertain the fatality is.
    const share = Math.min((7 * count) / (last - first + 1) / DEATH_ERRORS.fewest, 1);
    return countQuantiles(count, Math.max(share * sd, DEATH_ERRORS.base), 1, DEATH_ERRORS);
  };
}

/** The compartment model as tracked through the last twelve weeks, run on with transmission that fades toward a resting level. */
export const compartment: Forecaster = {
  name: 'compartment',
  method: 'model',
  predict(task) {
    const fit = task.trackedFit;
    if ('skipped' in fit) return fit;
    if ('mortality' in fit) return ofDeaths(task, fit);
    return aboutCurve(task, forecastProjection(task.context, fit.windowFit).incidence, fit.windowFit.pattern);
  },
};
