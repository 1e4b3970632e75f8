import type { Day } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { range, significant } from '../../base/numbers.js';
import { BEDS } from '../clinical/beds.js';
import type { Overflow } from '../clinical/overflow.js';
import { overflowsOf } from '../clinical/overflow.js';
import type { Fits } from '../clinical/projection.js';
import { ClinicalProjection } from '../clinical/projection.js';
import type { QuantileForecast } from '../distributions/quantile-forecast.js';
import { steadyDeaths } from '../forecasters/compartment/mortality.js';
import { seriesOf } from '../forecasters/compartment/parameters.js';
import { baselineBands } from '../forecasters/flatline.js';
import { growthEstimates } from '../rt/rt.js';
import type { RunContext } from '../run/context.js';
import type { Curve, DataWarning } from '../series/counts.js';
import { FLOWS, type Flow, isHospital } from '../series/names.js';
import { silence } from '../series/treat.js';
import type { Tracking } from '../tracking/tracking.js';
import type { Digest } from './digest.js';
import { digestOf } from './digest.js';
import type { Reported } from './quantile-forecast.js';
import { bedBand, deathBands, panelBands, reproductionBand, severeBand, trackedBands } from './targets.js';

/** The tracked model over its window, a value a day. */
export interface FittedCurves extends Partial<Record<Flow, number[] | null>> {
  firstDay: Day;
  /** Rt, the ends of its 95% interval, the growth rate and the chance of growth. Runs of 0.1.0 have none. */
  rt?: number[][];
}

export interface Forecast {
  method: 'model' | 'baseline';
  forecasts: QuantileForecast[];
  overflows: Overflow[];
  fitted: FittedCurves | null;
  /** How the data were treated. */
  warnings: DataWarning[];
  digest: Digest;
}

/** No count above the population, and no quantile that is not finite and in order. */
function checked(band: QuantileForecast, population: number): QuantileForecast {
  const quantiles = band.quantiles.map((row) => row.map((value) => Math.min(value, Math.round(population))));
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
  { windowFit, mortality, admissions }: Fits,
  { projection, clinical }: ClinicalProjection,
): FittedCurves {
  const days = range(windowFit.from, windowFit.to);
  const over = (curve: Curve): number[] => days.map((day) => significant(curve(day), 4));
  return {
    firstDay: windowFit.from,
    ...(admissions && { admissions: over(clinical.projection.incidence) }),
    [seriesOf(windowFit)]: over(projection.incidence),
    deaths: mortality && over(steadyDeaths(mortality, clinical.projection.severe)),
    rt: days.map((day) => {
      const [rt, rate, , chance] = growthEstimates(context.growth(seriesOf(windowFit)).on(day), context.generationDays);
      return [rt.value, rt.lower ?? 0, rt.upper ?? 0, rate.value, chance.value].map((value) => significant(value, 4));
    }),
  };
}

function forecastOf(context: RunContext, { windowFit, severeScale, ...others }: Tracking): Omit<Forecast, 'digest'> {
  const { region, observations } = context;
  const horizon = context.horizon();
  const reported = (name: Flow): Reported => ({ counts: observations[name], treated: context.series(name) });
  // A hospital's feed that has ended must not be forecast for ever.
  const hasEnded = (name: Flow): boolean =>
    name !== context.driver && (isHospital(name) || name === 'cases') && Boolean(silence(context.series(name)));
  const baseline = (name: Flow): QuantileForecast[] => {
    if (!observations[name].length || hasEnded(name)) return [];
    const panelForecast = context.panelForecast(name);
    return panelForecast
      ? panelBands(name, panelForecast, context.horizon(name))
      : baselineBands(name, observations[name], context.series(name), context.horizon(name));
  };
  const publishable = (forecasts: QuantileForecast[]): QuantileForecast[] =>
    forecasts.map((band) => checked(band, region.population));
  const warnings = context.artefacts;
  if (!windowFit)
    return {
      method: 'baseline',
      forecasts: publishable(FLOWS.flatMap(baseline)),
      overflows: [],
      fitted: null,
      warnings,
    };

  const fits = { ...others, windowFit };
  const { mortality, admissions } = fits;
  const clinicalProjection = new ClinicalProjection(context, fits);
  const { projection, clinical } = clinicalProjection;
  const modelled: Partial<Record<Flow, QuantileForecast[] | null>> = {
    admissions:
      admissions &&
      trackedBands(admissions, clinical.projection.incidence, reported('admissions'), context.horizon('admissions')),
    [seriesOf(windowFit)]: trackedBands(
      windowFit,
      projection.incidence,
      reported(seriesOf(windowFit)),
      context.horizon(seriesOf(windowFit)),
    ),
    deaths: mortality && deathBands(mortality, clinical, reported('deaths'), context.horizon('deaths')),
  };
  const forecasts = publishable([
    ...FLOWS.flatMap((name) => modelled[name] ?? baseline(name)),
    reproductionBand('rt', context, context.growth(seriesOf(windowFit)), projection.incidence),
    severeBand(clinical.windowFit, clinical.projection, severeScale, horizon),
    reproductionBand('r_effective', context, context.growth(seriesOf(windowFit)), projection.incidence),
    ...BEDS.map((bed) => {
      const use = clinicalProjection.use(bed);
      return bedBand(bed, use, clinicalProjection.inflow(Boolean(use.last)), clinical.windowFit, horizon);
    }),
  ]);
  const overflows = overflowsOf(region.beds, forecasts);
  return { method: 'model', forecasts, overflows, fitted: fittedCurves(context, fits, clinicalProjection), warnings };
}

export function forecastStep(context: RunContext, tracking: Tracking): Forecast {
  const forecast = forecastOf(context, tracking);
  return { ...forecast, digest: digestOf(context, tracking, forecast.forecasts) };
}
