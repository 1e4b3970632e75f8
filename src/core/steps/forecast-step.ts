import type { Day } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { range, significant } from '../../base/numbers.js';
import { bedBand, deathBands, hiddenBands, rtBand, trackedBands } from '../forecast/bands.js';
import { baselineBands } from '../forecast/baseline.js';
import { BEDS } from '../forecast/beds.js';
import { steadyDeaths } from '../forecast/mortality.js';
import { assumedUse } from '../forecast/occupancy.js';
import type { Overflow } from '../forecast/overflow.js';
import { overflowsOf } from '../forecast/overflow.js';
import type { Curve } from '../forecast/projection.js';
import type { Band, Reported } from '../forecast/reports.js';
import { growthEstimates, growthOn } from '../forecast/rt.js';
import type { DataWarning } from '../series/counts.js';
import { FLOWS, type Flow } from '../series/names.js';
import type { RunContext } from './context.js';
import { inflowOf } from './hospital-step.js';
import type { Tracking } from './tracking-step.js';
import { forecastProjection, silence } from './tracks.js';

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

export function forecastStep(context: RunContext, { track, mortality, severeScale, hospital }: Tracking): Forecast {
  const { asOf, region, observations } = context;
  const reported = (name: Flow): Reported => ({
    counts: observations[name],
    treated: context.series(name),
  });
  const baseline = (name: Flow): Band[] =>
    observations[name].length && (name === context.driver || name === 'deaths' || !silence(context.series(name)))
      ? baselineBands(name, observations[name], context.series(name), asOf)
      : [];
  const publishable = (bands: Band[]): Band[] => bands.map((band) => checked(band, region.population));
  const warnings = context.artefacts;
  if (!track)
    return {
      method: 'baseline',
      bands: publishable(FLOWS.flatMap(baseline)),
      overflows: [],
      fitted: null,
      warnings,
    };

  const projection = forecastProjection(context, track);
  const own = hospital?.admissions;
  const inflow = inflowOf(context, track, projection, mortality, own);
  const modelled: Partial<Record<Flow, Band[] | null>> = {
    admissions: own && trackedBands(own, inflow.admissions, reported('admissions'), asOf),
    [context.driver]: trackedBands(track, projection.cases, reported(context.driver), asOf),
    deaths: mortality && deathBands(mortality, projection, reported('deaths'), asOf),
  };
  const bands = publishable([
    ...FLOWS.flatMap((name) => modelled[name] ?? baseline(name)),
    rtBand(track, projection, context.generationDays, asOf),
    ...hiddenBands(track, mortality, projection, severeScale, asOf),
    ...BEDS.map((bed) =>
      bedBand(bed, hospital?.beds[bed] ?? assumedUse(region.beds, bed), inflow.admissions, inflow.track, asOf),
    ),
  ]);
  const over = (curve: Curve): number[] => range(track.from, track.to).map((day) => significant(curve(day), 4));
  const deaths = mortality && over(steadyDeaths(mortality, projection.severe));
  const fitted = {
    firstDay: track.from,
    ...(own && { admissions: over(inflow.admissions) }),
    [context.driver]: over(projection.cases),
    deaths,
    rEffective: over(projection.rEffective),
    rt: range(track.from, track.to).map((day) => {
      const [rt, rate, , chance] = growthEstimates(growthOn(track, projection, day), context.generationDays);
      return [rt.value, rt.lower ?? 0, rt.upper ?? 0, rate.value, chance.value].map((value) => significant(value, 3));
    }),
  };
  return { method: 'model', bands, overflows: overflowsOf(region.beds, bands), fitted, warnings };
}
