import type { Day } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { range, significant } from '../../base/numbers.js';
import { caseBands, deathBands, hiddenBands, type Reported } from '../forecast/bands.js';
import { baselineBands } from '../forecast/baseline.js';
import { type Overflow, overflowsOf } from '../forecast/beds.js';
import { steadyDeaths } from '../forecast/mortality.js';
import type { Curve } from '../forecast/projection.js';
import type { Band } from '../forecast/reports.js';
import type { DataWarning } from '../series/counts.js';
import { FLOWS, type Flow } from '../series/names.js';
import type { RunContext } from './context.js';
import { forecastProjection, type Tracking } from './tracking-step.js';

/** The tracked model over its window, a value a day. */
export interface FittedCurves extends Partial<Record<Flow, number[] | null>> {
  firstDay: Day;
  rEffective: number[];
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

export function forecastStep(context: RunContext, { track, mortality, severeScale }: Tracking): Forecast {
  const { asOf, region, observations } = context;
  const reported = (name: Flow): Reported => ({
    counts: observations[name],
    treated: context.series(name),
  });
  const baseline = (name: Flow): Band[] =>
    observations[name].length ? baselineBands(name, observations[name], context.series(name), asOf) : [];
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
  const modelled: Partial<Record<Flow, Band[] | null>> = {
    cases: caseBands(track, projection, reported('cases'), asOf),
    deaths: mortality && deathBands(mortality, projection, reported('deaths'), asOf),
  };
  const bands = publishable([
    ...FLOWS.flatMap((name) => modelled[name] ?? baseline(name)),
    ...hiddenBands(track, mortality, projection, severeScale, region.beds, asOf),
  ]);
  const over = (curve: Curve): number[] => range(track.from, track.to).map((day) => significant(curve(day), 4));
  const deaths = mortality && over(steadyDeaths(mortality, projection.severe));
  const fitted = {
    firstDay: track.from,
    cases: over(projection.cases),
    deaths,
    rEffective: over(projection.rEffective),
  };
  return { method: 'model', bands, overflows: overflowsOf(region.beds, bands), fitted, warnings };
}
