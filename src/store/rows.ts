import type { IsoDate } from '../base/dates.js';
import type { CleanedValue } from '../core/data/clean/rows.js';
import type { NowcastValue } from '../core/data/nowcast/views.js';
import type { Intensity } from '../core/future/outputs/intensity.js';
import type { OutlookScore, OutlookValue } from '../core/future/outputs/outlook.js';
import type { QuantileRow } from '../core/future/outputs/views.js';
import type { StageStatus } from '../core/models/fit/stage.js';
import type { CurveDay } from '../core/past/staged-run.js';
import type { FlagKind } from '../core/present/flags/flag.js';
import type { RtDay } from '../core/present/rt/rt.js';
import type { Trend } from '../core/present/rt/trend.js';
import type { RunChange } from '../core/publish/changes.js';
import type { SignalValue } from '../core/publish/signals.js';
import type { Driver, Flow, SeriesName } from '../core/series/names.js';
import type { Method } from '../core/series/quantile-forecast.js';
import type { SignalRole } from '../core/series/roles.js';
import type { Unit } from '../core/series/units.js';

/** The rows of the public SQL views, under the same names. Instants are ISO 8601 text. */

export interface ForecastRow extends QuantileRow {
  run_id: number;
}

export interface ParameterRow {
  region: string;
  as_of: IsoDate;
  stage: string;
  parameter: string | null;
  value: number | null;
  lower: number | null;
  upper: number | null;
  status: StageStatus;
  window_from: IsoDate | null;
  window_to: IsoDate | null;
  converged: boolean | null;
  relative_error: number | null;
  warnings: string[];
  position: number;
  run_id: number;
  /** Whether `window_from` was found in the data, not given. */
  found: boolean;
  /** Whether the value is only an assumption, of which the data say next to nothing. */
  assumed: boolean;
}

export interface CurveRow extends CurveDay {
  region: string;
  as_of: IsoDate;
  run_id: number;
}

export interface RtRow extends RtDay {
  region: string;
  as_of: IsoDate;
  run_id: number;
}

export interface NowcastRow extends NowcastValue {
  region: string;
  as_of: IsoDate;
  run_id: number;
}

export interface CleanedRow extends CleanedValue {
  region: string;
  as_of: IsoDate;
  run_id: number;
}

export interface SignalRow extends SignalValue {
  region: string;
  as_of: IsoDate;
  run_id: number;
}

export interface RegimeRow {
  region: string;
  kind: FlagKind;
  direction: 'up' | 'down';
  flagged_on: IsoDate;
  onset: IsoDate;
  size: number;
  evidence: number;
  explanation: string;
  status: 'active' | 'withdrawn';
  withdrawn_on: IsoDate | null;
  id: number;
}

export interface StatusRow {
  region: string;
  name: string;
  state: 'ok' | 'replayed' | 'stale' | 'empty' | 'failed' | 'quarantined';
  as_of: IsoDate | null;
  age_days: number | null;
  method: Method | null;
  r_effective: number | null;
  open_flags: number;
  icu_overflow_chance: number | null;
  last_run: RunRow['status'] | null;
  last_run_at: string | null;
  error: string | null;
  /** 0 where the region gives none. */
  population: number;
  /** The family of its compartment model. Null without a pathogen. */
  model: string | null;
  time_zone: string;
  rt: number | null;
  rt_lower: number | null;
  rt_upper: number | null;
  growth_rate: number | null;
  doubling_days: number | null;
  halving_days: number | null;
  chance_growing: number | null;
  /** Whether `icu_overflow_chance` rests on assumed shares and stays. */
  icu_assumed: boolean | null;
  /** What the latest run's model is fitted to. */
  series: Driver | null;
  /** Null where the region names none. */
  pathogen: string | null;
  trend: Trend | null;
  /** As `data_to`, `last_value` and `last_rate`, but null for a monthly region. */
  last_week_end: IsoDate | null;
  last_week: number | null;
  last_week_rate: number | null;
  /** The present and the outlook in one clause, and the chance that the period after next is above the last. */
  outlook: string | null;
  chance_of_rise: number | null;
  /** The chance that its outbreak is over, once a generation has passed without a case. */
  chance_over: number | null;
  intensity: Intensity | null;
  /** Where a schedule watches its feeds: the last look, the last change, and the seconds from that to its publication. */
  last_look: string | null;
  last_change: string | null;
  publish_seconds: number | null;
  /** That of `last_value`, and of the series `levels` wherever it stands. */
  unit: Unit;
  /** What the latest run forecasts by. */
  period: 'week' | 'month' | null;
  /** The date of the last usable count, which is also that of Rt and the trend. It is before `as_of` if later reports were not used. */
  data_to: IsoDate | null;
  /** The week or the month that ends on that date, the same per 100,000 people, and whether it is an estimate. */
  last_value: number | null;
  last_rate: number | null;
  is_estimate: boolean | null;
  /** The last day of the week that `intensity` is of. Null in runs of earlier releases. */
  intensity_week: IsoDate | null;
  /** What people call it: the region's `disease`, or else its pathogen's name. */
  disease: string | null;
}

