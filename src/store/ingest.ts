import { EpirefitError } from '../base/errors.js';
import { hashOf } from '../base/hash.js';
import { feedsOf, type RegionFeed } from '../core/region/feeds.js';
import { parseRegion } from '../core/region/schema.js';
import type { Observations } from '../core/series/counts.js';
import {
  type Contents,
  type Fetched,
  isDue,
  judgeRelease,
  type NewRelease,
  type Reader,
  type Release,
} from '../core/steps/releases.js';
import { withoutSecrets } from '../input/feeds/credentials.js';
import { type FeedFile, readFeed } from '../input/feeds/read.js';
import { selectFor } from '../input/regions/load.js';
import type { Database, Sql } from './database.js';
import { now, openSnapshot } from './feeds.js';
import { loadObservations, newestReleases, saveReleases } from './observations.js';
import { IN_SET, loadRegion, lockRegions, type RegionSet, setValues } from './regions.js';

const REGIONS_A_WRITE = 100;

/** A broken file's error is a result, to be stored; any other is thrown. */
function asProblem(error: unknown): EpirefitError {
  if (error instanceof EpirefitError && error.kind !== 'unavailable') return error;
  throw error;
}

function contentsFor(feed: RegionFeed, file: FeedFile | EpirefitError): Contents {
  try {
    if (file instanceof EpirefitError) throw file;
    return selectFor(feed, file);
  } catch (error) {
    return { problem: withoutSecrets(asProblem(error).message) };
  }
}

async function stillToRead(sql: Sql, readers: readonly Reader[], fetched: Fetched): Promise<Reader[]> {
  const newest = new Map<string, Release>();
  for (const release of await newestReleases(
    sql,
    readers.map(({ region }) => region),
  ))
    newest.set(`${release.region} ${release.role}`, release);
  return readers.filter(({ region, feed }) => isDue(feed, newest.get(`${region} ${feed.role}`), fetched));
}

/**
 * Reads a snapshot for every region of a set that uses its feed. The file is parsed once for each way of reading it.
 * What is broken, for all of them or for one, is quarantined and changes no observation.
 */
export async function ingest(database: Database, feedId: string, set: RegionSet, fetched: Fetched): Promise<void> {
  const rows = await database.rows<{ definition: unknown }>(
    `select definition from refit.regions where id in (select region_id from refit.region_feeds where ${IN_SET} and feed_id = $3) order by id`,
    [...setValues(set), feedId],
  );
  const readers = rows
    .map(({ definition }) => parseRegion(definition))
    .flatMap((region) =>
      feedsOf(region)
        .filter(({ id }) => id === feedId)
        .map((feed) => ({ region: region.id, feed })),
    );
  const ways = new Map<string, Reader[]>();
  for (const reader of await stillToRead(database, readers, fetched)) {
    const way = hashOf(reader.feed.request);
    if (!ways.get(way)?.push(reader)) ways.set(way, [reader]);
  }

  for (const group of ways.values()) {
    const request = { ...group[0].feed.request, places: group.map(({ feed }) => feed.selection.place) };
    const file = await readFeed(openSnapshot(database, fetched.snapshot), request).catch(asProblem);
    for (let first = 0; first < group.length; first += REGIONS_A_WRITE) {
      const batch = group.slice(first, first + REGIONS_A_WRITE);
      await database.transaction(async (sql) => {
        const present = await lockRegions(
          sql,
          batch.map(({ region }) => region),
        );
        const due = await stillToRead(
          sql,
          batch.filter(({ region }) => present.has(region)),
          fetched,
        );
        const stored = await loadObservations(
          sql,
          due.map(({ region }) => region),
        );
        await saveReleases(
          sql,
          due.map((reader) =>
            judgeRelease(reader, fetched, contentsFor(reader.feed, file), stored.get(reader.region) as Observations),
          ),
        );
      });
    }
  }
}

/** Takes a region's quarantined snapshots as they are, skipping only what cannot be read. Gives the new releases. */
export function acceptQuarantined(database: Database, id: string): Promise<NewRelease[]> {
  return database.transaction(async (sql) => {
    await lockRegions(sql, [id]);
    const feeds = feedsOf(await loadRegion(sql, id));
    const stored = (await loadObservations(sql, [id])).get(id) as Observations;
    const accepted: NewRelease[] = [];
    for (const { role, status, snapshot } of await newestReleases(sql, [id])) {
      const feed = feeds.find((one) => one.role === role);
      if (status !== 'quarantined' || !feed) continue;
      const file = await readFeed(openSnapshot(sql, snapshot), {
        ...feed.request,
        places: [feed.selection.place],
        lenient: true,
      }).catch(asProblem);
      const contents = contentsFor(feed, file);
      if ('problem' in contents)
        throw new EpirefitError('data', `The ${role} feed's snapshot cannot be accepted.`, contents.problem);
      accepted.push(judgeRelease({ region: id, feed }, { snapshot, knownAt: await now(sql) }, contents, stored, true));
    }
    if (!accepted.length)
      throw new EpirefitError('not-found', `No feed of ${id} is in quarantine.`, `See "epirefit status ${id}".`);
    await saveReleases(sql, accepted);
    return accepted;
  });
}
