import type { IsoDate } from '../base/dates.js';
import type { RunInput } from '../core/data/input.js';
import type { Digest } from '../core/future/outputs/digest.js';
import type { FittedCurves } from '../core/future/outputs/forecast.js';
import type { Outlook } from '../core/future/outputs/outlook.js';
import type { Outcome } from '../core/future/scenarios/outcomes.js';
import type { Region } from '../core/region/region.js';
import { bySeries, type Flow, type SeriesName } from '../core/series/names.js';
import { Series } from '../core/series/series.js';
import { cleanedNow, loadRunInput, type Outcomes, outcomesOf } from './cleaned.js';
import type { Database, Sql } from './database.js';
import { loadOutlook } from './outlooks.js';
import { Queries } from './queries.js';
import { loadRegion } from './regions.js';
import type {
  ChangeRow,
  CurveRow,
  ForecastRow,
  NowcastRow,
  OverflowRow,
  ParameterRow,
  RegimeRow,
  RunRow,
  ScorecardRow,
  ScoreRow,
  SignalRow,
  StatusRow,
  WarningRow,
} from './rows.js';

/** One earlier run's weeks or months of one flow. */
export interface PastForecast {
  as_of: IsoDate;
  target: Flow;
  period: 'week' | 'month';
  first_date: IsoDate;
  quantiles: number[][];
}

export interface RegionPage {
  region: Region;
  status: StatusRow;
  /** The latest run's input, and its cleaned series. With no run, the series are those of the newest releases. */
  input: RunInput | null;
  series: Record<SeriesName, Series>;
  /** What the forecasts are scored against. */
  outcomes: Outcomes;
  forecast: ForecastRow[];
  fitted: FittedCurves | null;
  digest: Digest | null;
  outlook: Outlook | null;
  changes: ChangeRow[];
  curve: CurveRow[];
  nowcast: NowcastRow[];
  signals: SignalRow[];
  parameters: ParameterRow[];
  /** The parameters of the last published runs, oldest first, each dated by its run's last usable count. */
  history: Pick<ParameterRow, 'as_of' | 'parameter' | 'value' | 'lower' | 'upper'>[];
  flags: RegimeRow[];
  warnings: WarningRow[];
  overflows: OverflowRow[];
  scores: ScoreRow[];
  scorecard: ScorecardRow[];
  /** The last forecast of each of the last weeks, oldest first. */
  pastForecasts: PastForecast[];
  scenarios: Outcome[];
  runs: RunRow[];
}

const HISTORY_RUNS = 60;
const PAST_WEEKS = 104;
const SHOWN_RUNS = 15;

/** The forecasts are chosen before any is unpacked. */
function pastForecasts(sql: Sql, region: string): Promise<PastForecast[]> {
  return sql.rows(
    `select as_of, target, period, first_date, (
       select to_json(quantiles) from refit.published_bands where (run_id, target, period) = (chosen.run_id, chosen.target, chosen.period)) as quantiles
     from (
       select distinct on (target, first_date) as_of, target, period, first_date, run_id from refit.published_bands
       where region = $1 and period <> 'day' and as_of > (select as_of from refit.latest_runs where region = $1) - 7 * $2::integer
       order by target, first_date, as_of desc) chosen
     order by target, first_date`,
    [region, PAST_WEEKS],
  );
}

/** All that a region's page shows, as of one moment. */
export function regionPage(database: Database, id: string): Promise<RegionPage> {
  return database.snapshot(async (sql) => {
    const queries = new Queries(async () => sql);
    const region = await loadRegion(sql, id);
    const [state] = await sql.rows<{
      id: number;
      fitted: FittedCurves | null;
      scenarios: Outcome[] | null;
      digest: Digest | null;
    }>(
      `select id, digest, (select state -> 'fitted' from refit.steps where run_id = run.id and name = 'forecast') as fitted,
         (select state -> 'outcomes' from refit.steps where run_id = run.id and name = 'scenarios') as scenarios
       from refit.latest_runs run where region = $1`,
      [id],
    );
    const input = state ? await loadRunInput(sql, state.id) : null;
    const cleaned = input?.series ?? (await cleanedNow(sql, id));
    return {
      region,
      status: (await queries.status(id))[0],
      input,
      series: bySeries((name) => new Series(cleaned[name], input?.asOf ?? cleaned[name].points.at(-1)?.end ?? 0)),
      outcomes: input ? await outcomesOf(sql, id) : cleaned,
      forecast: await queries.forecast(id),
      fitted: state?.fitted ?? null,
      digest: state?.digest ?? null,
      outlook: (state && (await loadOutlook(sql, state.id))) ?? null,
      changes: await queries.changes(id),
      nowcast: await queries.nowcast(id),
      signals: region.signals ? await queries.signals(id) : [],
      curve: await queries.curve(id),
      parameters: await queries.parameters(id),
      history: await sql.rows(
        `select coalesce((select data_to from public.runs where id = run_id), as_of) as as_of, parameter, value, lower, upper
         from public.parameters own where stage not like 'phase%' and stage not like 'season%' and lower is not null and not assumed and run_id in (
           select id from refit.runs where region_id = $1 and status = 'published' order by as_of desc limit $2) order by own.as_of, position, parameter`,
        [id, HISTORY_RUNS],
      ),
      flags: await queries.regimes(id),
      warnings: await queries.warnings(id),
      overflows: await queries.overflows(id),
      scores: await queries.scores(id),
      scorecard: await queries.scorecard(id),
      pastForecasts: await pastForecasts(sql, id),
      scenarios: state?.scenarios ?? [],
      runs: await queries.runs(id, { limit: SHOWN_RUNS }),
    };
  });
}

export function feedRows(sql: Sql): Promise<{ id: string; regions: string[] }[]> {
  return sql.rows(
    'select feed_id as id, array_agg(distinct region_id) as regions from refit.region_feeds group by feed_id order by feed_id',
  );
}

/** How many of some runs have been neither retracted nor removed. */
export async function standingRuns(sql: Sql, ids: readonly number[]): Promise<number> {
  return (await sql.rows(`select from public.runs where id = any($1) and status <> 'retracted'`, [ids])).length;
}

/** The columns of the public views, for the API's description. */
export function viewColumns(sql: Sql): Promise<{ view: string; name: string; type: string }[]> {
  return sql.rows(
    `select table_name as view, column_name as name, udt_name as type
     from information_schema.columns join information_schema.views using (table_schema, table_name)
     where table_schema = 'public' order by ordinal_position`,
  );
}
