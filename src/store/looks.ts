import type { Fetched } from '../core/data/releases/judge.js';
import type { Watched } from '../core/data/releases/looks.js';
import { RHYTHM } from '../core/data/releases/looks.js';
import type { Failure } from '../core/data/releases/sources.js';
import type { Address } from '../core/region/feeds.js';
import type { Sql } from './database.js';
import { IS_ONLY_SIGNAL } from './feeds.js';
import { IS_SIGNAL } from './regions.js';
import { json } from './values.js';

/** Why a feed's settled content could not be read. No look mends that until the content changes. */
export type Unreadable = Failure & { isOfContent: true };

/** A feed that a schedule watches, as the last look by any schedule left it. */
export interface WatchedFeed {
  id: string;
  address: Address;
  isOnlySignal: boolean;
  failure: Failure | Unreadable | null;
  watched: Watched;
  /** In milliseconds, by the database's clock. */
  lookedAt: number | null;
  now: number;
  /** Whether another workflow is looking at it, and whether this one was when its worker died. */
  isBusy: boolean;
  isOwn: boolean;
}

/** A look that has not ended after this long is given up for dead, and another may begin. */
const LONGEST_LOOK = `interval '2 minutes'`;

/** The feeds of schedule `$1`. */
const WATCHED =
  'select distinct feed_id from refit.scheduled_regions join refit.region_feeds using (region_id) where schedule_id = $1';

export async function watchedFeeds(sql: Sql, schedule: string, looker: string): Promise<WatchedFeed[]> {
  await sql.rows(
    `insert into refit.looks (feed_id) select feed_id from (${WATCHED}) w where feed_id not in (select feed_id from refit.looks) order by 1 on conflict do nothing`,
    [schedule],
  );
  return sql.rows(
    `select id, address, failure, ${IS_ONLY_SIGNAL},
       watched || jsonb_build_object('isOvertaken', snapshot is distinct from watched #>> '{settled,hash}') as watched,
       floor(1000 * extract(epoch from looked_at))::float8 as "lookedAt", floor(1000 * extract(epoch from clock_timestamp()))::float8 as now,
       coalesce(looker <> $2 and looked_at > now() - ${LONGEST_LOOK}, false) as "isBusy", coalesce(looker = $2, false) as "isOwn"
     from refit.feeds join refit.looks on feed_id = id where id in (${WATCHED}) order by id`,
    [schedule, looker],
  );
}

/** Claims a feed's next look, and gives its time. Undefined if another workflow has looked since `feed` was read. */
export async function beginLook(sql: Sql, { id, lookedAt }: WatchedFeed, looker: string): Promise<string | undefined> {
  const [row] = await sql.rows<{ at: string }>(
    `update refit.looks set looker = $2, looked_at = date_trunc('milliseconds', clock_timestamp())
     where feed_id = $1 and floor(1000 * extract(epoch from looked_at))::float8 is not distinct from $3 returning looked_at as at`,
    [id, looker, lookedAt],
  );
  return row?.at;
}

export async function endLook(sql: Sql, feed: string, looker: string, watched: Watched): Promise<void> {
  await sql.rows('update refit.looks set looker = null, watched = $3 where feed_id = $1 and looker = $2', [
    feed,
    looker,
    json(watched),
  ]);
}

/** Removes the downloads that no region has read, because they only repeated the data before them. */
export async function dropUnreadSnapshots(sql: Sql): Promise<void> {
  await sql.rows(
    `delete from refit.snapshots where hash in (select hash from refit.repeated_snapshots where found_at < now() - interval '10 minutes')
       and not exists (select from refit.feeds where snapshot = hash) and not exists (select from refit.releases where snapshot = hash)`,
  );
}

export type Unread = Fetched & { feed: string };

