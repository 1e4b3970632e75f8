import { HOLIDAY } from '../../data/clean/holidays.js';
import { growthOf } from '../../present/rt/present.js';
import type { Curve } from '../../series/counts.js';
import { weekExtraSd } from '../../series/series.js';
import type { WeekPattern } from '../../series/weekdays.js';
import { countQuantiles } from '../../statistics/quantiles.js';
import { INCIDENCE_ERRORS } from './compartment/errors.js';
import type { Predictive, Task } from './forecaster.js';
import { weeksAhead } from './forecaster.js';
import { outbreakAge, WIDEST_SD, youngSd } from './history/age.js';
import { byRecurrence, wavesOf } from './history/waves.js';
import { expectedReports } from './reports.js';

/** Standard deviations on the log scale. Chosen on real and simulated outbreaks, and on COVID-19's first months. */
const FIRST_WAVE_ERRORS = {
  /** What each week ahead adds in a first wave, and the share of the weekly growth that it adds besides. */
  perWeek: 0.13,
  ofGrowth: 0.3,
} as const;

/** The quantiles of a flow that is expected to follow a curve, with the errors that forecasts of incidence have had. */
export function aboutCurve(task: Task, curve: Curve, pattern: WeekPattern): Predictive {
  const growth = growthOf(task.context, task.flow);
  const { series } = growth;
  const [waves, age] = [wavesOf(series), outbreakAge(series)];
  const errors = INCIDENCE_ERRORS[task.flow === 'admissions' ? 'admissions' : 'cases'];
  const perWeek = Math.hypot(
    byRecurrence(waves, FIRST_WAVE_ERRORS.perWeek, errors.perWeek),
    byRecurrence(waves, FIRST_WAVE_ERRORS.ofGrowth, 0) * 7 * growth.present.mean,
  );
  const extraSd = Math.min(weekExtraSd(series, series.lastReport), HOLIDAY.carried);
  const expected = expectedReports(task, curve, pattern);
  return (first, last) => {
    const [days, weeks, count] = [last - first + 1, weeksAhead(first, last, series.lastReport), expected(first, last)];
    const trendSd = Math.min(Math.hypot(perWeek * weeks, youngSd(age, weeks)), WIDEST_SD);
    // Reporting noise is correlated from day to day, so a week's total sheds only a part of it.
    const sd = Math.hypot(trendSd, pattern.noise * days ** -0.2, extraSd);
    // Small counts are less overdispersed than large ones (Taylor, 1961).
    const excess = Math.min(errors.overdispersion - 1, Math.sqrt((7 * count) / days));
    return countQuantiles(count, sd, 1 + (excess * days) / 7, errors);
  };
}
