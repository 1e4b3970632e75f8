import type { IsoDate } from '../base/dates.js';
import type { Flag } from '../core/regimes/flag.js';
import { reconcileFlags, type StoredFlag } from '../core/regimes/reconcile.js';
import type { RegionState } from '../core/steps/news.js';
import { json, type Sql } from './database.js';

/** Brings a region's flags into line with its latest run, or with none. Those that lack support are withdrawn as of `asOf`. */
export async function settleFlags(sql: Sql, region: string, runId: number | undefined, asOf: IsoDate): Promise<void> {
  const [{ found, stored }] = await sql.rows<{ found: Flag[] | null; stored: StoredFlag[] | null }>(
    `select (select state -> 'flags' from refit.steps where run_id = $2 and name = 'regimes') as found,
       (select json_agg(f) from (select id, kind, direction, onset from refit.flags where region_id = $1 order by id) f) as stored`,
    [region, runId],
  );
  const { added, supported } = reconcileFlags(stored ?? [], found ?? []);
  await sql.rows(
    `with settled as (
       update refit.flags set withdrawn_on = case when id = any($2) then null else $3::date end
       where region_id = $1 and (withdrawn_on is null) <> (id = any($2))
     )
     insert into refit.flags (region_id, kind, direction, flagged_on, onset, size, evidence, explanation)
     select $1, f.* from json_to_recordset($4)
       as f (kind text, direction text, "flaggedOn" date, onset date, size double precision, evidence double precision, explanation text)`,
    [region, supported, asOf, json(added)],
  );
}

export function flagsOf(sql: Sql, region: string): Promise<RegionState['flags'][number][]> {
  return sql.rows(
    'select id, flagged_on as "flaggedOn", explanation, withdrawn_on is not null as "isWithdrawn" from refit.flags where region_id = $1 order by id',
    [region],
  );
}
