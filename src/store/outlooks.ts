import type { IsoDate } from '../base/dates.js';
import { significant } from '../base/numbers.js';
import type { Outlook } from '../core/future/outputs/outlook.js';
import { scoresOf } from '../core/future/outputs/outlook.js';
import type { Flow } from '../core/series/names.js';
import type { Outcomes } from './cleaned.js';
import type { Sql } from './database.js';
import { json } from './values.js';

/** What a run stored of its outlook. */
export async function loadOutlook(sql: Sql, runId: number): Promise<Outlook | undefined> {
  const [row] = await sql.rows<{ state: Outlook }>(
    `select state from refit.all_steps where run_id = $1 and name = 'outlook'`,
    [runId],
  );
  return row?.state;
}

/** The runs whose season has ended by a date, and whose peak is not scored yet. */
export async function runsOfEndedSeason(sql: Sql, region: string, asOf: IsoDate): Promise<number[]> {
  const runs = await sql.rows<{ id: number }>(
    `select id from refit.runs run where region_id = $1 and status = 'published' and as_of > $2::date - 500
       and (digest #>> '{outlook,season,end}')::date <= $2
       and not exists (select from refit.outlook_scores where run_id = run.id and scores @> '[{"output": "peak_size"}]')`,
    [region, asOf],
  );
  return runs.map(({ id }) => id);
}

/** Scores anew the outlooks that are of some forecasts' flows, and those of some other runs. */
export async function scoreOutlooks(
  sql: Sql,
  region: string,
  forecasts: readonly { run_id: number; target: Flow }[],
  runIds: readonly number[],
  known: Outcomes,
): Promise<void> {
  if (!forecasts.length && !runIds.length) return;
  const runs = await sql.rows<{ run_id: number; as_of: IsoDate; state: Outlook }>(
    `select id as run_id, as_of, (select state from refit.all_steps where run_id = run.id and name = 'outlook') as state
     from refit.runs run where id = any($1::bigint[] || $3::bigint[])
       and (id = any($3) or (id, digest ->> 'series') in (select * from unnest($1, $2::text[])))`,
    [forecasts.map(({ run_id }) => run_id), forecasts.map(({ target }) => target), runIds],
  );
  const rows = runs
    .filter(({ state }) => state)
    .map(({ run_id, as_of, state }) => ({
      run_id,
      as_of,
      target: state.series,
      scores: scoresOf(state, known[state.series]).map((one) => ({ ...one, score: significant(one.score, 4) })),
    }));
  if (!rows.length) return;
  await sql.rows(
    `with replaced as (
       delete from refit.outlook_scores old where region_id = $2 and as_of = any($3) and not exists (select from refit.runs where id = old.run_id)
     )
     insert into refit.outlook_scores
     select run_id, $2, as_of, target, scores from jsonb_to_recordset($1) as s (run_id bigint, as_of date, target text, scores jsonb)
     on conflict (run_id) do update set scores = excluded.scores`,
    [json(rows), region, rows.map((row) => row.as_of)],
  );
}
