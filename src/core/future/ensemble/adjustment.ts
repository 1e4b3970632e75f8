import type { Day } from '../../../base/dates.js';
import { interpolated } from '../../../base/numbers.js';
import type { Curve } from '../../series/counts.js';
import { weekEnding, weeksOf } from '../../series/weeks.js';
import { logged, unlogged } from '../../statistics/log-scale.js';
import { MEDIAN, sdOfQuantiles } from '../../statistics/quantiles.js';
import type { Projection } from '../members/compartment/projection.js';
import { forecastProjection, LOOKAHEAD_DAYS } from '../members/compartment/projection.js';
import type { WindowFit } from '../members/compartment/window-fit.js';
import { compartment } from '../members/compartment.js';
import { logNormalOf, weeksBeyond } from './beyond.js';
import type { FlowForecast } from './ensemble.js';
import type { Margins } from './margins.js';
import { marginsOf, memberReach } from './margins.js';
import { seasonYearsOf } from './season-years.js';

/** Keeps the logarithm of a model that has died out finite. */
const TINY = 1e-200;

/** The ensemble's forecast of incidence as a course of the compartment model, from which deaths, beds and plans go on. */
export class AdjustedProjection implements Projection {
  readonly incidence: Curve;
  readonly severe: Curve;
  /** For a weekly flow: the standard deviation of the logarithm of the week that ends on a day. */
  readonly weeklySd: Curve | undefined;
  /** The margins of its sample paths, up to a day. */
  readonly margins: (until: Day) => Margins;
  /** The factor that takes the model's incidence to the ensemble's median. It is 1 up to the last report. */
  private readonly factor: Curve;

  constructor(
    { task, members, predictive }: FlowForecast,
    readonly windowFit: WindowFit,
    lastDay?: Day,
  ) {
    const { context, flow } = task;
    const projection = forecastProjection(context, windowFit, lastDay);
    const own = members.find(({ forecaster, weight }) => forecaster === compartment && weight)?.prediction();
    const { hasDays, origin: start, furthest } = context.horizon(flow);
    const weeks = weeksOf(projection.incidence, start + 1, hasDays ? furthest : memberReach(context, flow));
    const quantiles = weeks.map(({ end }) => predictive(end - 6, end));
    const medians = weeks.map(
      ({ end, total }, i) =>
        total + quantiles[i][MEDIAN] - (typeof own === 'function' ? own(end - 6, end)[MEDIAN] : total),
    );
    const [years, reach] = [seasonYearsOf(context, flow), start + 7 * weeks.length];
    const further = years ? Math.ceil(((lastDay ?? context.lastDay) - reach) / 7) + LOOKAHEAD_DAYS / 7 : 0;
    const beyond = weeksBeyond(years, reach, logNormalOf(quantiles[quantiles.length - 1]), Math.floor(further));
    const logs = [...medians, ...beyond.map(([centre]) => unlogged(centre))].map((median, week) => {
      const { total } = weekEnding(projection.incidence, start + 7 * (week + 1));
      return Math.log((Math.max(median, Math.min(total, 0.1)) + TINY) / (total + TINY));
    });
    this.margins = (until) => marginsOf(task, predictive, until, this.incidence);
    const middle = start + 4;
    this.factor = (day) =>
      Math.exp(
        day < middle
          ? (logs[0] * Math.max(day - windowFit.to, 0)) / (middle - windowFit.to)
          : interpolated(logs, (day - middle) / 7),
      );
    this.incidence = (day) => projection.incidence(day) * this.factor(day);
    this.severe = (day) => projection.severe(day) * this.factor(day);
    const variances = [0, ...quantiles.map((row) => sdOfQuantiles(row.map(logged)) ** 2)];
    this.weeklySd = hasDays ? undefined : (day) => Math.sqrt(interpolated(variances, (day - start) / 7));
  }
}