/** The settled contents that a schedule's regions have not read, or read before their settings changed or the feed recovered. */
export function unreadBy(sql: Sql, schedule: string, limit: number): Promise<Unread[]> {
  return sql.rows(
    `select own.feed_id as feed, feed.snapshot, watched #>> '{settled,knownAt}' as "knownAt"
     from (
       select feed_id, max(updated_at) as updated_at from refit.scheduled_regions join refit.region_feeds using (region_id)
       join refit.regions on id = region_id where schedule_id = $1 group by feed_id
     ) own
     join refit.looks using (feed_id)
     join refit.feeds feed on feed.id = own.feed_id and feed.snapshot = watched #>> '{settled,hash}'
     left join refit.watch_reads done on (done.schedule_id, done.feed_id) = ($1, own.feed_id)
     where done.snapshot is distinct from feed.snapshot
       or done.read_at < greatest(own.updated_at, (watched #>> '{settled,knownAt}')::timestamptz, (watched ->> 'recoveredAt')::timestamptz)
     order by 1 limit $2`,
    [schedule, limit],
  );
}

/** Records that a schedule has read a feed's content since `from`. If that `isRelease`, it is the feed's last change. */
export async function markRead(
  sql: Sql,
  schedule: string,
  { feed, snapshot }: Unread,
  from: string,
  isRelease: boolean,
): Promise<void> {
  await sql.rows(
    `with changed as (
       update refit.looks set changed_at = least(to_timestamp((watched #>> '{settled,appearedAt}')::float8 / 1000), (
         select max(known_at) from refit.releases
         where snapshot = $3 and region_id = (select min(region_id) from refit.region_feeds where feed_id = $2)))
       where feed_id = $2 and $5 and watched #>> '{settled,hash}' = $3
     ), repeated as (
       insert into refit.repeated_snapshots select hash from refit.snapshots where hash = $3 and not $5 on conflict (hash) do update set found_at = now()
     )
     insert into refit.watch_reads select id, $2, $3, $4 from refit.schedules where id = $1
     on conflict (schedule_id, feed_id) do update set snapshot = $3, read_at = $4`,
    [schedule, feed, snapshot, from, isRelease],
  );
}

/** For each feed of a schedule but its signals, the times at which its last releases with later dates came, in milliseconds and oldest first. */
export function releaseTimes(
  sql: Sql,
  schedule: string,
): Promise<{ feed: string; times: number[]; isLate: boolean; isMonthly: boolean; now: number }[]> {
  return sql.rows(
    `select feed_id as feed, late_message is not null as "isLate", 1000 * extract(epoch from now())::float8 as now,
       exists (select from refit.latest_runs where region = lead.region_id and digest ->> 'period' = 'month') as "isMonthly",
       array(select 1000 * extract(epoch from first)::float8 from (
         select min(known_at) as first from (
           select known_at, last_date from refit.releases
           where (region_id, role) = (lead.region_id, lead.role) and status = 'accepted' order by id desc limit 20 * $2
         ) recent group by last_date order by last_date desc nulls last limit $2
       ) advances order by first) as times
     from (
       select distinct on (feed_id) feed_id, region_id, role from refit.region_feeds link
       where feed_id in (${WATCHED}) and not ${IS_SIGNAL}
       order by feed_id, (select last_date from refit.releases where (region_id, role) = (link.region_id, link.role) order by id desc limit 1) desc nulls last, region_id
     ) lead join refit.looks using (feed_id)`,
    [schedule, RHYTHM.releases],
  );
}

export async function setLate(sql: Sql, feed: string, message: string | null): Promise<void> {
  await sql.rows('update refit.looks set late_message = $2 where feed_id = $1', [feed, message]);
}

/** Records how long after each feed's last change the last of a schedule's forecasts was published. */
export async function markPublished(sql: Sql, schedule: string): Promise<void> {
  await sql.rows(
    `update refit.looks look set published_at = last.at, publish_seconds = extract(epoch from last.at - changed_at)
     from (
       select feed_id, max(run.finished_at) as at from refit.scheduled_regions own join refit.region_feeds using (region_id)
       join refit.latest_runs latest on latest.region = own.region_id join refit.runs run on run.id = latest.id
       where schedule_id = $1 group by feed_id
     ) last
     where last.feed_id = look.feed_id and last.at > changed_at and (published_at is null or published_at < changed_at)`,
    [schedule],
  );
}
