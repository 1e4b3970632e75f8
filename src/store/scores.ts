import { type IsoDate, toDate, toDay } from '../base/dates.js';
import { MEDIAN } from '../core/distributions/quantiles.js';
import { score } from '../core/distributions/scores.js';
import type { Flow } from '../core/series/names.js';
import { weekOutcome } from '../core/series/weeks.js';
import type { Sql } from './database.js';
import { observationsOf } from './observations.js';
import { json } from './values.js';

/** Outcomes are revised for a while, so forecasts this recent are scored again by every run. */
const RESCORED_DAYS = 70;

/**
 * Scores a region's published weekly forecasts against the outcomes that are stored now: the `own` one of the date
 * `asOf`, or all that are `open`, being recent or not yet scored in full.
 */
export async function scoreForecasts(sql: Sql, region: string, asOf: IsoDate, which: 'own' | 'open'): Promise<void> {
  const bands = await sql.rows<{
    run_id: number;
    target: Flow;
    first_date: IsoDate;
    quantiles: number[][];
  }>(
    `select run_id, target, first_date, to_json(quantiles) as quantiles
     from refit.runs run join refit.bands band on band.run_id = run.id
     where region_id = $1 and status = 'published' and period = 'week'
       and first_date <= (select max(last_date) from refit.releases where region_id = $1 and role in ('data', 'hospital'))
       and (as_of = $2 or $4 and (as_of >= $2::date - $3::integer or not exists (select from refit.scores where run_id = run.id and horizon = 4)))`,
    [region, asOf, RESCORED_DAYS, which === 'open'],
  );
  if (!bands.length) return;
  const known = await observationsOf(sql, region);
  const rows = bands.flatMap(({ run_id, target, first_date, quantiles }) =>
    quantiles.flatMap((row, week) => {
      const end = toDay(first_date) + 7 * week;
      const observed = weekOutcome(known[target], end);
      return observed === undefined
        ? []
        : [
            {
              run_id,
              target,
              horizon: week + 1,
              date: toDate(end),
              observed,
              median: row[MEDIAN],
              ...score(row, observed),
            },
          ];
    }),
  );
  await sql.rows(
    `insert into refit.scores as old
     select * from json_to_recordset($1) as s (run_id bigint, target text, horizon integer, date date, observed double precision,
       median double precision, wis double precision, "wisLog" double precision, bias double precision, "covered50" boolean, "covered95" boolean)
     on conflict (run_id, target, horizon) do update set (observed, wis, wis_log, bias, covered_50, covered_95) =
       (excluded.observed, excluded.wis, excluded.wis_log, excluded.bias, excluded.covered_50, excluded.covered_95)
     where old.observed <> excluded.observed`,
    [json(rows)],
  );
}
