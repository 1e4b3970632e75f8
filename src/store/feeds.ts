import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { EpirefitError } from '../base/errors.js';
import type { Failure } from '../core/data/releases/sources.js';
import { type Address, feedsOf, type RegionFeed } from '../core/region/feeds.js';
import { ESSENTIAL_ROLES } from '../core/series/roles.js';
import type { OpenBytes } from '../input/feeds/formats/decode.js';
import type { Storable } from '../input/feeds/storable.js';
import type { Database, Sql } from './database.js';
import { IN_SET, IS_SIGNAL, type RegionSet, regionsReading, setValues } from './regions.js';
import { json } from './values.js';

export interface StoredFeed {
  address: Address;
  etag: string | null;
  lastModified: string | null;
  snapshot: string | null;
  isOnlySignal: boolean;
}

/** The column that says whether a row of `feeds` is read for nothing but signals. */
export const IS_ONLY_SIGNAL = `not exists (select from refit.region_feeds where feed_id = feeds.id and not ${IS_SIGNAL}) as "isOnlySignal"`;

const CHUNK_BYTES = 2 ** 20;

/** A page of the feeds that a set of regions reads. One is `essential` if any of them cannot do without it. */
export function feedsAfter(
  sql: Sql,
  set: RegionSet,
  after: string,
  limit: number,
): Promise<{ id: string; essential: boolean }[]> {
  return sql.rows(
    `select feed_id as id, bool_or(role = any($7)) as essential from refit.region_feeds
     where ${IN_SET} and feed_id > $5 group by feed_id order by feed_id limit $6`,
    [...setValues(set), after, limit, ESSENTIAL_ROLES],
  );
}

export async function loadFeed(sql: Sql, id: string): Promise<StoredFeed> {
  const [feed] = await sql.rows<StoredFeed>(
    `select address, etag, last_modified as "lastModified", snapshot, ${IS_ONLY_SIGNAL} from refit.feeds where id = $1`,
    [id],
  );
  if (!feed) throw new EpirefitError('not-found', 'No such feed is stored.', 'GET /api/feeds lists them.');
  return feed;
}

/** How each of the stored regions that read a feed does so. */
export async function readersOf(sql: Sql, feedId: string): Promise<RegionFeed[]> {
  return (await regionsReading(sql, feedId, {})).flatMap(feedsOf).filter(({ id }) => id === feedId);
}

/** The failures of a region's feeds, by their ids. */
export async function feedFailures(sql: Sql, region: string): Promise<Map<string, Failure>> {
  const rows = await sql.rows<{ id: string; failure: Failure }>(
    'select id, failure from refit.feeds where failure is not null and id in (select feed_id from refit.region_feeds where region_id = $1)',
    [region],
  );
  return new Map(rows.map(({ id, failure }) => [id, failure]));
}

export async function setFeedFailure(sql: Sql, id: string, failure: Failure | null): Promise<void> {
  await sql.rows('update refit.feeds set failure = $2 where id = $1 and failure is distinct from $2', [
    id,
    failure && json(failure),
  ]);
}

async function* inChunks(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let size = 0;
  for await (const piece of bytes) {
    held.push(piece);
    size += piece.length;
    if (size < CHUNK_BYTES) continue;
    yield Buffer.concat(held);
    [held, size] = [[], 0];
  }
  if (size) yield Buffer.concat(held);
}

/** Keeps a download by its hash, once. It needs a transaction. */
export async function saveSnapshot(sql: Sql, download: Storable): Promise<void> {
  const { hash, bytes } = download;
  const [{ added }] = await sql.rows<{ added: boolean }>(
    'insert into refit.snapshots (hash, bytes) values ($1, $2) on conflict (hash) do update set seen_at = now() returning xmax = 0 as added',
    [hash, bytes],
  );
  if (added) {
    let position = 0;
    for await (const chunk of inChunks(download.open())) {
      await sql.rows('insert into refit.snapshot_chunks values ($1, $2, $3)', [
        hash,
        position++,
        await promisify(gzip)(chunk, { level: 1 }),
      ]);
    }
  }
}

/** Keeps a download, and makes it the feed's current snapshot. */
export function saveDownload(database: Database, feedId: string, download: Storable): Promise<void> {
  const { hash, etag, lastModified } = download;
  return database.transaction(async (sql) => {
    await saveSnapshot(sql, download);
    await sql.rows('update refit.feeds set snapshot = $2, etag = $3, last_modified = $4 where id = $1', [
      feedId,
      hash,
      etag,
      lastModified,
    ]);
  });
}

/** A snapshot's bytes, a chunk at a time. */
export function openSnapshot(sql: Sql, hash: string): OpenBytes {
  return async function* () {
    for (let position = 0; ; position++) {
      const [chunk] = await sql.rows<{ data: Buffer }>(
        'select data from refit.snapshot_chunks where hash = $1 and position = $2',
        [hash, position],
      );
      if (!chunk) return;
      yield await promisify(gunzip)(chunk.data);
    }
  };
}

/** The database's clock, which every worker shares. */
export async function now(sql: Sql): Promise<string> {
  return (await sql.rows<{ now: string }>('select clock_timestamp() as now'))[0].now;
}
