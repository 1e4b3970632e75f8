import type { Day } from '../../../base/dates.js';
import { range, significant } from '../../../base/numbers.js';
import { once } from '../../../base/once.js';
import type { RunContext } from '../../data/context.js';
import { growthAhead } from '../../present/rt/ahead.js';
import { growthOf, hasRt } from '../../present/rt/present.js';
import { chanceOfGrowth, rtAt, rtEstimate } from '../../present/rt/rt.js';
import type { Curve, DataWarning } from '../../series/counts.js';
import { notMade } from '../../series/counts.js';
import { FLOWS, type Flow } from '../../series/names.js';
import type { Method, QuantileForecast } from '../../series/quantile-forecast.js';
import { flawOf } from '../../series/quantile-forecast.js';
import { BEDS } from '../clinical/beds.js';
import { statedUse } from '../clinical/occupancy.js';
import type { Overflow } from '../clinical/overflow.js';
import { overflowsOf } from '../clinical/overflow.js';
import { mediansOf } from '../ensemble/paths.js';
import type { Ensemble } from '../flows.js';
import { steadyDeaths } from '../members/compartment/mortality.js';
import { windowDays } from '../members/compartment/problem.js';
import { leftIn, poolOf } from '../members/pool.js';
import type { Tracking } from '../tracking/tracking.js';
import type { Digest } from './digest.js';
import { digestOf } from './digest.js';
import {
  bedForecast,
  dayForecast,
  periodForecast,
  reproductionForecast,
  severeForecast,
} from './quantile-forecasts.js';

/** The last twelve weeks, a value a day: the growth curve, and the flows that the tracked model was fitted to. */
export interface FittedCurves extends Partial<Record<Flow, number[] | null>> {
  firstDay: Day;
  /** Rt, the ends of its 95% interval, the growth rate and the chance of growth. A day with too few counts is null. */
  rt: (number[] | null)[];
}

export interface Forecast {
  /** That of the flow that leads. Each quantile forecast has its own. */
  method: Method;
  forecasts: QuantileForecast[];
  overflows: Overflow[];
  fitted: FittedCurves | null;
  /** Of the parts that could not be made. */
  warnings: DataWarning[];
  digest: Digest;
}

/** The most that a day can have of a target. A longer period has been held to its pool already. */
function mostOf(context: RunContext, { target, period }: QuantileForecast): number {
  const flow = FLOWS.find((one) => one === target);
  if (!flow) return Math.round(context.region.population);
  return period === 'day' ? leftIn(poolOf(context, flow, context.asOf)) : Infinity;
}

/** A quantile forecast with no count above what is possible. It throws unless that is a distribution. */
function checked(context: RunContext, forecast: QuantileForecast): QuantileForecast {
  const most = mostOf(context, forecast);
  const quantiles = forecast.quantiles.map((row) => row.map((value) => Math.min(value, most)));
  const flaw = flawOf(forecast);
  if (flaw) throw new Error(flaw);
  return { ...forecast, quantiles };
}

function fittedCurves(context: RunContext, tracking: Tracking, { leading, projection }: Ensemble): FittedCurves | null {
  const { windowFit, admissions } = tracking;
  const { generation } = context;
  if (!generation || !(windowFit || hasRt(context))) return null;
  const [growth, deathFit] = [growthOf(context, leading.task.flow), projection?.deathFit];
  const firstDay = windowFit?.from ?? windowDays(growth.series)[0];
  const days = range(firstDay, growth.series.lastReport);
  const over = (curve: Curve): number[] => days.map((day) => significant(curve(day), 4));
  return {
    firstDay,
    ...(projection && {
      ...(admissions && { admissions: over(projection.clinical.incidence) }),
      [growth.series.name]: over(projection.projection.incidence),
      deaths: deathFit ? over(steadyDeaths(deathFit.mortality, deathFit.severe)) : null,
    }),
    rt: days.map((day) => {
      if (growth.lacks(day)) return null;
      const rate = growth.on(day);
      const rt = rtEstimate(rate, generation);
      return [rt.value, rt.lower ?? 0, rt.upper ?? 0, rate.mean, chanceOfGrowth(rate)].map((value) =>
        significant(value, 4),
      );
    }),
  };
}

type Making = [what: string, make: () => QuantileForecast | undefined];

/** What only the compartment model can forecast. */
function modelForecasts(context: RunContext, { severeScale }: Tracking, { leading, projection }: Ensemble): Making[] {
  const { generation } = context;
  if (!projection || !generation) return [];
  const { flow } = leading.task;
  const growthOn = once(() =>
    growthAhead(growthOf(context, flow), context.horizon(flow).ends, mediansOf(leading.margins())),
  );
  const ofR = (target: 'rt' | 'r_effective', at: (rate: number) => number): Making => [
    target,
    () => (hasRt(context, flow) ? reproductionForecast(target, context, growthOn(), at) : undefined),
  ];
  // Nothing counts the severely ill, so they are given only to a region that states shares or stays.
  const isStated = BEDS.some((bed) => statedUse(context.region, bed, projection.flows));
  return [
    ofR('rt', (rate) => rtAt(rate, generation)),
    ['severe', () => (isStated && severeScale ? severeForecast(projection.clinical, severeScale, context) : undefined)],
    ofR('r_effective', (rate) => context.tracked.rAtGrowth(rate)),
    ...BEDS.map((bed): Making => [bed, () => bedForecast(bed, projection, context)]),
  ];
}

/** The ensemble as it is published. Only the periods of the flow that leads are essential: any other part that fails is named. */
export function forecastStep(context: RunContext, tracking: Tracking, ensemble: Ensemble): Forecast {
  const { flows, leading } = ensemble;
  const warnings: DataWarning[] = [];
  const lesser = <T>(what: string, make: () => T): T | undefined => {
    try {
      return make();
    } catch (error) {
      return void warnings.push(notMade(what, error));
    }
  };
  const optional = ([what, make]: Making): QuantileForecast | [] =>
    lesser(`forecast of ${what}`, () => {
      const forecast = make();
      return forecast && checked(context, forecast);
    }) ?? [];
  const forecasts = [
    ...flows.flatMap((own) => {
      const periods = (): QuantileForecast => periodForecast(own.task, own.predictive, own.method);
      const { flow } = own.task;
      return [
        optional([`daily ${flow}`, () => dayForecast(own)]),
        own === leading ? periods() : optional([flow, periods]),
      ].flat();
    }),
    ...modelForecasts(context, tracking, ensemble).flatMap(optional),
  ];
  return {
    method: leading.method,
    forecasts,
    overflows: overflowsOf(context.region.beds, forecasts),
    fitted: lesser('fitted curves', () => fittedCurves(context, tracking, ensemble)) ?? null,
    warnings,
    digest: digestOf(context, tracking, leading.task.flow, forecasts),
  };
}
