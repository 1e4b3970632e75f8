import { type IsoDate, toDate, toDay } from '../base/dates.js';
import { MEDIAN } from '../core/distributions/quantiles.js';
import { score } from '../core/distributions/scores.js';
import type { Flow } from '../core/series/names.js';
import { weekOutcome } from '../core/series/weeks.js';
import type { Sql } from './database.js';
import { observationsOf } from './observations.js';
import { runsOfEndedSeason, scoreOutlooks } from './outlooks.js';
import { json } from './values.js';

/** Outcomes are revised for a while, so forecasts this recent are scored again by every run. */
const RESCORED_DAYS = 70;

interface Band {
  run_id: number;
  as_of: IsoDate;
  target: Flow;
  first_date: IsoDate;
  quantiles: number[][];
  /** The outcome that each horizon was last scored against. */
  scored: Record<number, number> | null;
}

interface MemberBand extends Pick<Band, 'run_id' | 'target' | 'quantiles'> {
  member: string;
  weight: number;
}

/** In the order of the column `member_scores`. */
function memberScore({ weight, quantiles }: MemberBand, week: number, observed: number): number[] {
  const { wis, wisLog, bias, covered50, covered95 } = score(quantiles[week], observed);
  return [weight, quantiles[week][MEDIAN], wis, wisLog, bias, Number(covered50), Number(covered95)];
}

/**
 * Scores a region's published weekly forecasts, their members' and their outlooks against the outcomes that are stored now: the `own`
 * one of the date `asOf`, or all that are `open`, being recent or not yet scored in full.
 */
export async function scoreForecasts(sql: Sql, region: string, asOf: IsoDate, which: 'own' | 'open'): Promise<void> {
  const bands = await sql.rows<Band>(
    `select run_id, as_of, target, first_date, to_json(quantiles) as quantiles,
       (select json_object_agg(horizon, observed) from refit.scores where run_id = run.id and target = band.target) as scored
     from refit.runs run join refit.bands band on band.run_id = run.id
     where region_id = $1 and status = 'published' and period = 'week'
       and first_date <= (select max(last_date) from refit.releases where region_id = $1 and role in ('data', 'hospital'))
       and (as_of = $2 or $4 and (as_of >= $2::date - $3::integer or not exists (select from refit.scores where run_id = run.id and horizon = 4)))`,
    [region, asOf, RESCORED_DAYS, which === 'open'],
  );
  if (!bands.length) return;
  const known = await observationsOf(sql, region);
  const due = bands.flatMap((band) =>
    band.quantiles.flatMap((_, week) => {
      const end = toDay(band.first_date) + 7 * week;
      const observed = weekOutcome(known[band.target], end);
      return observed === undefined || observed === band.scored?.[week + 1] ? [] : { band, week, end, observed };
    }),
  );
  if (!due.length) return;
  const runIds = [...new Set(due.map(({ band }) => band.run_id))];
  await scoreOutlooks(
    sql,
    region,
    [...runIds, ...(which === 'open' ? await runsOfEndedSeason(sql, region, asOf) : [])],
    known,
  );
  const members = await sql.rows<MemberBand>(
    `select run_id, target, member, weight, to_json(quantiles) as quantiles from refit.member_bands
     where run_id = any($1) and skipped is null order by member`,
    [runIds],
  );
  const rows = due.map(({ band: { run_id, as_of, target, quantiles }, week, end, observed }) => {
    const own = members.filter((one) => one.run_id === run_id && one.target === target);
    return {
      run_id,
      as_of,
      target,
      horizon: week + 1,
      date: toDate(end),
      observed,
      median: quantiles[week][MEDIAN],
      ...score(quantiles[week], observed),
      members: own.map(({ member }) => member),
      memberScores: own.map((one) => memberScore(one, week, observed)),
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
