import type { IsoDate } from '../base/dates.js';
import type { Region } from '../core/region/schema.js';
import type { Outcome } from '../core/scenarios/outcomes.js';
import type { Observations } from '../core/series/counts.js';
import type { Flow } from '../core/series/names.js';
import type { FittedCurves } from '../core/steps/forecast-step.js';
import type { Database, Sql } from './database.js';
import { observationsOf } from './observations.js';
import { Queries } from './queries.js';
import { loadRegion } from './regions.js';
import type {
  CurveRow,
  ForecastRow,
  NowcastRow,
  OverflowRow,
  ParameterRow,
  RegimeRow,
  RunRow,
  ScoreRow,
  StatusRow,
  WarningRow,
} from './rows.js';

export interface OverviewRow extends StatusRow {
  /** The fitted daily cases of the last weeks; null without a tracked model. */
  fitted: number[] | null;
  /** How many regions match, on all pages. */
  total: number;
}

/** Regions whose id or name has the text, whatever its case and accents, worst first. */
export function overviewRows(
  sql: Sql,
  search: string,
  idSearch: string,
  limit: number,
  offset: number,
): Promise<OverviewRow[]> {
  const plain = (value: string): string =>
    `lower(regexp_replace(normalize(${value}, nfkd), '[\\u0300-\\u036f]', '', 'g'))`;
  const worstFirst = `array_position(array['quarantined', 'failed', 'stale', 'ok', 'replayed', 'empty'], state),
    coalesce(icu_overflow_chance >= 0.5, false) desc, rt desc nulls last, r_effective desc nulls last, region`;
  return sql.rows(
    `select page.*, (
       select coalesce(state #> '{fitted,cases}', state #> '{fitted,admissions}') from refit.steps where name = 'forecast' and run_id = (select id from refit.latest_runs where region = page.region)
     ) as fitted
     from (
       select *, count(*) over () as total from public.region_status
       where strpos(${plain('name')}, ${plain('$1::text')}) > 0 or ($2 <> '' and strpos(region, $2) > 0)
       order by ${worstFirst} limit $3 offset $4
     ) page order by ${worstFirst}`,
    [search, idSearch, limit, offset],
  );
}

export interface PastForecast {
  target: Flow;
  date: IsoDate;
  quantiles: number[];
}

export interface RegionPage {
  region: Region;
  status: StatusRow;
  observations: Observations;
  forecast: ForecastRow[];
  fitted: FittedCurves | null;
  curve: CurveRow[];
  nowcast: NowcastRow[];
  parameters: ParameterRow[];
  /** The parameters of the last published runs, oldest first. */
  history: Pick<ParameterRow, 'as_of' | 'parameter' | 'value' | 'lower' | 'upper'>[];
  flags: RegimeRow[];
  warnings: WarningRow[];
  overflows: OverflowRow[];
  scores: ScoreRow[];
  /** For each past week, the last forecast that had it as its second week. */
  pastForecasts: PastForecast[];
  scenarios: Outcome[];
  runs: RunRow[];
}

const HISTORY_RUNS = 60;
const SHOWN_RUNS = 15;

/** All that a region's page shows, as of one moment. */
export function regionPage(database: Database, id: string): Promise<RegionPage> {
  return database.snapshot(async (sql) => {
    const queries = new Queries(async () => sql);
    const region = await loadRegion(sql, id);
    const [state] = await sql.rows<{ fitted: FittedCurves | null; scenarios: Outcome[] | null }>(
      `select (select state -> 'fitted' from refit.steps where run_id = run.id and name = 'forecast') as fitted,
         (select state -> 'outcomes' from refit.steps where run_id = run.id and name = 'scenarios') as scenarios
       from refit.latest_runs run where region = $1`,
      [id],
    );
    return {
      region,
      status: (await queries.status(id))[0],
      observations: await observationsOf(sql, id),
      forecast: await queries.forecast(id),
      fitted: state?.fitted ?? null,
      nowcast: await queries.nowcast(id),
      curve: await queries.curve(id),
      parameters: await queries.parameters(id),
      history: await sql.rows(
        `select as_of, parameter, value, lower, upper from public.parameters where stage not like 'phase%' and lower is not null and not assumed and run_id in (
           select id from refit.runs where region_id = $1 and status = 'published' order by as_of desc limit $2) order by as_of, position`,
        [id, HISTORY_RUNS],
      ),
      flags: await queries.regimes(id),
      warnings: await queries.warnings(id),
      overflows: await queries.overflows(id),
      scores: await queries.scores(id),
      pastForecasts: await sql.rows(
        `select distinct on (target, first_date) target, first_date + 7 as date, to_json(quantiles[2:2]) -> 0 as quantiles
         from refit.runs run join refit.bands on run_id = run.id
         where region_id = $1 and status = 'published' and period = 'week' order by target, first_date, as_of desc`,
        [id],
      ),
      scenarios: state?.scenarios ?? [],
      runs: await queries.runs(id, { limit: SHOWN_RUNS }),
    };
  });
}

export function feedRows(sql: Sql, limit: number, offset: number): Promise<{ id: string; regions: string[] }[]> {
  return sql.rows(
    'select feed_id as id, array_agg(distinct region_id) as regions from refit.region_feeds group by feed_id order by feed_id limit $1 offset $2',
    [limit, offset],
  );
}

/** The columns of the public views, for the API's description. */
export function viewColumns(sql: Sql): Promise<{ view: string; name: string; type: string }[]> {
  return sql.rows(
    `select table_name as view, column_name as name, udt_name as type from information_schema.columns where table_schema = 'public' order by ordinal_position`,
  );
}
