import { groupBy } from '../base/groups.js';
import type { Fetched, NewRelease, Release } from '../core/data/releases/judge.js';
import type { ChangeLog, ReleaseIds } from '../core/data/releases/sources.js';
import type { Observations } from '../core/series/counts.js';
import type { SeriesName } from '../core/series/names.js';
import { bySeries } from '../core/series/names.js';
import { applyChanges } from '../core/series/revisions.js';
import { isSignal, type Role } from '../core/series/roles.js';
import type { Sql } from './database.js';
import { IN_SET, IS_SIGNAL, type RegionSet, setValues } from './regions.js';
import { json } from './values.js';

const RELEASE_COLUMNS = `id, region_id as region, role, reading_key as "readingKey", snapshot,
  to_char(known_at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') as "knownAt", status, cause, last_date as "lastDate", warnings, shortfalls as completeness`;

/** The newest release of each of these regions' feeds. */
export function newestReleases(sql: Sql, regions: readonly string[]): Promise<Release[]> {
  return sql.rows(
    `select release.* from refit.region_feeds link cross join lateral (
       select ${RELEASE_COLUMNS} from refit.releases where region_id = link.region_id and role = link.role order by id desc limit 1
     ) release where link.region_id = any($1)`,
    [regions],
  );
}

/** A region's releases, oldest first: `all`, or only the newest accepted and quarantined ones of each reading but a signal's. */
export function releasesOf(sql: Sql, region: string, all: boolean): Promise<Release[]> {
  return sql.rows(
    `select ${RELEASE_COLUMNS} from refit.releases where region_id = $1
       and ($2 or ${IS_SIGNAL} or id in (select max(id) from refit.releases where region_id = $1 group by role, reading_key, status))
     order by id`,
    [region, all],
  );
}

/** The releases that a run read. */
export function releasesAt(sql: Sql, ids: ReleaseIds): Promise<Release[]> {
  return sql.rows(`select ${RELEASE_COLUMNS} from refit.releases where id = any($1) order by id`, [Object.values(ids)]);
}

/** The feeds of these regions that have ever had a release accepted. */
export function startedFeeds(sql: Sql, regions: readonly string[]): Promise<Pick<Release, 'region' | 'role'>[]> {
  return sql.rows(
    `select distinct region_id as region, role from refit.releases where region_id = any($1) and status = 'accepted'`,
    [regions],
  );
}

/** The stored snapshot that any region has read from a feed as of an instant. */
export async function snapshotKnownAt(sql: Sql, feedId: string, knownAt: string): Promise<string | undefined> {
  const [stored] = await sql.rows<{ hash: string }>(
    `select hash from refit.region_feeds join refit.releases using (region_id, role, reading_key) join refit.snapshots on hash = snapshot
     where feed_id = $1 and known_at = $2 limit 1`,
    [feedId, knownAt],
  );
  return stored?.hash;
}

/** Whether any region of a set has another snapshot of the feed than this, or read it under other settings. */
export async function isUnread(sql: Sql, feedId: string, set: RegionSet, { snapshot }: Fetched): Promise<boolean> {
  const rows = await sql.rows(
    `select from refit.region_feeds link where ${IN_SET} and feed_id = $5 and (reading_key, $6::text) is distinct from (
       select (reading_key, snapshot) from refit.releases where region_id = link.region_id and role = link.role order by id desc limit 1) limit 1`,
    [...setValues(set), feedId, snapshot],
  );
  return rows.length > 0;
}

/** Whether a snapshot is the newest release of any region of a set. */
export async function isReleased(sql: Sql, feedId: string, set: RegionSet, { snapshot }: Fetched): Promise<boolean> {
  const rows = await sql.rows(
    `select from refit.region_feeds link where ${IN_SET} and feed_id = $5 and $6 = (
       select snapshot from refit.releases where region_id = link.region_id and role = link.role order by id desc limit 1) limit 1`,
    [...setValues(set), feedId, snapshot],
  );
  return rows.length > 0;
}

/** Each region's changes, oldest first: all of them, or those up to the given releases. For a signal's role, its own are the `levels`. */
export async function loadChanges(
  sql: Sql,
  regions: readonly string[],
  at?: ReleaseIds,
): Promise<(region: string, role?: Role) => ChangeLog> {
  const rows = await sql.rows<{ region: string; series: SeriesName; changes: ChangeLog[SeriesName] }>(
    `select region_id as region, series, json_agg(json_build_object('release', release_id, 'days', days, 'counts', counts, 'spans', spans) order by release_id) as changes
     from refit.changes where region_id = any($1) and ($2::jsonb is null or release_id <= ($2 ->> series)::bigint)
     group by region_id, series`,
    [regions, at ? json(at) : null],
  );
  const logs = new Map(rows.map(({ region, series, changes }) => [`${region} ${series}`, changes]));
  return (region, role = 'data') =>
    bySeries((series) => logs.get(`${region} ${series === 'levels' && isSignal(role) ? role : series}`) ?? []);
}

/** A region's observations: as they stand, or as they stood at the given releases. */
export async function observationsOf(sql: Sql, region: string, at?: ReleaseIds): Promise<Observations> {
  const log = (await loadChanges(sql, [region], at))(region);
  return bySeries((series) => applyChanges(log[series]));
}

/** Writes releases, those of each region and role in the order given. */
export async function saveReleases(sql: Sql, releases: readonly NewRelease[]): Promise<void> {
  const queues = [...groupBy(releases, ({ region, role }) => `${region} ${role}`).values()];
  for (let turn = 0; queues.some((queue) => queue[turn]); turn++)
    await saveOneEach(
      sql,
      queues.flatMap((queue) => queue[turn] ?? []),
    );
}

async function saveOneEach(sql: Sql, releases: readonly NewRelease[]): Promise<void> {
  await sql.rows(
    `with given as (
       select * from json_to_recordset($1) as r (region text, role text, "readingKey" text, snapshot text, "knownAt" timestamptz,
         status text, cause text, "lastDate" date, warnings jsonb, completeness jsonb, changes json)
     ), saved as (
       insert into refit.releases (region_id, role, reading_key, snapshot, known_at, status, cause, last_date, warnings, shortfalls)
       select region, role, "readingKey", snapshot, "knownAt", status, cause, "lastDate", warnings, completeness from given
       returning id, region_id, role
     )
     insert into refit.changes
     select saved.region_id, case when ${IS_SIGNAL} then role else c.series end, saved.id, c.days, c.counts, c.spans
     from saved join given using (role)
     cross join lateral json_to_recordset(given.changes) as c (series text, days integer[], counts double precision[], spans integer[])
     where given.region = saved.region_id`,
    [json(releases)],
  );
}
