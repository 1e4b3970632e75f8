import { hashOf } from '../base/hash.js';
import type { Region } from '../core/region/region.js';
import { ESSENTIAL_ROLES } from '../core/series/roles.js';
import type { Database, Sql } from './database.js';
import { lockRegions, regionsAmong, storedRegion, writeRegions } from './regions.js';

// A command that runs a region under new settings stores them on trial. If that comes to nothing, the region goes back to
// what it was. Its alerts wait meanwhile.

/** The regions that a trial has added, and those that it has changed. */
export interface Tried {
  added: string[];
  changed: string[];
}

/** Stores, on trial, those of some regions that differ from what is stored. */
export function beginTrial(database: Database, regions: readonly Region[]): Promise<Tried> {
  return database.transaction(async (sql) => {
    const all = regions.map(({ id }) => id);
    const present = await lockRegions(sql, all);
    const before = new Set((await regionsAmong(sql, all)).map((region) => hashOf(region)));
    const differing = regions.filter((region) => !before.has(hashOf(region)));
    const ids = differing.map(({ id }) => id);
    await sql.rows(
      `insert into refit.trials (region_id, definition, last_release, last_run)
       select id, definition, (select coalesce(max(id), 0) from refit.releases), (select coalesce(max(id), 0) from refit.runs)
       from unnest($1::text[]) as tried (id) left join refit.regions using (id) on conflict do nothing`,
      [ids],
    );
    await writeRegions(sql, differing);
    return { added: ids.filter((id) => !present.has(id)), changed: ids.filter((id) => present.has(id)) };
  });
}

/** The condition that the region of the row `trial` cannot run on the feeds that it now has, as `cause` says. */
function hasTrouble(cause: string): string {
  return `exists (select from refit.region_feeds join refit.feeds on id = feed_id
    where region_id = trial.region_id and role = any($2) and ${cause})`;
}

/** Gives the regions that are as they were. A new one stays if its feed was only out of reach, since nothing refused it. */
async function undo(sql: Sql, ids: readonly string[]): Promise<string[]> {
  const removed = await sql.rows<{ id: string }>(
    `delete from refit.regions using refit.trials trial where id = any($1) and id = trial.region_id and trial.definition is null
       and not ${hasTrouble(`failure ->> 'kind' = 'unavailable'`)} returning id`,
    [ids, ESSENTIAL_ROLES],
  );
  const before = await sql.rows<{ definition: Region }>(
    'select definition from refit.trials where region_id = any($1) and definition is not null',
    [ids],
  );
  const restored = before.map(({ definition }) => storedRegion(definition));
  await writeRegions(sql, restored);
  const changed = restored.map(({ id }) => id);
  // Each release is stored as changes to the one before, so all go if any was read in another way.
  await sql.rows(
    `delete from refit.releases using refit.trials trial
     where trial.region_id = any($1) and releases.region_id = trial.region_id and id > last_release and exists (
       select from refit.releases own where region_id = trial.region_id and id > last_release and not exists (
         select from refit.region_feeds where (region_id, role, reading_key) = (own.region_id, own.role, own.reading_key)))`,
    [changed],
  );
  // The failure was the command's, unless the region's own feeds are broken too.
  await sql.rows(
    `with own as (
       select trial.*, ${hasTrouble(`(failure is not null or (region_id, role) in (select region, role from refit.quarantines))`)} as is_broken
       from refit.trials trial where region_id = any($1)
     ), runs as (
       update refit.runs set quiet = true from own where runs.region_id = own.region_id and id > last_run and not is_broken
     )
     delete from refit.alerts using own where alerts.region_id = own.region_id and created_at >= began_at
       and (feed_id not in (select feed_id from refit.region_feeds where region_id = own.region_id)
         or (kind in ('failed_run', 'quarantine') and not is_broken))`,
    [changed, ESSENTIAL_ROLES],
  );
  return [...removed.map(({ id }) => id), ...changed];
}

/**
 * Ends the trial of some regions, and gives those that are as they were before it. They all keep their new settings if
 * the command has succeeded, or any run of theirs has. A failed trial with a run under way is left to `abandonedTrials`.
 */
export function endTrial(database: Database, ids: readonly string[], hasSucceeded: boolean): Promise<string[]> {
  return database.transaction(async (sql) => {
    await lockRegions(sql, ids);
    const runs = await sql.rows<{ status: string }>(
      'select distinct status from refit.runs join refit.trials using (region_id) where region_id = any($1) and id > last_run',
      [ids],
    );
    const isKept = hasSucceeded || runs.some(({ status }) => status !== 'failed' && status !== 'running');
    if (!isKept && runs.some(({ status }) => status === 'running')) return [];
    const undone = isKept ? [] : await undo(sql, ids);
    await sql.rows(
      `with ended as (delete from refit.trials where region_id = any($1))
       update refit.alerts set status = 'pending' where region_id = any($1) and status = 'held' and held_for is null`,
      [ids],
    );
    return undone;
  });
}

/** The regions of each trial whose command has died: its request, which follows within a minute, has been answered. */
export async function abandonedTrials(sql: Sql): Promise<string[][]> {
  const rows = await sql.rows<{ regions: string[] }>(
    `select array_agg(region_id) as regions from refit.trials where began_at < now() - interval '1 minute' and not exists (
       select from refit.requests where requested_at between began_at and began_at + interval '1 minute') group by began_at`,
  );
  return rows.map(({ regions }) => regions);
}
