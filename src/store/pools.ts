import type { Day } from '../base/dates.js';
import { hashOf } from '../base/hash.js';
import { VERSION } from '../base/package.js';
import type { PanelModels } from '../core/forecasters/panel/training.js';
import type { Parsing } from '../core/region/feeds.js';
import { feedsOf } from '../core/region/feeds.js';
import type { Region } from '../core/region/region.js';
import type { DataWarning, Observations } from '../core/series/counts.js';
import type { Driver } from '../core/series/names.js';
import { DRIVERS } from '../core/series/names.js';
import { isWeeklyCounts } from '../core/series/weeks.js';
import type { Pooled } from '../input/feeds/peers.js';
import { poolIn, unpooled, unpooledWarning } from '../input/feeds/peers.js';
import type { Database, Sql } from './database.js';
import { openSnapshot } from './feeds.js';
import { json } from './values.js';

/** Which pool a run needs. */
export interface PoolRequest {
  feedId: string;
  reading: Parsing;
  series: Driver;
  snapshot: string;
  /** Leaves out what the snapshot holds after this day. */
  asOf?: Day;
}

export function poolKey(request: PoolRequest): string {
  return hashOf([VERSION, request]);
}

export async function findPool(sql: Sql, request: PoolRequest): Promise<Pooled | undefined> {
  return (await sql.rows<{ pooled: Pooled }>('select pooled from refit.pools where key = $1', [poolKey(request)]))[0]
    ?.pooled;
}

const MOST_SNAPSHOTS = 150;

/** The snapshots of a feed that were accepted before one, newest first. */
async function snapshotsBefore(sql: Sql, { feedId, snapshot }: PoolRequest): Promise<string[]> {
  const rows = await sql.rows<{ snapshot: string }>(
    `with seen as (
       select snapshot, min(id) as first from refit.releases join refit.region_feeds using (region_id, role, reading_key)
       where feed_id = $1 and status = 'accepted' group by snapshot)
     select snapshot from seen where first < (select first from seen where snapshot = $2) order by first desc limit $3`,
    [feedId, snapshot, MOST_SNAPSHOTS],
  );
  return rows.map((row) => row.snapshot);
}

/** Computes a pool and stores it, unless another worker has. */
export function makePool(database: Database, request: PoolRequest): Promise<void> {
  const key = poolKey(request);
  return database.transaction(async (sql) => {
    await sql.rows('select pg_advisory_xact_lock(hashtextextended($1, 0))', [key]);
    if (await findPool(sql, request)) return;
    const { feedId, reading, series, snapshot, asOf } = request;
    const releases = [snapshot, ...(await snapshotsBefore(sql, request))].map((hash) => openSnapshot(sql, hash));
    const isKept = (await sql.rows('select from refit.snapshots where hash = $1', [snapshot])).length > 0;
    const pooled = isKept ? await poolIn(releases, reading, series, asOf) : unpooled('That release has been pruned.');
    await sql.rows('insert into refit.pools (key, feed_id, pooled) values ($1, $2, $3)', [key, feedId, json(pooled)]);
  });
}

/** Gives a pool, which it has made if need be. */
export type Pooler = (request: PoolRequest) => Promise<Pooled>;

/** The pools of the releases that a run reads. A replay takes the day's own, unless that knows what came later. */
export async function poolsOfRun(
  pooler: Pooler,
  region: Region,
  observations: Observations,
  snapshotOf: (series: Driver) => string | undefined,
  cutOff: Day,
): Promise<{ panelModels: PanelModels; warnings: DataWarning[] }> {
  const [panelModels, warnings]: [PanelModels, DataWarning[]] = [{}, []];
  for (const series of DRIVERS.filter((name) => isWeeklyCounts(observations[name]))) {
    const [feed, snapshot] = [feedsOf(region).find((one) => one.series.includes(series)), snapshotOf(series)];
    if (!feed || !snapshot) continue;
    const request = { feedId: feed.id, reading: feed.request, series, snapshot };
    const whole = await pooler(request);
    const { pool, problem } = whole.knownOn <= cutOff ? whole : await pooler({ ...request, asOf: cutOff });
    if (pool) panelModels[series] = pool;
    if (problem) warnings.push(unpooledWarning(series, problem));
  }
  return { panelModels, warnings };
}
