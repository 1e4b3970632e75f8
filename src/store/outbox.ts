import type { AlertKind } from '../core/publish/news.js';
import type { Sql } from './database.js';
import { text } from './values.js';

export interface StoredAlert {
  id: string;
  region: string;
  name: string;
  /** Set where it is about a feed, which other regions may read too. */
  feed: string | null;
  kind: AlertKind;
  topic: string | null;
  text: string;
  createdAt: string;
}

export async function pendingAlerts(sql: Sql, regions?: readonly string[]): Promise<string[]> {
  const rows = await sql.rows<{ id: string }>(
    `select id from refit.alerts where status = 'pending' and ($1::text[] is null or region_id = any($1)) order by created_at limit 200`,
    [regions],
  );
  return rows.map(({ id }) => id);
}

/** The alerts that no delivery has tried yet. */
export async function freshAlerts(sql: Sql): Promise<string[]> {
  const rows = await sql.rows<{ id: string }>(
    `select id from refit.alerts where status = 'pending' and error is null order by created_at limit 200`,
  );
  return rows.map(({ id }) => id);
}

export async function pendingAlert(sql: Sql, id: string): Promise<StoredAlert | undefined> {
  const [alert] = await sql.rows<StoredAlert>(
    `select a.id, region_id as region, case kind when 'batch' then topic else definition ->> 'name' end as name, feed_id as feed, kind, topic, text, created_at as "createdAt"
     from refit.alerts a join refit.regions r on r.id = a.region_id where a.id = $1 and status = 'pending'`,
    [id],
  );
  return alert;
}

export async function setAlertStatus(
  sql: Sql,
  id: string,
  status: 'pending' | 'delivered' | 'undeliverable',
  error?: string,
): Promise<void> {
  await sql.rows(`update refit.alerts set status = $2, error = $3 where id = $1 and status = 'pending'`, [
    id,
    status,
    error && text(error),
  ]);
}

/** How many alerts have yet to be tried. */
export async function untriedAlerts(sql: Sql): Promise<number> {
  return (
    await sql.rows<{ count: number }>(`select count(*) from refit.alerts where status = 'pending' and error is null`)
  )[0].count;
}

export interface Turn {
  /** Whether the alert may be posted now. If so, the next must wait. */
  taken: boolean;
  /** The untried alerts before it. */
  ahead: number;
  /** Whether an earlier alert of its topic is still being retried. A recovery must not overtake its trouble. */
  blocked: boolean;
  /** Until the webhook takes another post. */
  seconds: number;
  gone: boolean;
}

/** Gives alerts their turns at a webhook, oldest first and `gapSeconds` apart, whichever workers hold them. */
export async function takeTurn(sql: Sql, webhook: string, alert: string, gapSeconds: number): Promise<Turn> {
  await sql.rows('insert into refit.webhooks (id, next_at) values ($1, now()) on conflict do nothing', [webhook]);
  const [turn] = await sql.rows<Turn>(
    `with queue as (
       select count(*) filter (where other.error is null) as ahead,
         count(*) filter (where other.error is not null and other.topic = own.topic
           and coalesce(other.feed_id, other.region_id) = coalesce(own.feed_id, own.region_id)) > 0 as blocked
       from refit.alerts own join refit.alerts other on (other.created_at, other.id) < (own.created_at, own.id)
       where own.id = $2 and other.status = 'pending'
     ), taken as (
       update refit.webhooks set next_at = clock_timestamp() + make_interval(secs => $3) from queue
       where id = $1 and not gone and next_at <= clock_timestamp() and ahead = 0 and not blocked returning id
     )
     select exists (select from taken) as taken, ahead, blocked, gone, greatest(extract(epoch from next_at - clock_timestamp()), 0) as seconds
     from queue, refit.webhooks where id = $1`,
    [webhook, alert, gapSeconds],
  );
  return turn;
}

/** Holds back every post to a webhook for a while, or with Infinity for good. */
export async function pauseWebhook(sql: Sql, webhook: string, seconds: number): Promise<void> {
  const gone = seconds === Infinity;
  await sql.rows(
    'update refit.webhooks set next_at = greatest(next_at, now() + make_interval(secs => $2)), gone = gone or $3 where id = $1',
    [webhook, gone ? 0 : seconds, gone],
  );
}

/** Whether some worker has had a webhook, for a command whose own environment may not name it. */
export async function hasHadWebhook(sql: Sql): Promise<boolean> {
  return (
    (await sql.rows(`select from refit.webhooks union all select from refit.alerts where status = 'delivered' limit 1`))
      .length > 0
  );
}
