import type { Day } from '../../../base/dates.js';
import { roundTo } from '../../../base/numbers.js';
import type { Horizon } from '../../data/horizon.js';
import type { RunContext } from '../../present/context.js';
import type { Normal } from '../../present/rt/growth-curve.js';
import { rtAt } from '../../present/rt/rt.js';
import type { Method, QuantileForecast, Target } from '../../series/quantile-forecast.js';
import { inUnit } from '../../series/units.js';
import { countQuantiles, LEVELS, Z_VALUES } from '../../statistics/quantiles.js';
import type { Bed } from '../clinical/beds.js';
import { BED_ERRORS, occupancySd, prevalenceSd } from '../clinical/errors.js';
import { occupancy } from '../clinical/occupancy.js';
import type { ClinicalProjection } from '../clinical/projection.js';
import type { AdjustedProjection } from '../ensemble/adjustment.js';
import type { Ensemble } from '../ensemble/ensemble.js';
import { weekQuantiles } from '../ensemble/margins.js';
import { INCIDENCE_ERRORS } from '../members/compartment/errors.js';
import type { Predictive, Task } from '../members/forecaster.js';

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
  growthOn: (day: Day) => Normal,
): QuantileForecast {
  const at = (rate: number): number =>
    target === 'rt' ? rtAt(rate, context.generation) : context.tracked.rAtGrowth(rate);
  return dailyBand(target, context.horizon(), (day) => {
    const { mean, sd } = growthOn(day);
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

export function bedBand(bed: Bed, projection: ClinicalProjection, horizon: Horizon): QuantileForecast | undefined {
  const [use, { clinical }] = [projection.use(bed), projection];
  if (!use) return undefined;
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

export function weeklyBand(task: Task, predictive: Predictive, method: Method): QuantileForecast {
  const { weekEnds } = task.context.horizon(task.flow);
  return {
    target: task.flow,
    period: 'week',
    method,
    firstDay: weekEnds[0],
    quantiles: weekEnds.map((end) =>
      weekQuantiles(task, predictive, end).map((count) => inUnit(count, task.context.input.scale)),
    ),
  };
}

/** A flow's days and weeks from one distribution, so that they agree. A weekly count falls on its last day. */
export function flowBands(task: Task, { predictive, method }: Ensemble): QuantileForecast[] {
  const horizon = task.context.horizon(task.flow);
  const onDay = (day: Day): number[] => {
    if (!horizon.isWeekly) return predictive(day, day).map(Math.round);
    return (day - horizon.weekEnds[0]) % 7 ? LEVELS.map(() => 0) : predictive(day - 6, day).map(Math.round);
  };
  // A level is a week's, and no day has a share of it.
  if (task.flow === 'levels') return [weeklyBand(task, predictive, method)];
  return [dailyBand(task.flow, horizon, onDay, method), weeklyBand(task, predictive, method)];
}
