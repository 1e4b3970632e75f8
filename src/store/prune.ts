import type { Database } from './database.js';

export interface Pruned {
  runs: number;
  snapshots: number;
  alerts: number;
  models: number;
}

/**
 * Removes what is older than `keepDays`: runs that both finished that long ago and, if published or retracted, have an as-of date
 * that far before their region's latest; raw snapshots not seen since, or that no region has read; settled alerts;
 * and trained models. A region's latest forecast and last attempt, any snapshot or model still in use, and all observations,
 * flags and published scores stay.
 */
export function prune(database: Database, keepDays: number): Promise<Pruned> {
  const old = 'now() - make_interval(days => $1)';
  return database.transaction(async (sql) => {
    const remove = async (deletion: string): Promise<number> =>
      (
        await sql.rows<{ count: number }>(`with gone as (${deletion} returning 1) select count(*) from gone`, [
          keepDays,
        ])
      )[0].count;
    // Publishing could otherwise make an older run the latest again just as it goes.
    await sql.rows('select from refit.regions order by id for no key update');
    await sql.rows('delete from refit.feeds where id not in (select feed_id from refit.region_feeds)');
    const runs = `from refit.runs run where finished_at < ${old}
      and id not in (select id from refit.last_attempts)
      and (status not in ('published', 'retracted') or as_of < (select as_of from refit.latest_runs where region = run.region_id) - $1::integer)`;
    for (const table of ['scores', 'outlook_scores'])
      await remove(`delete from refit.${table} where run_id in (select id ${runs} and status <> 'published')`);
    return {
      runs: await remove(`delete ${runs}`),
      models: await remove(
        `delete from refit.pools where created_at < ${old} and not exists (select from refit.feeds where snapshot = pools.snapshot)`,
      ),
      snapshots: await remove(
        `delete from refit.snapshots where (seen_at < ${old} or not exists (select from refit.releases where snapshot = hash))
         and hash not in (select snapshot from refit.feeds where snapshot is not null union select snapshot from refit.quarantines)`,
      ),
      alerts: await remove(
        `delete from refit.alerts where created_at < ${old} and status <> 'pending' and not standing`,
      ),
    };
  });
}
