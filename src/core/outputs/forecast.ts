import type { Day } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { range, significant } from '../../base/numbers.js';
import { BEDS } from '../clinical/beds.js';
import type { Overflow } from '../clinical/overflow.js';
import { overflowsOf } from '../clinical/overflow.js';
import type { Fits } from '../clinical/projection.js';
import { Outlook } from '../clinical/projection.js';
import { silence } from '../forecasters/compartment/flows.js';
import { steadyDeaths } from '../forecasters/compartment/mortality.js';
import { seriesOf } from '../forecasters/compartment/parameters.js';
import { baselineBands } from '../forecasters/flatline.js';
import { growthEstimates, growthOn } from '../rt/rt.js';
import type { RunContext } from '../run/context.js';
import type { Curve, DataWarning } from '../series/counts.js';
import { FLOWS, type Flow, isHospital } from '../series/names.js';
import type { Tracking } from '../tracking/tracking.js';
import type { Digest } from './digest.js';
import { digestOf } from './digest.js';
import type { Band, Reported } from './quantile-forecast.js';
import { bedBand, deathBands, prospectBands, rEffectiveBand, rtBand, severeBand, trackedBands } from './targets.js';

/** The tracked model over its window, a value a day. */
export interface FittedCurves extends Partial<Record<Flow, number[] | null>> {
  firstDay: Day;
  rEffective: number[];
  /** Rt, the ends of its 95% interval, the growth rate and the chance of growth. Runs of 0.1.0 have none. */
  rt?: number[][];
}

export interface Forecast {
  method: 'model' | 'baseline';
  bands: Band[];
  overflows: Overflow[];
  fitted: FittedCurves | null;
  /** How the data were treated. */
  warnings: DataWarning[];
  digest: Digest;
}

/** No count above the population, and no quantile that is not finite and in order. */
function checked(band: Band, population: number): Band {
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
  { track, mortality, admissions }: Fits,
  { projection, clinical }: Outlook,
): FittedCurves {
  const days = range(track.from, track.to);
  const over = (curve: Curve): number[] => days.map((day) => significant(curve(day), 4));
  return {
    firstDay: track.from,
    ...(admissions && { admissions: over(clinical.projection.cases) }),
    [seriesOf(track)]: over(projection.cases),
    deaths: mortality && over(steadyDeaths(mortality, clinical.projection.severe)),
    rEffective: over(projection.rEffective),
    rt: days.map((day) => {
      const [rt, rate, , chance] = growthEstimates(growthOn(track, projection, day), context.generationDays);
      return [rt.value, rt.lower ?? 0, rt.upper ?? 0, rate.value, chance.value].map((value) => significant(value, 4));
    }),
  };
}

function forecastOf(context: RunContext, { track, severeScale, ...others }: Tracking): Omit<Forecast, 'digest'> {
  const { region, observations } = context;
  const horizon = context.horizon();
  const reported = (name: Flow): Reported => ({ counts: observations[name], treated: context.series(name) });
  // A hospital's feed that has ended must not be forecast for ever.
  const hasEnded = (name: Flow): boolean =>
    name !== context.driver && (isHospital(name) || name === 'cases') && Boolean(silence(context.series(name)));
  const baseline = (name: Flow): Band[] => {
    if (!observations[name].length || hasEnded(name)) return [];
    const prospect = context.prospect(name);
    return prospect
      ? prospectBands(name, prospect, context.horizon(name))
      : baselineBands(name, observations[name], context.series(name), context.horizon(name));
  };
  const publishable = (bands: Band[]): Band[] => bands.map((band) => checked(band, region.population));
  const warnings = context.artefacts;
  if (!track)
    return { method: 'baseline', bands: publishable(FLOWS.flatMap(baseline)), overflows: [], fitted: null, warnings };

  const fits = { ...others, track };
  const { mortality, admissions } = fits;
  const outlook = new Outlook(context, fits);
  const { projection, clinical } = outlook;
  const modelled: Partial<Record<Flow, Band[] | null>> = {
    admissions:
      admissions &&
      trackedBands(admissions, clinical.projection.cases, reported('admissions'), context.horizon('admissions')),
    [seriesOf(track)]: trackedBands(
      track,
      projection.cases,
      reported(seriesOf(track)),
      context.horizon(seriesOf(track)),
    ),
    deaths: mortality && deathBands(mortality, clinical, reported('deaths'), context.horizon('deaths')),
  };
  const bands = publishable([
    ...FLOWS.flatMap((name) => modelled[name] ?? baseline(name)),
    rtBand(track, projection, context.generationDays, horizon),
    severeBand(clinical.track, clinical.projection, severeScale, horizon),
    rEffectiveBand(track, projection, horizon),
    ...BEDS.map((bed) => {
      const use = outlook.use(bed);
      return bedBand(bed, use, outlook.inflow(Boolean(use.last)), clinical.track, horizon);
    }),
  ]);
  const overflows = overflowsOf(region.beds, bands);
  return { method: 'model', bands, overflows, fitted: fittedCurves(context, fits, outlook), warnings };
}

export function forecastStep(context: RunContext, tracking: Tracking): Forecast {
  const forecast = forecastOf(context, tracking);
  return { ...forecast, digest: digestOf(context, tracking, forecast.bands) };
}
