import { type IsoDate, toDate, toDay } from './base/dates.js';
import type { StageReport } from './core/fit/stage.js';
import { type QuantileRow, quantileRows } from './core/forecast/views.js';
import type { Flag } from './core/regimes/flag.js';
import { date } from './core/region/fields.js';
import type { Region } from './core/region/schema.js';
import { validate } from './core/region/validate.js';
import type { DataWarning } from './core/series/counts.js';
import { lastDataDay } from './core/steps/context.js';
import { refit as refitInput } from './core/steps/refit.js';
import { readObservations } from './input/regions/load.js';

export interface Fit {
  /** The last day of data that was used. */
  asOf: IsoDate;
  /** The model's stages, then the phases, then tracking. */
  stages: StageReport[];
  flags: Flag[];
  forecast: QuantileRow[];
  warnings: DataWarning[];
}

/** Reads a region's feeds and runs the steps of the daily job in this process, with no services and storing nothing. */
export async function fit(region: Region, options: { asOf?: IsoDate } = {}): Promise<Fit> {
  const cutOff = options.asOf === undefined ? Infinity : toDay(validate(date, options.asOf, 'asOf'));
  const warnings: DataWarning[] = [];
  const observations = await readObservations(region, (warning) => warnings.push(warning));
  const asOf = lastDataDay(observations, cutOff);
  const { stages, regimes, tracking, forecast } = refitInput({ region, asOf, observations });
  return {
    asOf: toDate(asOf),
    stages: [...stages.map(({ influence, ...report }) => report), ...regimes.phases, tracking.report],
    flags: regimes.flags,
    forecast: quantileRows(region.id, asOf, forecast.method, forecast.bands),
    warnings: [...warnings, ...forecast.warnings, ...regimes.warnings],
  };
}
