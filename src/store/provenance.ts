import type { IsoDate } from '../base/dates.js';
import type { Flow } from '../core/series/names.js';
import type { Sql } from './database.js';

export interface Provenance {
  /** The last day of a series that a run fitted: before any period that it left out. */
  dataEnd: IsoDate;
  /** The instant at which the newest of the region's counts in that series, as the run read them, was first fetched. */
  fetchedAt: string;
}

export async function provenanceOf(sql: Sql, runId: number, series: Flow): Promise<Provenance> {
  const [row] = await sql.rows<Provenance>(
    `select least(run.as_of, seen.last_date, case when digest ->> 'series' = $2 then (digest ->> 'weekEnd')::date end) as "dataEnd",
       coalesce(seen.known_at, run.started_at) as "fetchedAt"
     from refit.runs run cross join lateral (
       select max(date) filter (where value is not null) as last_date, max(known_at) as known_at from public.observation_versions
       where region = run.region_id and series = $2 and release_id <= (run.releases ->> $2)::bigint and date <= run.as_of) seen
     where run.id = $1`,
    [runId, series],
  );
  return row;
}
