import { type FeedState, newsOfFeed } from '../core/publish/feed-news.js';
import type { News, Told } from '../core/publish/news.js';
import { ESSENTIAL_ROLES } from '../core/series/roles.js';
import type { Database, Sql } from './database.js';
import { IN_SET, IS_SIGNAL, type RegionSet, setValues } from './regions.js';
import { json } from './values.js';

/** Whose alerts: a region's own, or with `feed` that feed's, which are filed under the region. */
export interface Subject {
  region: string;
  feed?: string;
  /** The schedule whose summary will stand for these alerts. */
  heldFor?: string | null;
}

const OF_SUBJECT = 'standing and (feed_id = $2 or ($2::text is null and feed_id is null and region_id = $1))';
const TOLD = `select kind, topic, key, text, status in ('pending', 'delivered', 'held', 'summarised') or (status = 'no_webhook' and not $3) as sent from refit.alerts`;

/** A subject's standing alerts. */
export function toldOf(sql: Sql, { region, feed }: Subject, hasWebhook: boolean): Promise<Told[]> {
  return sql.rows(`${TOLD} where ${OF_SUBJECT}`, [region, feed, hasWebhook]);
}

/**
 * Puts news in the outbox, where it is held while its region is on trial. The caller's transaction must have locked the
 * subject before it read what was told.
 */
export async function tell(
  sql: Sql,
  { region, feed, heldFor }: Subject,
  hasWebhook: boolean,
  { alerts, closed }: News,
): Promise<void> {
  if (!alerts.length && !closed.length) return;
  await sql.rows(
    `with closed as (update refit.alerts set standing = false where ${OF_SUBJECT} and topic = any($3))
     insert into refit.alerts (id, region_id, feed_id, kind, topic, key, standing, text, status, created_at, held_for)
     select replace(gen_random_uuid()::text, '-', ''), $1, $2, kind, topic, key, key is not null, text,
       case when $4 = 'pending' and exists (select from refit.trials where region_id = $1) then 'held' else $4 end, clock_timestamp(), $6
     from json_to_recordset($5) as a (kind text, topic text, key text, text text)`,
    [region, feed, closed, hasWebhook ? (heldFor ? 'held' : 'pending') : 'no_webhook', json(alerts), heldFor],
  );
}

/** The standing alerts of a region's feeds. */
export function toldOfFeeds(sql: Sql, region: string): Promise<Told[]> {
  return sql.rows(
    'select kind, topic, key, text, true as sent from refit.alerts where standing and feed_id in (select feed_id from refit.region_feeds where region_id = $1)',
    [region],
  );
}

/** Tells of a feed's failure, quarantine or recovery, after an attempt to read it for a set of regions. */
export function tellOfFeed(
  database: Database,
  feed: string,
  set: RegionSet,
  hasWebhook: boolean,
  by: 'run' | 'look' = 'run',
): Promise<void> {
  return database.transaction(async (sql) => {
    await sql.rows('select from refit.feeds where id = $1 for no key update', [feed]);
    const [state] = await sql.rows<FeedState & { region: string | null }>(
      `with held as (select * from refit.quarantines where feed_id = $5), newest as (select * from held order by ${IS_SIGNAL}, known_at desc, region limit 1)
       select current_date as today, failure,
         (select count(distinct region_id) from refit.region_feeds where feed_id = $5 and role = any($6)) as dependents,
         (select json_build_object('role', role, 'snapshot', snapshot, 'cause', cause, 'regions', (select count(distinct region) from held),
            'causes', (select count(distinct cause) from held where snapshot = newest.snapshot)) from newest) as quarantine,
         coalesce((select region from newest where failure is null),
           (select min(region_id) from refit.region_feeds where ${IN_SET} and feed_id = $5)) as region
       from refit.feeds where id = $5`,
      [...setValues(set), feed, ESSENTIAL_ROLES],
    );
    if (!state?.region) return;
    const subject = { region: state.region, feed };
    await tell(
      sql,
      subject,
      hasWebhook,
      newsOfFeed({ ...state, isLook: by === 'look' }, await toldOf(sql, subject, hasWebhook)),
    );
  });
}

/** Tells what `decide` makes of a feed's standing alerts, in one transaction that holds the feed. */
export function tellAboutFeed(
  database: Database,
  feed: string,
  hasWebhook: boolean,
  decide: (sql: Sql, told: Told[]) => Promise<News>,
): Promise<void> {
  return database.transaction(async (sql) => {
    const [row] = await sql.rows<{ region: string | null }>(
      'select (select min(region_id) from refit.region_feeds where feed_id = id) as region from refit.feeds where id = $1 for no key update',
      [feed],
    );
    if (!row?.region) return;
    const subject = { region: row.region, feed };
    await tell(sql, subject, hasWebhook, await decide(sql, await toldOf(sql, subject, hasWebhook)));
  });
}
