import { type IsoDate, toDate, toDay } from '../base/dates.js';
import { range } from '../base/numbers.js';
import { cleanRegion } from '../core/data/clean/region.js';
import type { Outlook } from '../core/future/outputs/outlook.js';
import { unitOf } from '../core/region/feeds.js';
import type { Flow } from '../core/series/names.js';
import { periodOutcome } from '../core/series/totals.js';
import { logOffsetOf } from '../core/series/units.js';
import { MEDIAN } from '../core/statistics/quantiles.js';
import { score } from '../core/statistics/scores.js';
import type { Sql } from './database.js';
import { observationsOf } from './observations.js';
import { runsOfEndedSeason, scoreOutlooks } from './outlooks.js';
import { type RunRows, scoredRows } from './packed-runs.js';
import { loadRegion } from './regions.js';
import { json } from './values.js';

/** Outcomes are revised for a while, so forecasts this recent are scored again by every run. */
export const RESCORED_DAYS = 70;
/** An older forecast's missing outcomes are waited for this long. */
const AWAITED_DAYS = 365;

interface Band {
  run_id: number;
  as_of: IsoDate;
  target: Flow;
  first_date: IsoDate;
  horizons: number;
  /** The outcome that each horizon was last scored against. */
  scored: Record<number, number> | null;
}

/** In the order of the column `member_scores`. */
function memberScore(
  { weight, quantiles }: RunRows['member_bands'][number],
  week: number,
  observed: number,
  logOffset: number,
): number[] {
  const { wis, wisLog, bias, covered50, covered95 } = score(quantiles[week], observed, logOffset);
  return [weight, quantiles[week][MEDIAN], wis, wisLog, bias, Number(covered50), Number(covered95)];
}

/**
 * Scores a region's published weekly forecasts, their members' and their outlooks against the outcomes that are stored now: that
 * of the date `asOf` alone or, given the date `since` which nothing was scored, all that are recent or not yet scored in full.
 */
export async function scoreForecasts(sql: Sql, region: string, asOf: IsoDate, since?: IsoDate): Promise<void> {
  const bands = await sql.rows<Band>(
    `select run_id, as_of, target, first_date, horizons,
       (select json_object_agg(horizon, observed) from refit.scores where run_id = band.run_id and target = band.target) as scored
     from refit.published_bands band
     where region = $1 and period = 'week' and as_of between $2::date - $4::integer and case when $4 = 0 then $2 else 'infinity' end
       and (as_of >= $2::date - $3::integer or not exists (select from refit.scores where run_id = band.run_id and horizon = 4 offset 0))
       and first_date <= (select max(last_date) from refit.releases where region_id = $1 and role in ('data', 'hospital'))`,
    [region, asOf, RESCORED_DAYS, since ? Math.max(toDay(asOf) - toDay(since), 0) + AWAITED_DAYS : 0],
  );
  if (!bands.length) return;
  const settings = await loadRegion(sql, region);
  const known = cleanRegion(settings, { observations: await observationsOf(sql, region) });
  const due = bands.flatMap((band) =>
    range(0, band.horizons - 1).flatMap((week) => {
      const end = toDay(band.first_date) + 7 * week;
      const observed = periodOutcome(known[band.target], 'week', end);
      return observed === undefined || observed === band.scored?.[week + 1] ? [] : { band, week, end, observed };
    }),
  );
  if (!due.length) return;
  const runs = [...due.map(({ band }) => band), ...(since ? await runsOfEndedSeason(sql, region, asOf) : [])];
  const dates = new Map(runs.map(({ run_id, as_of }) => [run_id, as_of]));
  const stored = await scoredRows(sql, [...dates.keys()]);
  const outlooks = [...dates].flatMap(([run_id, as_of]) =>
    (stored.get(run_id)?.steps ?? []).map(({ state }) => ({ run_id, as_of, state: state as Outlook })),
  );
  await scoreOutlooks(sql, region, outlooks, known);
  const logOffset = logOffsetOf(unitOf(settings));
  const rows = due.map(({ band: { run_id, as_of, target }, week, end, observed }) => {
    const { bands: weekly, member_bands } = stored.get(run_id) as RunRows;
    const [{ quantiles }] = weekly.filter((one) => one.target === target);
    const own = member_bands
      .filter((one) => one.target === target && one.skipped === null)
      .sort((a, b) => (a.member < b.member ? -1 : 1));
    return {
      run_id,
      as_of,
      target,
      horizon: week + 1,
      date: toDate(end),
      observed,
      median: quantiles[week][MEDIAN],
      ...score(quantiles[week], observed, logOffset),
      members: own.map(({ member }) => member),
      memberScores: own.map((one) => memberScore(one, week, observed, logOffset)),
    };
  });
  // A date that is run again after its first run was pruned must not be scored twice.
  await sql.rows(
    `with replaced as (
       delete from refit.scores old where region_id = $2 and as_of = any($3) and not exists (select from refit.runs where id = old.run_id)
     )
     insert into refit.scores
     select run_id, target, horizon, date, observed, median, wis, "wisLog", bias, covered50, covered95, $2, as_of, members, "memberScores"
     from json_to_recordset($1) as s (run_id bigint, target text, horizon integer, date date, observed double precision,
       median double precision, wis double precision, "wisLog" double precision, bias double precision, covered50 boolean,
       covered95 boolean, as_of date, members text[], "memberScores" real[])
     on conflict (run_id, target, horizon) do update set (observed, wis, wis_log, bias, covered_50, covered_95, member_scores) =
       (excluded.observed, excluded.wis, excluded.wis_log, excluded.bias, excluded.covered_50, excluded.covered_95, excluded.member_scores)`,
    [json(rows), region, [...new Set(rows.map((row) => row.as_of))]],
  );
}
