import type { Day } from '../../base/dates.js';
import { interpolated } from '../../base/numbers.js';
import { logged } from '../distributions/log-scale.js';
import { MEDIAN, sdOfQuantiles } from '../distributions/quantiles.js';
import { seriesOf } from '../forecasters/compartment/parameters.js';
import type { Projection } from '../forecasters/compartment/projection.js';
import { forecastProjection, furthestDay } from '../forecasters/compartment/projection.js';
import type { WindowFit } from '../forecasters/compartment/window-fit.js';
import { compartment } from '../forecasters/compartment.js';
import type { RunContext } from '../run/context.js';
import type { Curve } from '../series/counts.js';
import { weeksOf } from '../series/weeks.js';
import { ensembleOf } from './ensemble.js';

/** The ensemble's forecast of incidence as a course of the compartment model, from which deaths, beds and plans go on. */
export class AdjustedProjection implements Projection {
  readonly incidence: Curve;
  readonly severe: Curve;
  /** For a weekly flow: the standard deviation of the logarithm of the week that ends on a day. */
  readonly weeklySd: Curve | undefined;
  /** The factor that takes the model's incidence to the ensemble's median. It is 1 up to the last report. */
  private readonly factor: Curve;

  constructor(
    context: RunContext,
    readonly windowFit: WindowFit,
    lastDay?: Day,
  ) {
    const flow = seriesOf(windowFit);
    const projection = forecastProjection(context, windowFit, lastDay);
    const { predictive, members } = ensembleOf({ context, flow, trackedFit: { windowFit } });
    const own = members.find(({ forecaster }) => forecaster === compartment)?.prediction;
    const { isWeekly, weekEnds } = context.horizon(flow);
    const start = isWeekly ? weekEnds[0] - 7 : context.asOf;
    const weeks = weeksOf(projection.incidence, start + 1, furthestDay(context, flow));
    const quantiles = weeks.map(({ end }) => predictive(end - 6, end));
    const logs = weeks.map(({ end, total }, i) => {
      const wanted = total + quantiles[i][MEDIAN] - (typeof own === 'function' ? own(end - 6, end)[MEDIAN] : total);
      return Math.log((Math.max(wanted, Math.min(total, 0.1)) + 1e-6) / (total + 1e-6));
    });
    const middle = start + 4;
    this.factor = (day) =>
      Math.exp(
        day < middle
          ? (logs[0] * Math.max(day - windowFit.to, 0)) / (middle - windowFit.to)
          : interpolated(logs, (day - middle) / 7),
      );
    ({ incidence: this.incidence, severe: this.severe } = this.adjust(projection));
    const variances = [0, ...quantiles.map((row) => sdOfQuantiles(row.map(logged)) ** 2)];
    this.weeklySd = isWeekly ? (day) => Math.sqrt(interpolated(variances, (day - start) / 7)) : undefined;
  }

  /** Gives another course of the same fit, such as a plan's, the same adjustment. */
  adjust({ incidence, severe }: Projection): Projection {
    return { incidence: (day) => incidence(day) * this.factor(day), severe: (day) => severe(day) * this.factor(day) };
  }
}
