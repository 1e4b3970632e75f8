import { type IsoDate, toDate } from './base/dates.js';
import { type CleanedValue, cleanedRows } from './core/data/clean/rows.js';
import type { RunStart } from './core/data/input.js';
import type { NowcastValue } from './core/data/nowcast/views.js';
import { nowcastRows } from './core/data/nowcast/views.js';
import { weightsId } from './core/future/members/pretrained/in-use.js';
import type { SeasonState } from './core/future/outputs/intensity.js';
import type { OutlookValue } from './core/future/outputs/outlook.js';
import { outlookValues } from './core/future/outputs/outlook.js';
import { type QuantileRow, quantileRows } from './core/future/outputs/views.js';
import type { StageReport } from './core/models/fit/stage.js';
import { reportOf } from './core/models/fit/stage.js';
import { type CurveDay, curveDays } from './core/past/staged-run.js';
import type { Flag } from './core/present/flags/flag.js';
import type { Outbreak } from './core/present/flags/outbreak.js';
import type { RtDay } from './core/present/rt/rt.js';
import { rtDays } from './core/present/rt/rt.js';
import type { SignalValue, StartWithSignals } from './core/publish/signals.js';
import { withPathogenDefaults } from './core/region/defaults.js';
import { unitOf } from './core/region/feeds.js';
import type { Region } from './core/region/region.js';
import type { Refit } from './core/run/refit.js';
import { checkedRefit, warningsOfSteps } from './core/run/refit.js';
import type { DataWarning } from './core/series/counts.js';
import type { Unit } from './core/series/units.js';
import { date } from './core/settings/fields.js';
import { validate } from './core/settings/validate.js';
import { readStart } from './runtime/local-start.js';

export interface Fit {
  /** That of the series `levels`, or `count`. */
  unit: Unit;
  /** The last day of data that was used. */
  asOf: IsoDate;
  /** Each period of each series: what was reported, what was used, and why. */
  series: CleanedValue[];
  /** The model's stages, then the phases, then tracking. */
  stages: StageReport[];
  flags: Flag[];
  /** Reported cases and deaths as the stages and phases give them, from day 0 to 28 days ahead. It is not the forecast. */
  curve: CurveDay[];
  /** Rt on each day of the last twelve weeks. Empty without a pathogen. */
  rt: RtDay[];
  /** The last counts as they are expected to end, where the feed carries its own versions. */
  nowcast: NowcastValue[];
  forecast: QuantileRow[];
  /** The chances of a rise, of each category of change and of each intensity, and the season's peak. */
  outlook: OutlookValue[];
  /** The present and the outlook in one clause. */
  summary: string;
  /** Null where it has no seasons. */
  season: SeasonState | null;
  /** Its first and last case, and the chance that it is over. Null without a pathogen, and where that goes on circulating. */
  outbreak: Outbreak | null;
  /** What the forecast made of each of the region's signals. */
  signals: SignalValue[];
  /** The id of the pretrained member's weights. */
  weights: string;
  warnings: DataWarning[];
}

export function resultOf({ input, notices, signals = [] }: RunStart & Partial<StartWithSignals>, refitted: Refit): Fit {
  const { region, asOf } = input;
  const { stages, phases, tracking, forecast, outlook } = refitted;
  return {
    unit: unitOf(region),
    asOf: toDate(asOf),
    series: cleanedRows(input.series),
    stages: [...stages.map(reportOf), ...phases.reports, tracking.report],
    flags: phases.flags ?? [],
    curve: curveDays(phases.curve),
    rt: rtDays(forecast.fitted?.firstDay ?? asOf, forecast.fitted?.rt ?? []),
    nowcast: nowcastRows(input.series),
    forecast: quantileRows(region.id, asOf, forecast.forecasts),
    outlook: outlook ? outlookValues(outlook.series, outlook.answers) : [],
    summary: outlook?.summary ?? '',
    season: outlook?.season ?? null,
    outbreak: outlook?.outbreak ?? null,
    weights: weightsId(),
    signals,
    warnings: [...notices, ...warningsOfSteps(refitted)],
  };
}

/** Reads a region's feeds and runs the steps of the daily job in this process, with no services and storing nothing. */
export async function fit(region: Region, options: { asOf?: IsoDate } = {}): Promise<Fit> {
  const start = await readStart(withPathogenDefaults(region), validate(date.optional(), options.asOf, 'asOf'));
  return resultOf(start, checkedRefit(start.input));
}
