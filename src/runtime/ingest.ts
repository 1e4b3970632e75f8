import { EpirefitError } from '../base/errors.js';
import { hashOf } from '../base/hash.js';
import {
  type Contents,
  type Fetched,
  isDue,
  judgeRelease,
  type NewRelease,
  type Reader,
  type Release,
  type Stored,
  withOwnVersions,
} from '../core/data/releases/judge.js';
import { feedsOf, isSignalFeed, type RegionFeed } from '../core/region/feeds.js';
import type { Count } from '../core/series/counts.js';
import type { Driver, SeriesName } from '../core/series/names.js';
import { DRIVERS } from '../core/series/names.js';
import { applyChanges } from '../core/series/revisions.js';
import { stepOf } from '../core/series/step.js';
import { withoutSecrets } from '../input/feeds/credentials.js';
import { asProblem } from '../input/feeds/problems.js';
import { type FeedFile, readFeed } from '../input/feeds/read.js';
import { selectFor } from '../input/regions/source.js';
import type { Database, Sql } from '../store/database.js';
import { now, openSnapshot } from '../store/feeds.js';
import { loadChanges, newestReleases, saveReleases } from '../store/observations.js';
import { notePlaces } from '../store/places.js';
import { loadRegion, lockRegions, type RegionSet, regionsReading } from '../store/regions.js';
import { earlierReleases } from './earlier-releases.js';

const REGIONS_A_WRITE = 100;

function contentsFor(feed: RegionFeed, file: FeedFile | EpirefitError, { changes, newest }: Stored): Contents {
  const accepted = (series: SeriesName): Count[] =>
    newest?.readingKey === feed.readingKey ? applyChanges(changes[series]) : [];
  try {
    if (file instanceof EpirefitError) throw file;
    return selectFor({ ...feed, selection: { ...feed.selection, accepted } }, file);
  } catch (error) {
    return { problem: withoutSecrets(asProblem(error).message) };
  }
}

type Due = Reader & Pick<Stored, 'newest'>;

async function stillToRead(sql: Sql, readers: readonly Reader[], fetched: Fetched): Promise<Due[]> {
  const releases = await newestReleases(
    sql,
    readers.map(({ region }) => region),
  );
  const newest = new Map(releases.map((release) => [`${release.region} ${release.role}`, release]));
  return readers
    .map((reader) => ({ ...reader, newest: newest.get(`${reader.region} ${reader.feed.role}`) }))
    .filter((reader) => isDue(reader.feed, reader.newest, fetched));
}

/** The regions of a set that have yet to read a feed's snapshot. */
async function dueReaders(sql: Sql, feedId: string, set: RegionSet, fetched: Fetched): Promise<Due[]> {
  const readers = (await regionsReading(sql, feedId, set)).flatMap((region) =>
    feedsOf(region)
      .filter(({ id }) => id === feedId)
      .map((feed) => ({ region: region.id, feed })),
  );
  return stillToRead(sql, readers, fetched);
}

/** A weekly flow that has a new release, and one of the regions that have accepted it. */
export interface Untrained {
  region: string;
  series: Driver;
}

/** A feed's snapshot, and the regions that are to read it. */
export interface Ingestion {
  feedId: string;
  set: RegionSet;
  fetched: Fetched;
  /** Stores no release if the snapshot, though its bytes are new, tells none of them anything new. */
  unlessRepeat?: boolean;
  hasWebhook: boolean;
}

/** Whether a file gives each of its readers just what its newest release did. */
async function onlyRepeats(
  sql: Sql,
  readers: readonly Due[],
  fetched: Fetched,
  file: FeedFile | EpirefitError,
): Promise<boolean> {
  const told = ({ readingKey, status, cause, completeness }: Omit<Release, 'id'>): string =>
    hashOf([readingKey, status, cause, completeness]);
  for (const reader of readers) {
    const stored = {
      changes: (await loadChanges(sql, [reader.region]))(reader.region, reader.feed.role),
      newest: reader.newest,
    };
    const release = judgeRelease(reader, fetched, contentsFor(reader.feed, file, stored), stored);
    if (release.changes.length || !reader.newest || told(release) !== told(reader.newest)) return false;
  }
  return true;
}

