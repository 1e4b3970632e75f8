import type { IsoDate } from '../base/dates.js';
import { addDays } from '../base/dates.js';
import type { Flag } from '../core/present/flags/flag.js';
import { reconcileFlags, type StoredFlag } from '../core/present/flags/reconcile.js';
import type { RegionState } from '../core/publish/news.js';
import type { Sql } from './database.js';
import { json } from './values.js';

/** As `open_flags` counts them. */
const OPEN_DAYS = 28;

/**
 * Brings a region's flags into line with its latest run, or with none. Those that lack support are withdrawn as of
 * `asOf`. The others keep their id and the day they were raised, and take the run's onset, size and sentence. Gives
 * the sentences of those that it raised and withdrew, unless they are a month old.
 */
export async function settleFlags(
  sql: Sql,
  region: string,
  runId: number | undefined,
  asOf: IsoDate,
): Promise<{ raised: string[]; withdrawn: string[] }> {
  const [{ found, stored }] = await sql.rows<{
    found: Flag[] | null;
    stored: (StoredFlag & { explanation: string; flaggedOn: IsoDate; stands: boolean })[] | null;
  }>(
    `select (select state -> 'flags' from refit.steps where run_id = $2 and name = 'regimes') as found,
       (select json_agg(f) from (select id, kind, direction, onset, explanation, flagged_on as "flaggedOn", withdrawn_on is null as stands from refit.flags where region_id = $1 order by id) f) as stored`,
    [region, runId],
  );
  // A run that could not look for flags says nothing against those on record.
  if (runId !== undefined && !found) return { raised: [], withdrawn: [] };
  const { added, supported } = reconcileFlags(stored ?? [], found ?? []);
  if (added.length || stored)
    await sql.rows(
      `with today as (
       select * from json_to_recordset($2) as f (id bigint, onset date, size double precision, explanation text)
     ), withdrawn as (
       update refit.flags set withdrawn_on = $3 where region_id = $1 and withdrawn_on is null and id not in (select id from today)
     ), upheld as (
       update refit.flags old set withdrawn_on = null, onset = today.onset, size = today.size, explanation = today.explanation
       from today where old.id = today.id
         and (old.withdrawn_on is not null or (old.onset, old.size, old.explanation) <> (today.onset, today.size, today.explanation))
     )
     insert into refit.flags (region_id, kind, direction, flagged_on, onset, size, evidence, explanation)
     select $1, f.* from json_to_recordset($4)
       as f (kind text, direction text, "flaggedOn" date, onset date, size double precision, evidence double precision, explanation text)`,
      [region, json(supported), asOf, json(added)],
    );
  const withdrawn = stored?.filter(({ id, stands }) => stands && !supported.some((one) => one.id === id)) ?? [];
  const recent = (flags: readonly Pick<Flag, 'flaggedOn' | 'explanation'>[]): string[] =>
    flags.filter(({ flaggedOn }) => flaggedOn > addDays(asOf, -OPEN_DAYS)).map(({ explanation }) => explanation);
  return { raised: recent(added), withdrawn: recent(withdrawn) };
}

export function flagsOf(sql: Sql, region: string): Promise<RegionState['flags'][number][]> {
  return sql.rows(
    'select id, flagged_on as "flaggedOn", explanation, withdrawn_on is not null as "isWithdrawn" from refit.flags where region_id = $1 order by id',
    [region],
  );
}
