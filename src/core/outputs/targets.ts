import type { Day } from '../../base/dates.js';
import { roundTo } from '../../base/numbers.js';
import type { Bed } from '../clinical/beds.js';
import type { BedUse } from '../clinical/occupancy.js';
import { occupancy } from '../clinical/occupancy.js';
import type { QuantileForecast, Target } from '../distributions/quantile-forecast.js';
import { countQuantiles, LEVELS, Z_VALUES } from '../distributions/quantiles.js';
import { DAYS_TO_DEATH } from '../dynamics/deaths.js';
import { expectedDeaths, type Mortality, overShifts } from '../forecasters/compartment/mortality.js';
import type { Projection } from '../forecasters/compartment/projection.js';
import type { WindowFit } from '../forecasters/compartment/window-fit.js';
import { panelQuantiles, panelSd } from '../forecasters/panel/prediction.js';
import { SPREAD } from '../forecasters/settings.js';
import { quantilesWithHabit, smoothingOf, withHabit } from '../forecasters/smoothing.js';
import { growthAhead } from '../rt/ahead.js';
import type { GrowthCurve } from '../rt/growth-curve.js';
import { rtAt } from '../rt/rt.js';
import type { RunContext } from '../run/context.js';
import type { Horizon } from '../run/horizon.js';
import type { PanelForecast } from '../run/input.js';
import type { Curve } from '../series/counts.js';
import { HOLIDAY } from '../series/holidays.js';
import type { Flow } from '../series/names.js';
import { weekExtraSd } from '../series/treat.js';
import type { Reported } from './quantile-forecast.js';
import { expectedReports, reportBands } from './quantile-forecast.js';

/** How far ahead a day is: the week that follows the last report is 1. */
function weeksAhead(day: Day, lastReport: Day): number {
  return (day - lastReport + 3.5) / 7;
}

/** A weekly flow's bands. Day by day, a week's count falls on its last day. */
export function panelBands(target: Flow, panelForecast: PanelForecast, horizon: Horizon): QuantileForecast[] {
  const { weekEnds } = horizon;
  const onDay = (day: Day): number[] =>
    (day - weekEnds[0]) % 7 ? LEVELS.map(() => 0) : panelQuantiles(panelForecast, day);
  return [
    dailyBand(target, horizon, onDay),
    { target, period: 'week', firstDay: weekEnds[0], quantiles: weekEnds.map(onDay) },
  ];
}

export function trackedBands(
  windowFit: WindowFit,
  trend: Curve,
  reported: Reported,
  horizon: Horizon,
): QuantileForecast[] {
  if (windowFit.average) return panelBands(reported.treated.name, windowFit.average, horizon);
  const shape = SPREAD[reported.treated.name === 'admissions' ? 'admissions' : 'cases'];
  const extraSd = Math.min(weekExtraSd(reported.treated, windowFit.to), HOLIDAY.carried);
  const habit = smoothingOf(reported.treated);
  const reports = expectedReports(withHabit(trend, habit), windowFit.pattern, reported.treated, horizon);
  return reportBands(reports, reported, horizon, (expected, middle, days) => {
    // Reporting noise is correlated from day to day, so a week's total sheds only a part of it.
    const sd = Math.hypot(
      shape.perWeek * weeksAhead(middle, windowFit.to),
      windowFit.pattern.noise * days ** -0.2,
      extraSd,
    );
    return quantilesWithHabit(expected, sd, shape, habit, weeksAhead(middle, windowFit.to), days);
  });
}

/** The error of the expected deaths on a day, before reporting and counting noise. */
function deathSpread(mortality: Mortality, day: Day): number {
  const { base, perWeek, ofCases, ofLevel } = SPREAD.deaths;
  const weeks = weeksAhead(day, mortality.centre + 3);
  const own = base ** 2 + (perWeek * weeks) ** 2 + ofLevel * overShifts(mortality, (link) => link.variance);
  // A region whose deaths have lately been hard to predict gets wider intervals.
  const record = Math.sqrt(0.3 + overShifts(mortality, (link) => link.surprise));
  return Math.min(Math.sqrt(own * record + (ofCases * SPREAD.cases.perWeek * weeks ** 2) ** 2), 1.5);
}

export function deathBands(
  mortality: Mortality,
  { windowFit, projection }: { windowFit: WindowFit; projection: Projection },
  reported: Reported,
  horizon: Horizon,
): QuantileForecast[] {
  const { pattern } = mortality;

  const reports = expectedReports(expectedDeaths(mortality, projection.severe), pattern, reported.treated, horizon);
  return reportBands(reports, reported, horizon, (expected, middle, days) => {
    const noise = pattern.noise * SPREAD.deaths.ofNoise ** (Math.log(days) / Math.log(7));
    const sd = Math.hypot(
      deathSpread(mortality, middle),
      noise,
      windowFit.average ? panelSd(windowFit.average, middle - DAYS_TO_DEATH) : 0,
    );
    return countQuantiles(expected, sd, 1, SPREAD.deaths);
  });
}

function dailyBand(target: Target, horizon: Horizon, quantiles: (day: Day) => number[]): QuantileForecast {
  return { target, period: 'day', firstDay: horizon.asOf + 1, quantiles: horizon.days.map(quantiles) };
}

/** People now in hospital were infected weeks ago, so errors in transmission reach a prevalence late and in part. */
function prevalenceSpread(windowFit: WindowFit, day: Day): number {
  if (windowFit.average) return panelSd(windowFit.average, day);
  return (SPREAD.beds.ofCases * SPREAD.cases.perWeek * (day - windowFit.to)) / 7;
}

export function severeBand(
  windowFit: WindowFit,
  { severe }: Projection,
  severeScale: number,
  horizon: Horizon,
): QuantileForecast {
  const band = dailyBand('severe', horizon, (day) =>
    countQuantiles(
      severeScale * severe(day),
      Math.hypot(SPREAD.beds.assumed, prevalenceSpread(windowFit, day)),
      1,
      SPREAD.cases,
    ),
  );
  return { ...band, assumed: true };
}

/** The error of occupied beds on the log scale, were the admissions known. */
export function occupancySd({ last, residual = 0 }: BedUse, day: Day): number {
  return last ? SPREAD.beds.ofResidual * residual * Math.sqrt(Math.min(day - last.day, 56) / 7) : SPREAD.beds.assumed;
}

/** `track` is that of the flow from which `admissions` come. */
export function bedBand(
  bed: Bed,
  use: BedUse,
  admissions: Curve,
  windowFit: WindowFit,
  horizon: Horizon,
): QuantileForecast {
  const occupied = occupancy(use, admissions, windowFit.from, horizon.asOf + horizon.days.length);
  const band = dailyBand(bed, horizon, (day) =>
    countQuantiles(occupied(day), Math.hypot(occupancySd(use, day), prevalenceSpread(windowFit, day)), 1, SPREAD.cases),
  );
  return use.last ? band : { ...band, assumed: true };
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
