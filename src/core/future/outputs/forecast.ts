import type { Day } from '../../../base/dates.js';
import { EpirefitError } from '../../../base/errors.js';
import { range, significant } from '../../../base/numbers.js';
import type { RunContext } from '../../present/context.js';
import { growthAhead } from '../../present/rt/ahead.js';
import { growthEstimates } from '../../present/rt/rt.js';
import type { Curve, DataWarning } from '../../series/counts.js';
import { FLOWS, type Flow } from '../../series/names.js';
import type { Method, QuantileForecast } from '../../series/quantile-forecast.js';
import { BEDS } from '../clinical/beds.js';
import { statedUse } from '../clinical/occupancy.js';
import type { Overflow } from '../clinical/overflow.js';
import { overflowsOf } from '../clinical/overflow.js';
import type { ClinicalProjection } from '../clinical/projection.js';
import type { Ensemble } from '../ensemble/ensemble.js';
import { ensembleOf } from '../ensemble/ensemble.js';
import { mediansOf } from '../ensemble/paths.js';
import { steadyDeaths } from '../members/compartment/mortality.js';
import { windowDays } from '../members/compartment/problem.js';
import { compartment } from '../members/compartment.js';
import type { Task } from '../members/forecaster.js';
import { leftIn, poolOf } from '../members/pool.js';
import { leadingFlow, tasksOf } from '../tracking/tasks.js';
import type { Tracking } from '../tracking/tracking.js';
import { bedBand, flowBands, reproductionBand, severeBand } from './bands.js';
import type { Digest } from './digest.js';
import { digestOf } from './digest.js';

/** The last twelve weeks, a value a day: the growth curve, and the flows that the tracked model was fitted to. */
export interface FittedCurves extends Partial<Record<Flow, number[] | null>> {
  firstDay: Day;
  /** Rt, the ends of its 95% interval, the growth rate and the chance of growth. A day with too few counts is null. */
  rt: (number[] | null)[];
}

export interface Forecast {
  /** That of the flow that leads. Each band has its own. */
  method: Method;
  forecasts: QuantileForecast[];
  overflows: Overflow[];
  fitted: FittedCurves | null;
  /** How the data were treated. */
  warnings: DataWarning[];
  digest: Digest;
}

/** The most that a day can have of a target. A week has been held to its pool already. */
function mostOf(context: RunContext, { target, period }: QuantileForecast): number {
  const flow = FLOWS.find((one) => one === target);
  if (!flow) return Math.round(context.region.population);
  return period === 'week' ? Infinity : leftIn(poolOf(context, flow, context.asOf));
}

/** No count above `most`, and no quantile that is not finite and in order. */
function checked(band: QuantileForecast, most: number): QuantileForecast {
  const quantiles = band.quantiles.map((row) => row.map((value) => Math.min(value, most)));
  if (!quantiles.every((row) => row.every((value, i) => value >= (row[i - 1] ?? 0)))) {
    throw new EpirefitError(
      'data',
      `The forecast of ${band.target} is not a valid distribution, so it was not published.`,
      'Please report this, with the feed.',
    );
  }
  return { ...band, quantiles };
}

function fittedCurves(
  context: RunContext,
  tracking: Tracking,
  projection: ClinicalProjection | undefined,
): FittedCurves | null {
  const { windowFit, admissions, mortality } = tracking;
  const growth = context.growth(leadingFlow(context, tracking));
  if (!windowFit && context.whyNoRt()) return null;
  const firstDay = windowFit?.from ?? windowDays(growth.series)[0];
  const days = range(firstDay, growth.series.lastReport);
  const over = (curve: Curve): number[] => days.map((day) => significant(curve(day), 4));
  return {
    firstDay,
    ...(projection && {
      ...(admissions && { admissions: over(projection.clinical.incidence) }),
      [growth.series.name]: over(projection.projection.incidence),
      deaths: mortality && over(steadyDeaths(mortality, projection.clinical.severe)),
    }),
    rt: days.map((day) => {
      if (growth.lacks(day)) return null;
      const [rt, rate, , chance] = growthEstimates(growth.on(day), context.generation);
      return [rt.value, rt.lower ?? 0, rt.upper ?? 0, rate.value, chance.value].map((value) => significant(value, 4));
    }),
  };
}

/** What only the compartment model can forecast. */
function modelBands(context: RunContext, tracking: Tracking, projection: ClinicalProjection): QuantileForecast[] {
  const [horizon, flow] = [context.horizon(), leadingFlow(context, tracking)];
  const { weekEnds } = context.horizon(flow);
  const growthOn = growthAhead(context.growth(flow), weekEnds, mediansOf(projection.projection.margins(weekEnds[0])));
  const ofR = (target: 'rt' | 'r_effective'): QuantileForecast[] =>
    context.whyNoRt(flow) ? [] : [reproductionBand(target, context, growthOn)];
  const beds = BEDS.flatMap((bed) => bedBand(bed, projection, horizon) ?? []);
  // Nothing counts the severely ill, so they are given only to a region that states shares or stays.
  const isStated = BEDS.some((bed) => statedUse(context.region, bed, projection.flows));
  return [
    ...ofR('rt'),
    ...(isStated && tracking.severeScale ? [severeBand(projection.clinical, tracking.severeScale, horizon)] : []),
    ...ofR('r_effective'),
    ...beds,
  ];
}

/** Tracking tells of its own failures, so this tells of the other members'. */
function skippedWarnings({ flow }: Task, { members }: Ensemble): DataWarning[] {
  return members.flatMap(({ forecaster, prediction }) =>
    'skipped' in prediction && forecaster !== compartment
      ? {
          kind: 'member',
          series: flow,
          date: null,
          message: `The forecast of ${flow} does without its member ${forecaster.name}: ${prediction.skipped}.`,
        }
      : [],
  );
}

export function forecastStep(context: RunContext, tracking: Tracking): Forecast {
  const { tasks, projection } = tasksOf(context, tracking);
  const made = tasks.map((task): [Task, Ensemble] => [task, ensembleOf(task)]);
  const forecasts = [
    ...made.flatMap((one) => flowBands(...one)),
    ...(projection ? modelBands(context, tracking, projection) : []),
  ].map((band) => checked(band, mostOf(context, band)));
  return {
    method: forecasts.find(({ target }) => target === leadingFlow(context, tracking))?.method ?? 'baseline',
    forecasts,
    overflows: overflowsOf(context.region.beds, forecasts),
    fitted: fittedCurves(context, tracking, projection),
    warnings: [...context.artefacts, ...made.flatMap((one) => skippedWarnings(...one))],
    digest: digestOf(context, tracking, forecasts),
  };
}
