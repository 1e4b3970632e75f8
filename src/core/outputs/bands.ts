import type { Day } from '../../base/dates.js';
import { roundTo } from '../../base/numbers.js';
import type { Bed } from '../clinical/beds.js';
import { BED_ERRORS, occupancySd, prevalenceSd } from '../clinical/errors.js';
import { occupancy } from '../clinical/occupancy.js';
import type { ClinicalProjection } from '../clinical/projection.js';
import type { Method, QuantileForecast, Target } from '../distributions/quantile-forecast.js';
import { countQuantiles, LEVELS, Z_VALUES } from '../distributions/quantiles.js';
import type { AdjustedProjection } from '../ensemble/adjustment.js';
import type { Ensemble } from '../ensemble/ensemble.js';
import { INCIDENCE_ERRORS } from '../forecasters/compartment/errors.js';
import type { Predictive, Task } from '../forecasters/forecaster.js';
import { growthAhead } from '../rt/ahead.js';
import type { GrowthCurve } from '../rt/growth-curve.js';
import { rtAt } from '../rt/rt.js';
import type { RunContext } from '../run/context.js';
import type { Horizon } from '../run/horizon.js';
import type { Curve } from '../series/counts.js';
import { onTheirDates } from '../series/counts.js';
import { weekEnding } from '../series/weeks.js';

function dailyBand(
  target: Target,
  horizon: Horizon,
  quantiles: (day: Day) => number[],
  method: Method = 'model',
): QuantileForecast {
  return { target, period: 'day', method, firstDay: horizon.asOf + 1, quantiles: horizon.days.map(quantiles) };
}

/** Rt and the model's own reproduction number are two readings of one growth rate, so they lie on the same side of 1. */
export function reproductionBand(
  target: 'rt' | 'r_effective',
  context: RunContext,
  growth: GrowthCurve,
  forecast: Curve,
): QuantileForecast {
  const at = (rate: number): number =>
    target === 'rt' ? rtAt(rate, context.generationDays) : context.tracked.rAtGrowth(rate);
  return dailyBand(target, context.horizon(), (day) => {
    const { mean, sd } = growthAhead(growth, forecast, day);
    return Z_VALUES.map((z) => roundTo(at(mean + z * sd), 3));
  });
}

function prevalenceQuantiles(expected: number, sd: number): number[] {
  return countQuantiles(expected, sd, 1, INCIDENCE_ERRORS.cases).map(Math.round);
}

export function severeBand(clinical: AdjustedProjection, severeScale: number, horizon: Horizon): QuantileForecast {
  const band = dailyBand('severe', horizon, (day) =>
    prevalenceQuantiles(
      severeScale * clinical.severe(day),
      Math.hypot(BED_ERRORS.assumed, prevalenceSd(clinical, day)),
    ),
  );
  return { ...band, assumed: true };
}

export function bedBand(bed: Bed, projection: ClinicalProjection, horizon: Horizon): QuantileForecast {
  const [use, { clinical }] = [projection.use(bed), projection];
  const occupied = occupancy(
    use,
    projection.inflow(Boolean(use.last)),
    clinical.windowFit.from,
    horizon.asOf + horizon.days.length,
  );
  const band = dailyBand(bed, horizon, (day) =>
    prevalenceQuantiles(occupied(day), Math.hypot(occupancySd(use, day), prevalenceSd(clinical, day))),
  );
  return use.last ? band : { ...band, assumed: true };
}

/** A flow's weeks in whole numbers. The first includes what it has reported so far. */
export function weeklyBand({ context, flow }: Task, predictive: Predictive, method: Method): QuantileForecast {
  const { asOf, weekEnds, isWeekly } = context.horizon(flow);
  const quantiles = weekEnds.map((end) => {
    if (isWeekly) return predictive(end - 6, end).map(Math.round);
    const seen = weekEnding(onTheirDates(context.observations[flow]), Math.min(end, asOf), end - 6).total;
    const open = predictive(Math.max(end - 6, context.series(flow).openFrom), end);
    return open.map((value) => Math.round(value) + Math.max(Math.round(seen), 0));
  });
  return { target: flow, period: 'week', method, firstDay: weekEnds[0], quantiles };
}

/** A flow's days and weeks from one distribution, so that they agree. A weekly count falls on its last day. */
export function flowBands(task: Task, { predictive, method }: Ensemble): QuantileForecast[] {
  const horizon = task.context.horizon(task.flow);
  const onDay = (day: Day): number[] => {
    if (!horizon.isWeekly) return predictive(day, day).map(Math.round);
    return (day - horizon.weekEnds[0]) % 7 ? LEVELS.map(() => 0) : predictive(day - 6, day).map(Math.round);
  };
  return [dailyBand(task.flow, horizon, onDay, method), weeklyBand(task, predictive, method)];
}

/** No count is above the population. */
export function capped(band: QuantileForecast, population: number): QuantileForecast {
  return {
    ...band,
    quantiles: band.quantiles.map((row) => row.map((value) => Math.min(value, Math.round(population)))),
  };
}
