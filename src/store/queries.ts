import { refuseFuture } from '../base/clock.js';
import type { IsoDate } from '../base/dates.js';
import type { Target } from '../core/distributions/quantile-forecast.js';
import { CHANGE_KINDS } from '../core/reporting/changes.js';
import type { SeriesName } from '../core/series/names.js';
import type { Sql } from './database.js';
import { noSuchRegion } from './regions.js';
import type {
  ChangeRow,
  CurveRow,
  ForecastRow,
  NowcastRow,
  ObservationRow,
  OverflowRow,
  ParameterRow,
  RegimeRow,
  RtRow,
  RunRow,
  ScenarioRow,
  ScoreRow,
  StatusRow,
  WarningRow,
} from './rows.js';
import { text } from './values.js';

export interface Page {
  limit?: number;
  offset?: number;
}

export interface AsOf extends Page {
  /** Reads the run with the greatest as-of date up to this one, instead of the latest. */
  asOf?: IsoDate;
}

/** The typed reads of the public views. They need no more than a role that may select from those. */
export class Queries {
  constructor(private readonly connection: () => Promise<Sql>) {}

  /** `$1` is the region. No rows for a region that does not exist is an error, not an answer. */
  private async select<T>(
    query: string,
    region: string | undefined,
    values: unknown[],
    { limit, offset }: Page,
  ): Promise<T[]> {
    const sql = await this.connection();
    const id = region === undefined ? null : text(region);
    const rows = await sql.rows<T>(`${query} limit $${values.length + 2} offset $${values.length + 3}`, [
      id,
      ...values,
      limit,
      offset,
    ]);
    if (
      !rows.length &&
      id !== null &&
      !(await sql.rows('select from public.region_status where region = $1', [id])).length
    )
      throw await noSuchRegion(sql, id);
    return rows;
  }

  private ofRun(view: string): string {
    return `select * from public.${view} where run_id = (
      select id from public.runs where region = $1 and status = 'published' and as_of <= coalesce($2::date, 'infinity') order by as_of desc limit 1)`;
  }

  /** Every quantile of one run's forecast; empty if there is none yet. */
  async forecast(
    region: string,
    options: AsOf & { target?: Target; period?: 'day' | 'week' } = {},
  ): Promise<ForecastRow[]> {
    refuseFuture(options.asOf);
    const query = `${this.ofRun('forecasts')} and target = coalesce($3, target) and period = coalesce($4, period) order by period desc, target, date, quantile`;
    return this.select(query, region, [options.asOf, options.target, options.period], options);
  }

  /** One run's staged parameters, phases and tracked values. */
  async parameters(region: string, options: AsOf = {}): Promise<ParameterRow[]> {
    refuseFuture(options.asOf);
    return this.select(`${this.ofRun('parameters')} order by position, parameter`, region, [options.asOf], options);
  }

  /** One run's staged curve: the daily cases and deaths that its parameters give. */
  async curve(region: string, options: AsOf = {}): Promise<CurveRow[]> {
    refuseFuture(options.asOf);
    return this.select(`${this.ofRun('curves')} order by date`, region, [options.asOf], options);
  }

  /** One run's Rt on each day of its last twelve weeks. Ahead, it is the forecast's target `rt`. */
  async rt(region: string, options: AsOf = {}): Promise<RtRow[]> {
    refuseFuture(options.asOf);
    return this.select(`${this.ofRun('rt_estimates')} order by date`, region, [options.asOf], options);
  }

  /** One run's last counts as they are expected to end; empty unless the feed's releases show late reports. */
  async nowcast(region: string, options: AsOf = {}): Promise<NowcastRow[]> {
    refuseFuture(options.asOf);
    return this.select(`${this.ofRun('nowcasts')} order by series, period, date`, region, [options.asOf], options);
  }

  regimes(region: string, page: Page = {}): Promise<RegimeRow[]> {
    return this.select(
      'select * from public.regime_changes where region = $1 order by flagged_on, id',
      region,
      [],
      page,
    );
  }

  /** One region's state, or every region's. */
  status(region?: string, page: Page = {}): Promise<StatusRow[]> {
    return this.select(
      'select * from public.region_status where $1::text is null or region = $1 order by region',
      region,
      [],
      page,
    );
  }

  /** What changed since the run before, in one region or in all, what is broken first. */
  changes(region?: string, page: Page = {}): Promise<ChangeRow[]> {
    return this.select(
      'select * from public.latest_changes where $1::text is null or region = $1 order by array_position($2, kind), region, text',
      region,
      [CHANGE_KINDS],
      page,
    );
  }

  warnings(region: string, page: Page = {}): Promise<WarningRow[]> {
    return this.select(
      'select * from public.data_warnings where region = $1 order by date nulls last, series, message',
      region,
      [],
      page,
    );
  }

  /** The observations as they stand, or as they were known at an instant. */
  observations(
    region: string,
    options: Page & { series?: SeriesName; knownAt?: string } = {},
  ): Promise<ObservationRow[]> {
    const query = `select region, series, date, value, days, known_at from (
      select distinct on (series, date) * from public.observation_versions
      where region = $1 and series = coalesce($2, series) and known_at <= coalesce($3::timestamptz, 'infinity')
      order by series, date, release_id desc) newest where value is not null order by series, date`;
    return this.select(query, region, [options.series, options.knownAt], options);
  }

  scores(region: string, page: Page = {}): Promise<ScoreRow[]> {
    return this.select(
      'select * from public.forecast_scores where region = $1 order by as_of, target, horizon',
      region,
      [],
      page,
    );
  }

  /** Newest first. */
  runs(region: string, page: Page = {}): Promise<RunRow[]> {
    return this.select('select * from public.runs where region = $1 order by id desc', region, [], page);
  }

  /** The latest outcomes of the plans in the region's file, a row for each plan and measure. */
  scenarios(region: string, page: Page = {}): Promise<ScenarioRow[]> {
    return this.select(
      'select * from public.latest_scenarios where region = $1 order by plan, measure',
      region,
      [],
      page,
    );
  }

  /** The latest forecast's chance of passing each bed capacity that the region sets. */
  overflows(region: string, page: Page = {}): Promise<OverflowRow[]> {
    return this.select('select * from public.latest_overflows where region = $1 order by bed', region, [], page);
  }
}
