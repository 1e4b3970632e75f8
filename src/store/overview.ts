import type { Digest } from '../core/future/outputs/digest.js';
import { CHANGE_KINDS } from '../core/publish/changes.js';
import type { Database, Sql } from './database.js';
import type { ChangeRow, StatusRow, WarningRow } from './rows.js';

// What the overview and the weekly briefing read.

export interface OverviewRow extends StatusRow {
  /** Whatever else a map or its feed may call it. */
  codes: string[];
  /** The id of its main feed. */
  feed: string | null;
}

/** Every region, or some. */
export function overviewRows(sql: Sql, regions?: readonly string[]): Promise<OverviewRow[]> {
  return sql.rows(
    `select status.*, feed_id as feed,
       array_remove(array[definition ->> 'code', definition #>> '{feed,place}', definition ->> 'place'], null) as codes
     from public.region_status status join refit.regions on id = region
     left join refit.region_feeds on region_id = id and role = 'data'
     where $1::text[] is null or region = any($1)`,
    [regions ?? null],
  );
}

/** The digests of some regions' latest runs. */
export async function digestsOf(sql: Sql, of: readonly { region: string }[]): Promise<Map<string, Digest>> {
  const rows = await sql.rows<{ region: string; digest: Digest }>(
    'select region, digest from refit.latest_runs where region = any($1) and digest is not null',
    [of.map(({ region }) => region)],
  );
  return new Map(rows.map(({ region, digest }) => [region, digest]));
}

export type Change = Pick<ChangeRow, 'region' | 'kind' | 'text'>;

export interface BriefingData {
  rows: OverviewRow[];
  digests: Map<string, Digest>;
  changes: Change[];
  warnings: WarningRow[];
}

/** All that a briefing shows, as of one moment. */
export function briefingData(database: Database, regions: readonly string[]): Promise<BriefingData> {
  return database.snapshot(async (sql) => {
    const rows = await overviewRows(sql, regions);
    return {
      rows,
      digests: await digestsOf(sql, rows),
      // The view forgets a change after a day, and a briefing may be written later in the week than its forecasts.
      changes: await sql.rows<Change>(
        `select * from (
           select region, kind, text from public.latest_changes where region = any($1) and kind <> 'stage'
           union
           select region, kind, text from refit.latest_runs latest join refit.runs run using (id),
             jsonb_to_recordset(run.changes) as change (kind text, text text)
           where region = any($1) and kind in ('flag', 'trend', 'revision')
         ) change order by array_position($2, kind), region, text`,
        [regions, CHANGE_KINDS],
      ),
      warnings: await sql.rows<WarningRow>(
        'select * from public.data_warnings where region = any($1) order by region, date desc',
        [regions],
      ),
    };
  });
}
