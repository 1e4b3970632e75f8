import type { IsoDate } from '../base/dates.js';
import { significant } from '../base/numbers.js';
import type { CleanedSeries } from '../core/data/input.js';
import type { Outlook } from '../core/future/outputs/outlook.js';
import { scoresOf } from '../core/future/outputs/outlook.js';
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
export function runsOfEndedSeason(
  sql: Sql,
  region: string,
  asOf: IsoDate,
): Promise<{ run_id: number; as_of: IsoDate }[]> {
  return sql.rows(
    `select id as run_id, as_of from refit.runs run where region_id = $1 and status = 'published' and as_of > $2::date - 500
       and (digest #>> '{outlook,season,end}')::date <= $2
       and not exists (select from refit.outlook_scores where run_id = run.id and scores @> '[{"output": "peak_size"}]')`,
    [region, asOf],
  );
}

/** Scores some runs' outlooks anew, against the counts that are known. */
export async function scoreOutlooks(
  sql: Sql,
  region: string,
  runs: readonly { run_id: number; as_of: IsoDate; state: Outlook }[],
  known: CleanedSeries,
): Promise<void> {
  const rows = runs.map(({ run_id, as_of, state }) => ({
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
