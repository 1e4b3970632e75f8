import type { Day } from '../../../base/dates.js';
import { interpolated, range } from '../../../base/numbers.js';
import type { Curve } from '../../series/counts.js';
import { weekEnding } from '../../series/weeks.js';
import { logged } from '../../statistics/log-scale.js';
import { MEDIAN, sdOfQuantiles } from '../../statistics/quantiles.js';
import type { Projection } from '../members/compartment/projection.js';
import { forecastProjection, LOOKAHEAD_DAYS } from '../members/compartment/projection.js';
import type { WindowFit } from '../members/compartment/window-fit.js';
import { expectedReports } from '../members/reports.js';
import type { FlowForecast } from './ensemble.js';
import type { Margins } from './margins.js';
import { marginsOf } from './margins.js';

/** Keeps the logarithm of a model that has died out finite. */
const TINY = 1e-200;

/** The ensemble's forecast of incidence as a course of the compartment model, from which deaths, beds and plans go on. */
export class AdjustedProjection implements Projection {
  readonly incidence: Curve;
  readonly severe: Curve;
  /** The standard deviation of the logarithm of the week that ends on a day. */
  readonly weeklySd: Curve;
  /** The margins of its sample paths, up to a day. */
  readonly margins: (until: Day) => Margins;
  /** The factor that takes the model's incidence to the ensemble's median. It is 1 up to the last report. */
  private readonly factor: Curve;

  constructor(
    { task, predictive }: FlowForecast,
    readonly windowFit: WindowFit,
    lastDay?: Day,
  ) {
    const { context, flow } = task;
    const projection = forecastProjection(context, windowFit, lastDay);
    const start = context.horizon(flow).origin;
    const weeksIn = expectedReports(context.series(flow), () => 1 / 7);
    const weeks = range(1, Math.ceil(((lastDay ?? context.lastDay) + LOOKAHEAD_DAYS - start) / 7)).map((ahead) => {
      const end = start + 7 * ahead;
      return { end, quantiles: predictive(end - 6, end), total: weekEnding(projection.incidence, end).total };
    });
    const logs = weeks.map(({ end, quantiles, total }) => {
      // The first week's reports also catch up on any silent days before it.
      const median = quantiles[MEDIAN] / Math.max(weeksIn(end - 6, end), 1 / 7);
      return Math.log((Math.max(median, Math.min(total, 0.1)) + TINY) / (total + TINY));
    });
    this.margins = (until) => marginsOf(task, predictive, until);
    const middle = start + 4;
    this.factor = (day) =>
      Math.exp(
        day < middle
          ? (logs[0] * Math.max(day - windowFit.to, 0)) / (middle - windowFit.to)
          : interpolated(logs, (day - middle) / 7),
      );
    this.incidence = (day) => projection.incidence(day) * this.factor(day);
    this.severe = (day) => projection.severe(day) * this.factor(day);
    const variances = [0, ...weeks.map(({ quantiles }) => sdOfQuantiles(quantiles.map(logged)) ** 2)];
    this.weeklySd = (day) => Math.sqrt(interpolated(variances, (day - start) / 7));
  }
}