export interface ChangeRow extends RunChange {
  region: string;
  changed_at: string;
  run_id: number;
}

export interface WarningRow {
  region: string;
  kind: string;
  series: SeriesName | null;
  date: IsoDate | null;
  message: string;
}

export interface ObservationRow {
  region: string;
  series: SeriesName | SignalRole;
  date: IsoDate;
  value: number;
  days: number;
  known_at: string;
}

export interface ScoreRow {
  region: string;
  as_of: IsoDate;
  target: Flow;
  horizon: number;
  date: IsoDate;
  observed: number;
  median: number;
  wis: number;
  wis_log: number;
  bias: number;
  covered_50: boolean;
  covered_95: boolean;
  run_id: number;
  period: 'week' | 'month';
}

export interface RunRow {
  id: number;
  region: string;
  status: 'running' | 'published' | 'unchanged' | 'superseded' | 'failed' | 'retracted';
  cut_off: IsoDate | null;
  as_of: IsoDate | null;
  method: Method | null;
  hindsight: boolean;
  error: string | null;
  started_at: string;
  finished_at: string | null;
  version: string;
  fingerprint: string | null;
  releases: Partial<Record<SeriesName | SignalRole, number>> | null;
  workflow_id: string;
  /** Followed by a slash and the region where a batch failed it without a workflow of its own. */
  workflow_run_id: string;
  /** The date of its last usable count. */
  data_to: IsoDate | null;
  /** The id of the pretrained member's weights, where it had that member. */
  weights: string | null;
}

export interface OverflowRow {
  region: string;
  as_of: IsoDate;
  bed: 'ward' | 'icu';
  capacity: number;
  chance: number;
  likely_date: IsoDate | null;
  /** Whether it rests on assumed shares and stays. */
  assumed: boolean;
}

export interface ScenarioRow {
  region: string;
  as_of: IsoDate;
  plan: string;
  last_date: IsoDate;
  measure: string;
  median: number;
  lower: number;
  upper: number;
  peak_date: IsoDate;
  icu_overflow_chance: number | null;
  warnings: string[];
  assumed_beds: ('ward' | 'icu')[];
}

export interface OutlookRow extends OutlookValue {
  region: string;
  as_of: IsoDate;
  position: number;
  run_id: number;
}

export interface SeasonRow {
  region: string;
  as_of: IsoDate;
  target: Driver;
  season_start: IsoDate;
  season_end: IsoDate;
  onset: IsoDate | null;
  /** Null with too few earlier seasons, as `note` then says. */
  intensity: Intensity | null;
  /** The weekly counts above which each intensity begins. */
  low_above: number | null;
  medium_above: number | null;
  high_above: number | null;
  very_high_above: number | null;
  earlier_seasons: number;
  note: string | null;
  run_id: number;
  /** The last day of the week that `intensity` is of. Null in runs of earlier releases. */
  intensity_week: IsoDate | null;
  /** What people call it: the region's `disease`, or else its pathogen's name. */
  disease: string | null;
}

export interface OutlookScoreRow extends Omit<OutlookScore, 'id'> {
  region: string;
  as_of: IsoDate;
  target: Driver;
  output_id: string;
  run_id: number;
}

export interface ScorecardRow {
  region: string;
  target: Flow;
  period: '8 weeks' | '8 months' | 'season';
  /** A member's name, or `ensemble`. */
  member: string;
  forecasts: number;
  /** Over the flat line's, so under 1 is better. */
  relative_wis: number | null;
  relative_wis_log: number | null;
  coverage_50: number;
  coverage_95: number;
  /** From -1, always too low, to 1, always too high. */
  bias: number;
}

/** One week or month of one sample path. */
export interface PathRow {
  region: string;
  as_of: IsoDate;
  target: Driver;
  path: number;
  date: IsoDate;
  value: number;
}
