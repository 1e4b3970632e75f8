import type { Day } from '../../../base/dates.js';
import { range, roundTo } from '../../../base/numbers.js';
import type { RunContext } from '../../data/context.js';
import type { Normal } from '../../present/rt/growth-curve.js';
import type { Method, QuantileForecast, Target } from '../../series/quantile-forecast.js';
import { TUNED } from '../../settings/tuned.js';
import { countQuantiles, LEVELS, Z_VALUES } from '../../statistics/quantiles.js';
import type { Bed } from '../clinical/beds.js';
import { occupancySd } from '../clinical/errors.js';
import { occupancy } from '../clinical/occupancy.js';
import type { ClinicalProjection } from '../clinical/projection.js';
import type { AdjustedProjection } from '../ensemble/adjustment.js';
import type { FlowForecast } from '../ensemble/ensemble.js';
import { periodQuantiles } from '../ensemble/margins.js';
import type { Predictive, Task } from '../members/forecaster.js';

function dailyForecast(
  target: Target,
  { asOf, lastDay }: RunContext,
  quantiles: (day: Day) => number[],
  method: Method = 'model',
): QuantileForecast {
  return { target, period: 'day', method, firstDay: asOf + 1, quantiles: range(asOf + 1, lastDay).map(quantiles) };
}

/** Rt and the model's own reproduction number are two readings of one growth rate, so they lie on the same side of 1. */
export function reproductionForecast(
  target: 'rt' | 'r_effective',
  context: RunContext,
  growthOn: (day: Day) => Normal,
  at: (rate: number) => number,
): QuantileForecast {
  return dailyForecast(target, context, (day) => {
    const { mean, sd } = growthOn(day);
    return Z_VALUES.map((z) => roundTo(at(mean + z * sd), 3));
  });
}

function prevalenceQuantiles(expected: number, sd: number): number[] {
  return countQuantiles(expected, sd).map(Math.round);
}

export function severeForecast(
  clinical: AdjustedProjection,
  severeScale: number,
  context: RunContext,
): QuantileForecast {
  const forecast = dailyForecast('severe', context, (day) =>
    prevalenceQuantiles(severeScale * clinical.severe(day), Math.hypot(TUNED.beds.assumed, clinical.weeklySd(day))),
  );
  return { ...forecast, assumed: true };
}

export function bedForecast(
  bed: Bed,
  projection: ClinicalProjection,
  context: RunContext,
): QuantileForecast | undefined {
  const [use, { clinical }] = [projection.use(bed), projection];
  if (!use) return undefined;
  const occupied = occupancy(use, projection.inflow(Boolean(use.last)), clinical.windowFit.from, context.lastDay);
  const forecast = dailyForecast(bed, context, (day) =>
    prevalenceQuantiles(occupied(day), Math.hypot(occupancySd(use, day), clinical.weeklySd(day))),
  );
  return use.last ? forecast : { ...forecast, assumed: true };
}

/** A flow's weeks or months, in its own unit. */
export function periodForecast(task: Task, predictive: Predictive, method: Method): QuantileForecast {
  const [{ period, ends }, { observation }] = [task.context.horizon(task.flow), task.context.series(task.flow)];
  const quantiles = ends.map((end) =>
    periodQuantiles(task, predictive, end).map((count) => observation.published(count)),
  );
  return { target: task.flow, period, method, firstDay: ends[0], quantiles };
}

/** The days of a flow, from the same distribution. A weekly count falls on its last day, and no day has a share of a level or a month. */
export function dayForecast({
  task: { context, flow },
  predictive,
  method,
}: FlowForecast): QuantileForecast | undefined {
  const { period, now, hasDays } = context.horizon(flow);
  if (period === 'month' || !context.series(flow).observation.isCount) return undefined;
  const onDay = (day: Day): number[] =>
    hasDays || (day - now) % 7 === 0 ? predictive(hasDays ? day : day - 6, day).map(Math.round) : LEVELS.map(() => 0);
  return dailyForecast(flow, context, onDay, method);
}
