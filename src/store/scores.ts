import { type IsoDate, toDate, toDay } from '../base/dates.js';
import { range } from '../base/numbers.js';
import { unitOf } from '../core/region/feeds.js';
import { FLOWS, type Flow } from '../core/series/names.js';
import { stepsAfter } from '../core/series/step.js';
import { outcomeAt, periodOutcome } from '../core/series/totals.js';
import { logOffsetOf } from '../core/series/units.js';
import { MEDIAN } from '../core/statistics/quantiles.js';
import { score } from '../core/statistics/scores.js';
import { type Outcomes, outcomesOf } from './cleaned.js';
import { type Sql, together } from './database.js';
import { runsOfEndedSeason, scoreOutlooks } from './outlooks.js';
import { type MemberQuantiles, quantilesOf } from './packed-runs.js';
import { loadRegion } from './regions.js';
import { json } from './values.js';

/** Outcomes are revised for a while, so forecasts this recent are scored again by every run, and monthly ones twice as long. */
export const RESCORED_DAYS = 70;
/** An older forecast's missing outcomes are waited for this long. */
const AWAITED_DAYS = 365;

interface Forecast {
  run_id: number;
  as_of: IsoDate;
  target: Flow;
  period: 'week' | 'month';
  first_date: IsoDate;
  horizons: number;
  /** The outcome that each horizon was last scored against. */
  scored: Record<number, number> | null;
}

type Scored = Pick<Forecast, 'run_id' | 'target' | 'period'> & { horizon: number; date: IsoDate; observed: number };

/** The forecasts whose scores may have changed: see `scoreForecasts`. */
function openForecasts(sql: Sql, region: string, asOf: IsoDate, since?: IsoDate): Promise<Forecast[]> {
  return sql.rows(
    `select run_id, as_of, target, period, first_date, horizons, scored
     from refit.published_bands forecast cross join lateral (
       select json_object_agg(horizon, observed) as scored, count(*) from refit.scores where run_id = forecast.run_id and target = forecast.target) own
     where region = $1 and period <> 'day' and as_of between $2::date - $4::integer and case when $4 = 0 then $2 else 'infinity' end
       and (as_of >= $2::date - $3::integer * case period when 'month' then 2 else 1 end or count < horizons)
       and first_date <= (select max(last_date) from refit.releases where region_id = $1 and role in ('data', 'hospital'))`,
    [region, asOf, RESCORED_DAYS, since ? Math.max(toDay(asOf) - toDay(since), 0) + AWAITED_DAYS : 0],
  );
}

/**
 * Deletes the scores, however old, of each period in which a count has since been left out or replaced. Gives the runs whose
 * outlooks may rest on those periods. A pruned run's outlook cannot be scored again, so its scores go too.
 */
async function withdrawScores(sql: Sql, region: string, outcomes: Outcomes): Promise<number[] | undefined> {
  const doubted = FLOWS.flatMap((series) =>
    outcomes[series].points
      .filter((one) => one.status === 'partial' || one.finding === 'replaced' || outcomeAt(one) !== one.reported)
      .map(({ end }) => ({ series, day: toDate(end) })),
  );
  if (!doubted.length) return undefined;
  const touched = await sql.rows<Scored>(
    `select run_id, target, period, horizon, date, observed from refit.scores where region_id = $1 and (target, date) in (
       select series, day + later from json_to_recordset($2) as one (series text, day date), generate_series(0, 6) later)`,
    [region, json(doubted)],
  );
  const wrong = touched.filter(
    (one) => periodOutcome(outcomes[one.target], one.period, toDay(one.date)) !== one.observed,
  );
  if (!wrong.length) return undefined;
  const runs = await sql.rows<{ run_id: number }>(
    `with gone as (
       delete from refit.scores where (run_id, target, horizon) in (
         select * from json_to_recordset($2) as one (run_id bigint, target text, horizon integer))
       returning run_id, date
     ), pruned as (
       delete from refit.outlook_scores where run_id in (select run_id from gone) and not exists (select from refit.runs where id = run_id)
     )
     select run_id from refit.outlook_scores own
     where region_id = $1 and exists (select from gone where own.as_of between gone.date - $3::integer and gone.date + $4::integer)`,
    [region, json(wrong), AWAITED_DAYS, RESCORED_DAYS],
  );
  return runs.map(({ run_id }) => run_id);
}

