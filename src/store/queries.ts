import { z } from 'zod';
import { refuseFuture } from '../base/clock.js';
import type { IsoDate } from '../base/dates.js';
import { VERSION } from '../base/package.js';
import { type CleanedValue, cleanedRows } from '../core/data/clean/rows.js';
import type { Outlook } from '../core/future/outputs/outlook.js';
import { answersAbove, outlookValues, pathValues } from '../core/future/outputs/outlook.js';
import { CHANGE_KINDS } from '../core/publish/changes.js';
import { SERIES, type SeriesName } from '../core/series/names.js';
import type { Target } from '../core/series/quantile-forecast.js';
import type { TimeStep } from '../core/series/step.js';
import { weeklyLevel } from '../core/settings/outlook-schema.js';
import { validate } from '../core/settings/validate.js';
import { loadRunInput } from './cleaned.js';
import type { Sql } from './database.js';
import { loadOutlook } from './outlooks.js';
import { noSuchRegion } from './regions.js';
import type {
  ChangeRow,
  CleanedRow,
  CurveRow,
  ForecastRow,
  NowcastRow,
  ObservationRow,
  OutlookRow,
  OutlookScoreRow,
  OverflowRow,
  ParameterRow,
  PathRow,
  RegimeRow,
  RtRow,
  RunRow,
  ScenarioRow,
  ScorecardRow,
  ScoreRow,
  SeasonRow,
  SignalRow,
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

export interface SeriesChoice {
  series?: SeriesName;
  /** Only the counts that were not simply taken as reported. */
  changed?: boolean;
}

export function chosenRows<T extends CleanedValue>(rows: readonly T[], { series, changed }: SeriesChoice): T[] {
  return rows.filter(
    (row) => row.series === (series ?? row.series) && (!changed || row.status !== 'reported' || row.reason !== null),
  );
}

/** The published run of the region `$1` with the greatest as-of date up to `$2`. */
const RUN_ID = `(select id from public.runs where region = $1 and status = 'published' and as_of <= coalesce($2::date, 'infinity')
  order by as_of desc limit 1)`;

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
    return `select * from public.${view} where run_id = ${RUN_ID}`;
  }

  /** Every quantile of one run's forecast; empty if there is none yet. */
  async forecast(region: string, options: AsOf & { target?: Target; period?: TimeStep } = {}): Promise<ForecastRow[]> {
    refuseFuture(options.asOf);
    const query = `${this.ofRun('forecasts')} and target = coalesce($3, target) and period = coalesce($4, period) order by period desc, target, date, quantile`;
    return this.select(query, region, [options.asOf, options.target, options.period], options);
  }

  /**
   * One run's cleaned series: each count as it was reported and as it was used. Empty if an earlier release made the run. Any
   * but the latest is cleaned again, which needs the right to read the private schema.
   */
  async series(region: string, options: AsOf & SeriesChoice = {}): Promise<CleanedRow[]> {
    refuseFuture(options.asOf);
    const { asOf, offset = 0, limit = Infinity } = options;
    const query = `${this.ofRun('cleaned_series')} and region = $1 order by array_position($3, series), date`;
    const latest = await this.select<CleanedRow>(query, region, [asOf, SERIES], {});
    const rows = latest.length || !asOf ? latest : await this.cleanedAgain(region, asOf);
    return chosenRows(rows, options).slice(offset, offset + limit);
  }

  private async cleanedAgain(region: string, asOf: IsoDate): Promise<CleanedRow[]> {
    const [run] = await this.select<RunRow & { as_of: IsoDate }>(
      `select * from public.runs where id = ${RUN_ID}`,
      region,
      [asOf],
      {},
    );
    if (run?.version !== VERSION) return [];
    const { series } = await loadRunInput(await this.connection(), run.id);
    return cleanedRows(series).map((row) => ({ region, as_of: run.as_of, ...row, run_id: run.id }));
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

  /** What one run's forecast made of each signal, or with no region what every latest one did. */
  async signals(region?: string, options: AsOf = {}): Promise<SignalRow[]> {
    refuseFuture(options.asOf);
    const order = 'order by region, target, signal';
    return region === undefined
      ? this.select(`select * from public.latest_signals where $1::text is null ${order}`, region, [], options)
      : this.select(`${this.ofRun('signals')} ${order}`, region, [options.asOf], options);
  }

  /** One run's chances of a rise, of each category of change and of each intensity, and its season's peak. With `level`, only the chances of passing that. */
  async outlook(region: string, options: AsOf & { level?: number } = {}): Promise<OutlookRow[]> {
    refuseFuture(options.asOf);
    const level = validate(weeklyLevel.optional(), options.level, 'level');
    if (level === undefined)
      return this.select(`${this.ofRun('outlooks')} order by position`, region, [options.asOf], options);
    const found = await this.storedOutlook(region, options.asOf);
    if (!found) return [];
    const { outlook, as_of, run_id } = found;
    const { offset = 0, limit = Infinity } = options;
    return outlookValues(outlook.series, answersAbove(outlook, [level]))
      .map((row, position) => ({ region, as_of, ...row, position, run_id }))
      .slice(offset, offset + limit);
  }

  /** One run's sample paths, made again from what it stored. The same `count` always gives the same paths. */
  async paths(region: string, options: { asOf?: IsoDate; count?: number } = {}): Promise<PathRow[]> {
    refuseFuture(options.asOf);
    const count = validate(z.int().min(1).max(10_000).default(100), options.count, 'count');
    const found = await this.storedOutlook(region, options.asOf);
    return found ? pathValues(found.outlook, count).map((row) => ({ region, as_of: found.as_of, ...row })) : [];
  }

  /** Unlike the other reads, this needs the right to read the private schema. */
  private async storedOutlook(
    region: string,
    asOf: IsoDate | undefined,
  ): Promise<(Pick<OutlookRow, 'as_of' | 'run_id'> & { outlook: Outlook }) | undefined> {
    const [row] = await this.select<OutlookRow>(this.ofRun('outlooks'), region, [asOf], { limit: 1 });
    const outlook = row && (await loadOutlook(await this.connection(), row.run_id));
    return outlook && { outlook, as_of: row.as_of, run_id: row.run_id };
  }

  /** One run's season: its onset, its intensity and their thresholds. Empty where it has no seasons. */
  async season(region: string, options: AsOf = {}): Promise<SeasonRow[]> {
    refuseFuture(options.asOf);
    return this.select(this.ofRun('seasons'), region, [options.asOf], options);
  }

  outlookScores(region: string, page: Page = {}): Promise<OutlookScoreRow[]> {
    return this.select(
      'select * from public.outlook_scores where region = $1 order by as_of, output, date, output_id',
      region,
      [],
      page,
    );
  }

  /** How the ensemble and each member have done against the flat line, lately and over the season. */
  scorecard(region: string, page: Page = {}): Promise<ScorecardRow[]> {
    return this.select(
      `select * from public.scorecards where region = $1 order by target, period, member <> 'ensemble', member`,
      region,
      [],
      page,
    );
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
    options: Page & { series?: ObservationRow['series']; knownAt?: string } = {},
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