/**
 * Reads a snapshot for every region of a set that uses its feed. The file is parsed once for each way of reading it.
 * What is broken, for all of them or for one, is quarantined and changes no observation. Gives what is to be trained on.
 */
export async function ingest(
  database: Database,
  { feedId, set, fetched, unlessRepeat, hasWebhook }: Ingestion,
): Promise<Untrained[]> {
  const untrained = new Map<string, Untrained>();
  const ways = new Map<string, Due[]>();
  for (const reader of await dueReaders(database, feedId, set, fetched)) {
    const way = hashOf(reader.feed.request);
    if (!ways.get(way)?.push(reader)) ways.set(way, [reader]);
  }

  for (const [way, group] of ways) {
    const request = { ...group[0].feed.request, places: group.map(({ feed }) => feed.selection.place) };
    const file = await readFeed(openSnapshot(database, fetched.snapshot), request).catch(asProblem);
    if (!(file instanceof EpirefitError) && !group.every(({ feed }) => isSignalFeed(feed)))
      await notePlaces(database, feedId, way, file.places(), hasWebhook);
    if (unlessRepeat && (await onlyRepeats(database, group, fetched, file))) continue;
    const withEarlier = await earlierReleases(database, group, fetched, file);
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
        const changesOf = await loadChanges(
          sql,
          due.map(({ region }) => region),
        );
        await saveReleases(
          sql,
          due.flatMap((reader) => {
            const stored = { changes: changesOf(reader.region, reader.feed.role), newest: reader.newest };
            const contents = withEarlier(reader, contentsFor(reader.feed, file, stored));
            const release = judgeRelease(reader, fetched, contents, stored);
            if (release.status === 'accepted' && !('problem' in contents) && !isSignalFeed(reader.feed))
              for (const series of DRIVERS.filter(
                (flow) => reader.feed.series.includes(flow) && stepOf(contents.observations[flow]) === 'week',
              ))
                untrained.set(`${way} ${series}`, { region: reader.region, series });
            return withOwnVersions(reader, release, contents, stored);
          }),
        );
      });
    }
  }
  return [...untrained.values()];
}

/** Takes a region's quarantined snapshots as they are, skipping only what cannot be read. Gives the new releases. */
export function acceptQuarantined(database: Database, id: string): Promise<NewRelease[]> {
  return database.transaction(async (sql) => {
    await lockRegions(sql, [id]);
    const feeds = feedsOf(await loadRegion(sql, id));
    const changesOf = await loadChanges(sql, [id]);
    const accepted: NewRelease[] = [];
    let refusal: EpirefitError | undefined;
    for (const newest of await newestReleases(sql, [id])) {
      const { role, status, snapshot } = newest;
      const feed = feeds.find((one) => one.role === role);
      if (status !== 'quarantined' || !feed) continue;
      const file = await readFeed(openSnapshot(sql, snapshot), {
        ...feed.request,
        places: [feed.selection.place],
        lenient: true,
      }).catch(asProblem);
      const changes = changesOf(id, role);
      const contents = contentsFor(feed, file, { changes, newest });
      if ('problem' in contents) {
        refusal = new EpirefitError('data', `The ${role} feed's snapshot cannot be accepted.`, contents.problem);
        // A signal that cannot be read must not keep the others in quarantine.
        if (isSignalFeed(feed)) continue;
        throw refusal;
      }
      accepted.push(
        judgeRelease({ region: id, feed }, { snapshot, knownAt: await now(sql) }, contents, { changes, newest }, true),
      );
    }
    if (!accepted.length)
      throw (
        refusal ?? new EpirefitError('not-found', `No feed of ${id} is in quarantine.`, `See "epirefit status ${id}".`)
      );
    await saveReleases(sql, accepted);
    return accepted;
  });
}