/** In the order of the column `member_scores`. */
function memberScore(
  { weight, quantiles }: MemberQuantiles,
  ahead: number,
  observed: number,
  logOffset: number,
): number[] {
  const { wis, wisLog, bias, covered50, covered95 } = score(quantiles[ahead], observed, logOffset);
  return [weight, quantiles[ahead][MEDIAN], wis, wisLog, bias, Number(covered50), Number(covered95)];
}

/**
 * Scores a region's published forecasts of weeks or months, their members' and their outlooks against its cleaned series: that
 * of the date `asOf` alone or, given the date `since` which nothing was scored, all that are recent or not yet scored in full.
 */
export async function scoreForecasts(sql: Sql, region: string, asOf: IsoDate, since?: IsoDate): Promise<void> {
  const [open, earlier] = await together(sql, (each) => [
    openForecasts(each, region, asOf, since),
    since ? each.rows('select 1 from refit.scores where region_id = $1 limit 1', [region]) : [],
  ]);
  if (!open.length && !earlier.length) return;
  const outcomes = await outcomesOf(sql, region);
  const withdrawn = earlier.length ? await withdrawScores(sql, region, outcomes) : undefined;
  const due = (withdrawn ? await openForecasts(sql, region, asOf, since) : open).flatMap((forecast) => {
    const { target, period, first_date, horizons, scored } = forecast;
    const periods = range(0, horizons - 1).flatMap((ahead) => {
      const end = stepsAfter(period, toDay(first_date), ahead);
      const observed = periodOutcome(outcomes[target], period, end);
      return observed === undefined || observed === scored?.[ahead + 1] ? [] : { ahead, end, observed };
    });
    return periods.length ? { ...forecast, periods } : [];
  });
  const ofEndedSeason = due.length && since ? await runsOfEndedSeason(sql, region, asOf) : [];
  await scoreOutlooks(sql, region, due, [...ofEndedSeason, ...(withdrawn ?? [])], outcomes);
  if (!due.length) return;
  const stored = await quantilesOf(sql, due);
  const logOffset = logOffsetOf(unitOf(await loadRegion(sql, region)));
  const rows = due.flatMap(({ run_id, as_of, target, period, periods }, i) =>
    periods.map(({ ahead, end, observed }) => {
      const { quantiles, members } = stored[i];
      return {
        run_id,
        as_of,
        target,
        period,
        horizon: ahead + 1,
        date: toDate(end),
        observed,
        median: quantiles[ahead][MEDIAN],
        ...score(quantiles[ahead], observed, logOffset),
        members: members.map(({ member }) => member),
        memberScores: members.map((one) => memberScore(one, ahead, observed, logOffset)),
      };
    }),
  );
  // A date that is run again after its first run was pruned must not be scored twice.
  await sql.rows(
    `with replaced as (
       delete from refit.scores old where region_id = $2 and as_of = any($3) and not exists (select from refit.runs where id = old.run_id)
     )
     insert into refit.scores
     select run_id, target, horizon, date, observed, median, wis, "wisLog", bias, covered50, covered95, $2, as_of, members, "memberScores", period
     from json_to_recordset($1) as s (run_id bigint, target text, horizon integer, date date, observed double precision,
       median double precision, wis double precision, "wisLog" double precision, bias double precision, covered50 boolean,
       covered95 boolean, as_of date, members text[], "memberScores" real[], period text)
     on conflict (run_id, target, horizon) do update set (observed, wis, wis_log, bias, covered_50, covered_95, member_scores) =
       (excluded.observed, excluded.wis, excluded.wis_log, excluded.bias, excluded.covered_50, excluded.covered_95, excluded.member_scores)`,
    [json(rows), region, [...new Set(rows.map((row) => row.as_of))]],
  );
}
