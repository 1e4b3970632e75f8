import type { Day } from '../base/dates.js';
import { hashOf } from '../base/hash.js';
import { VERSION } from '../base/package.js';
import type { Parsing } from '../core/region/feeds.js';
import type { Training, TrainingSettings } from '../core/run/training.js';
import type { Driver } from '../core/series/names.js';
import type { SignalReading } from '../input/feeds/signals.js';
import type { Database, Sql } from './database.js';
import { IS_SIGNAL } from './regions.js';
import { json } from './values.js';

/** Which trained model a run needs. */
export interface TrainingRequest {
  feedId: string;
  reading: Parsing;
  series: Driver;
  snapshot: string;
  /** Leaves out what the snapshot holds after this day. */
  asOf?: Day;
  settings: TrainingSettings;
  /** Absent where there are none. */
  signals?: (SignalReading & { snapshot: string })[];
}

export function trainingKey(request: TrainingRequest): string {
  return hashOf([VERSION, request]);
}

export async function findTraining(sql: Sql, request: TrainingRequest): Promise<Training | undefined> {
  const [row] = await sql.rows<{ pooled: Training }>('select pooled from refit.pools where key = $1', [
    trainingKey(request),
  ]);
  return row?.pooled;
}

const MOST_SNAPSHOTS = 150;

/** The snapshots of a feed that were accepted before one, newest first. */
export async function snapshotsBefore(sql: Sql, { feedId, snapshot }: TrainingRequest): Promise<string[]> {
  const rows = await sql.rows<{ snapshot: string }>(
    `with seen as (
       select snapshot, row_number() over (order by min(known_at), min(id)) as first
       from refit.releases join refit.region_feeds using (region_id, role, reading_key)
       where feed_id = $1 and status = 'accepted' and not ${IS_SIGNAL} group by snapshot)
     select snapshot from seen where first < (select first from seen where snapshot = $2) order by first desc limit $3`,
    [feedId, snapshot, MOST_SNAPSHOTS],
  );
  return rows.map((row) => row.snapshot);
}

/**
 * How the snapshot was judged for each stored region that has read it. A region's first release is not compared with the
 * earlier ones that come with it, which are dated at noon, so that one is left for the training to judge.
 */
export function acceptanceOf(
  sql: Sql,
  { feedId, snapshot }: TrainingRequest,
): Promise<{ place: string; accepted: boolean }[]> {
  return sql.rows(
    `select coalesce(definition #>> array[case role when 'hospital' then 'hospitalFeed' else 'feed' end, 'place'], definition ->> 'place', definition ->> 'name') as place,
       bool_or(status = 'accepted') as accepted
     from refit.region_feeds join refit.releases using (region_id, role, reading_key) join refit.regions on regions.id = region_id
     where feed_id = $1 and snapshot = $2 and not ${IS_SIGNAL} and (region_id, role) not in (
       select region_id, role from refit.region_feeds join refit.releases using (region_id, role) where feed_id = $1 group by 1, 2
       having count(*) > 1 and count(*) filter (where (known_at at time zone 'UTC')::time <> '12:00') = 1)
     group by 1`,
    [feedId, snapshot],
  );
}

export async function isSnapshotKept(sql: Sql, snapshot: string): Promise<boolean> {
  return (await sql.rows('select from refit.snapshots where hash = $1', [snapshot])).length > 0;
}

/** Stores the model that `make` gives, unless another worker has stored one. Workers that ask at once take turns. */
export function saveTrainingOnce(
  database: Database,
  request: TrainingRequest,
  make: (sql: Sql) => Promise<Training>,
): Promise<void> {
  const key = trainingKey(request);
  return database.transaction(async (sql) => {
    await sql.rows('select pg_advisory_xact_lock(hashtextextended($1, 0))', [key]);
    if (await findTraining(sql, request)) return;
    await sql.rows('insert into refit.pools (key, feed_id, pooled, snapshot) values ($1, $2, $3, $4)', [
      key,
      request.feedId,
      json(await make(sql)),
      request.asOf === undefined ? request.snapshot : null,
    ]);
  });
}
