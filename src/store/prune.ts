import type { Database } from './database.js';
import { packRuns } from './packed-runs.js';
import { IS_SIGNAL, lockRegions } from './regions.js';
import { RESCORED_DAYS } from './scores.js';

export interface Pruned {
  runs: number;
  snapshots: number;
  alerts: number;
  models: number;
}

/** What goes of all that is older than `keepDays`. Both are conditions in SQL, in which `$1` is those days. */
export interface Policy {
  /** Of `run`, given its region `$2` and that region's `latest` run. */
  runs: string;
  /** Of a snapshot's `hash` and `seen_at`. */
  snapshots: string;
}

const OLD = 'now() - make_interval(days => $1)';
/** A transaction takes one region's lock and so many rows, so a run waits for it a moment at most. */
const [REMOVED_AT_ONCE, PACKED_AT_ONCE] = [200, 10];

/** Leaves no forecast from so many days before its region's latest. A snapshot that no region has read goes at any age. */
export const EVERYTHING: Policy = {
  runs: `status not in ('published', 'retracted') or run.as_of < latest.as_of - $1::integer`,
  snapshots: 'true',
};

/** Weeks run from Sunday to Saturday. */
function weekOf(date: string): string {
  return `(${date} - date '1970-01-04') / 7`;
}

/** An outcome is reported within so many days of its period's end. */
const REPORTED_DAYS = 28;

/**
 * Leaves each week's last forecast, a live one before a replay. Any other stays until all of it has been scored, and a
 * retracted one stays for good, since it is what keeps its result from being published again.
 *
 * It leaves each week's last snapshot of a feed too. Where a model is trained on the feed, it also leaves the one that
 * a replay of that week's end reads: the last of the day on which the week first arrived.
 */
export const ALL_BUT_WEEKLY: Policy = {
  runs: `status not in ('published', 'retracted') or (
    status = 'published' and run.as_of < latest.as_of - greatest($1::integer, ${RESCORED_DAYS})
    and run.id not in (
      select distinct on (${weekOf('as_of')}) id from refit.runs where region_id = $2 and status = 'published'
      order by ${weekOf('as_of')}, replay, as_of desc)
    and coalesce((run.digest #>> '{outlook,season,end}')::date, '-infinity') < latest.as_of - ${REPORTED_DAYS}
    and not exists (
      select from refit.published_bands where run_id = run.id and period <> 'day'
        and refit.date_of(period, first_date, horizons) >= latest.as_of - ${REPORTED_DAYS} offset 0))`,
  snapshots: `seen_at < ${OLD} and hash not in (
    with seen as (
      select feed_id, snapshot, ${weekOf('max(last_date)')} as week, max(known_at) as known_at, min(known_at)::date as day
      from refit.releases join refit.region_feeds using (region_id, role, reading_key) where status = 'accepted' group by feed_id, snapshot)
    (select distinct on (feed_id, week) snapshot from seen order by feed_id, week, known_at desc)
    union
    (select distinct on (feed_id, week) snapshot from seen where feed_id in (select feed_id from refit.pools)
     order by feed_id, week, day, known_at desc))`,
};

/** Removes some of a region's runs, and gives their number. Its last attempts stay, and so do the scores of what was published. */
function removeRuns(database: Database, region: string, keepDays: number, policy: Policy): Promise<number> {
  return database.transaction(async (sql) => {
    // Publishing could otherwise make an older run the latest again just as it goes.
    await lockRegions(sql, [region]);
    const [{ count }] = await sql.rows<{ count: number }>(
      `with gone as (
         delete from refit.runs where id = any(array(
           select run.id from refit.runs run left join (select as_of from refit.latest_runs where region = $2) latest on true
           where region_id = $2 and finished_at < ${OLD} and (${policy.runs})
             and run.id not in (
               select id from refit.last_attempts where region = $2
               union all (select id from refit.runs where region_id = $2 and not replay and not quiet order by id desc limit 1))
           limit $3))
         returning id, status
       ), void as (select array(select id from gone where status <> 'published') as ids),
       scores as (delete from refit.scores using void where run_id = any(ids)),
       outlook_scores as (delete from refit.outlook_scores using void where run_id = any(ids))
       select count(*) from gone`,
      [keepDays, region, REMOVED_AT_ONCE],
    );
    return count;
  });
}

/** Packs some of the runs that an earlier release left plain, and gives their number. */
function packEarlierRuns(database: Database, region: string): Promise<number> {
  return database.transaction(async (sql) => {
    await lockRegions(sql, [region]);
    const plain = await sql.rows<{ id: number }>(
      `select id from refit.runs run where region_id = $1 and status in ('published', 'superseded', 'retracted')
         and id not in (select id from refit.latest_runs where region = $1) and exists (select from refit.bands where run_id = run.id offset 0) limit $2`,
      [region, PACKED_AT_ONCE],
    );
    await packRuns(
      sql,
      plain.map(({ id }) => id),
    );
    return plain.length;
  });
}

/** Removes a region's old runs, packs those that stay, and gives the number removed. */
export async function pruneRegion(
  database: Database,
  region: string,
  keepDays: number,
  policy: Policy,
): Promise<number> {
  let removed = 0;
  for (let last = REMOVED_AT_ONCE; last === REMOVED_AT_ONCE; removed += last)
    last = await removeRuns(database, region, keepDays, policy);
  while ((await packEarlierRuns(database, region)) === PACKED_AT_ONCE);
  return removed;
}

/** The last accepted snapshots of the regions that have signals. A new release of any of their feeds is trained on with the others. */
const TRAINED_ON = `select snapshot from refit.region_feeds link cross join lateral (
    select snapshot from refit.releases where (region_id, role) = (link.region_id, link.role) and status = 'accepted' order by id desc limit 1) last
  where region_id in (select region_id from refit.region_feeds where ${IS_SIGNAL})`;

/** Removes the old snapshots, trained models and settled alerts that are not in use. */
export async function pruneShared(database: Database, keepDays: number, policy: Policy): Promise<Omit<Pruned, 'runs'>> {
  /** Finds the rows that `which` allows, and removes a few at a time those for which `still` then holds. */
  const remove = async (table: string, key: string, atOnce: number, still: string, which = 'true'): Promise<number> => {
    const [{ keys }] = await database.rows<{ keys: string[] }>(
      `select array(select ${key} from refit.${table} where (${still}) and (${which})) as keys`,
      [keepDays],
    );
    let removed = 0;
    for (let first = 0; first < keys.length; first += atOnce) {
      const gone = await database.rows(`delete from refit.${table} where ${key} = any($2) and (${still}) returning 1`, [
        keepDays,
        keys.slice(first, first + atOnce),
      ]);
      removed += gone.length;
    }
    return removed;
  };
  await database.rows('delete from refit.feeds where id not in (select feed_id from refit.region_feeds)');
  const isUnused = `(seen_at < ${OLD} or not exists (select from refit.releases where snapshot = hash))
    and not exists (select from refit.feeds where snapshot = hash) and hash not in (select snapshot from refit.quarantines)
    and hash not in (${TRAINED_ON})`;
  return {
    snapshots: await remove('snapshots', 'hash', 1, isUnused, policy.snapshots),
    alerts: await remove(
      'alerts',
      'id',
      1000,
      `created_at < ${OLD} and status not in ('pending', 'held') and not standing`,
    ),
    models: await remove(
      'pools',
      'key',
      100,
      `created_at < ${OLD} and not exists (select from refit.feeds where snapshot = pools.snapshot)`,
    ),
  };
}

/** Removes what is older than `keepDays`, as far as a policy allows. Observations, flags and published scores always stay. */
export async function prune(database: Database, keepDays: number, policy = EVERYTHING): Promise<Pruned> {
  let runs = 0;
  for (const { id } of await database.rows<{ id: string }>('select id from refit.regions order by id'))
    runs += await pruneRegion(database, id, keepDays, policy);
  const { snapshots, alerts, models } = await pruneShared(database, keepDays, policy);
  return { runs, models, snapshots, alerts };
}
