import { type Day, toDate, toDay } from '../base/dates.js';
import { EpirefitError, Unavailable } from '../base/errors.js';
import { groupBy } from '../base/groups.js';
import { hashOf } from '../base/hash.js';
import { type Contents, type Fetched, noonOf, type Reader } from '../core/data/releases/judge.js';
import type { Address, RegionFeed } from '../core/region/feeds.js';
import type { Observations } from '../core/series/counts.js';
import type { SeriesName } from '../core/series/names.js';
import type { Version } from '../core/series/revisions.js';
import { withoutSecrets } from '../input/feeds/credentials.js';
import { asProblem } from '../input/feeds/problems.js';
import { type FeedFile, readFeed } from '../input/feeds/read.js';
import { snapshotAddresses } from '../input/feeds/snapshots.js';
import { type Storable, withStorable } from '../input/feeds/storable.js';
import { selectFor } from '../input/regions/source.js';
import type { Database, Sql } from '../store/database.js';
import { openSnapshot, readersOf, saveSnapshot } from '../store/feeds.js';
import { snapshotKnownAt, startedFeeds } from '../store/observations.js';

/** A feed that has stopped was last released within so many days of its last date. */
const RELEASED_WITHIN_DAYS = 21;

/** What a region has in a feed's snapshots, newest first, and why some could not be had. */
interface Earlier {
  releases: { published: Day; snapshot: string; observations: Observations }[];
  problem?: string;
}

function observationsIn(file: FeedFile | EpirefitError, { feed }: Reader): Observations | undefined {
  try {
    return file instanceof EpirefitError ? undefined : selectFor(feed, file).observations;
  } catch (error) {
    return void asProblem(error);
  }
}

function lastDayOf({ feed }: Reader, observations: Observations | undefined): Day {
  return Math.max(...feed.series.map((series) => observations?.[series].at(-1)?.day ?? -Infinity));
}

/** The readers that have never accepted a release. */
async function newAmong(sql: Sql, readers: readonly Reader[]): Promise<Reader[]> {
  if (!readers.length) return [];
  const rows = await startedFeeds(
    sql,
    readers.map(({ region }) => region),
  );
  const started = new Set(rows.map(({ region, role }) => `${region} ${role}`));
  return readers.filter(({ region, feed }) => !started.has(`${region} ${feed.role}`));
}

/** The hash of a day's snapshot, which is fetched and stored unless another region of the feed has read it. */
async function snapshotOf(database: Database, feedId: string, published: Day, address: Address): Promise<string> {
  const stored = await snapshotKnownAt(database, feedId, noonOf(published));
  if (stored) return stored;
  return withStorable({ address, readers: () => readersOf(database, feedId) }, {}, async (download) => {
    await database.transaction((sql) => saveSnapshot(sql, download as Storable));
    return (download as Storable).hash;
  });
}

/** Reads the snapshots that some readers share, one at a time. A server in trouble is not asked for the rest. */
async function readSnapshots(database: Database, readers: readonly Reader[], until: Day): Promise<Earlier[]> {
  const [{ feed }] = readers;
  const request = { ...feed.request, places: readers.map((reader) => reader.feed.selection.place) };
  const found = readers.map((): Earlier['releases'] => []);
  let [isAnyRead, cause] = [false, ''];
  for (const { published, address } of snapshotAddresses(feed, until)) {
    try {
      const snapshot = await snapshotOf(database, feed.id, published, address);
      const file = await readFeed(openSnapshot(database, snapshot), request);
      isAnyRead = true;
      for (const [i, reader] of readers.entries()) {
        const observations = observationsIn(file, reader);
        if (observations) found[i].push({ published, snapshot, observations });
      }
    } catch (error) {
      if (!(error instanceof EpirefitError)) throw error;
      cause = withoutSecrets(error.message);
      if (error instanceof Unavailable) {
        const problem = `The feed's snapshots up to ${toDate(published)} were not read. ${cause}`;
        return found.map((releases) => ({ releases, problem }));
      }
    }
  }
  const problem = isAnyRead ? undefined : `None of the feed's snapshots could be read. ${cause}`;
  return found.map((releases) => ({ releases, problem }));
}

/** A file's contents, as if it carried the earlier releases as its own versions. */
function withVersions(reader: Reader, contents: Contents, { releases, problem }: Earlier, today: Day): Contents {
  if ('problem' in contents) return contents;
  const lastDay = lastDayOf(reader, contents.observations);
  // A snapshot that runs past its own date, or past the newest file, is misdated.
  const sound = releases.filter((one) => lastDayOf(reader, one.observations) <= Math.min(one.published, lastDay));
  const versionsOf = (series: SeriesName): Version[] => [
    ...sound.map(({ observations, ...when }) => ({ ...when, counts: observations[series] })).reverse(),
    { published: today, counts: contents.observations[series] },
  ];
  const message = `${problem} Revisions are learnt from the releases to come. To try again, remove the region and add it anew.`;
  return {
    ...contents,
    versions: Object.fromEntries(reader.feed.series.map((series) => [series, versionsOf(series)])),
    warnings: [...contents.warnings, ...(problem ? [{ kind: 'unreachable', series: null, date: null, message }] : [])],
  };
}

/**
 * Reads a feed's dated snapshots for those of its readers that are new, and gives what adds them to a reader's contents.
 * The readers parse the feed in one way, and `file` is its newest release.
 */
export async function earlierReleases(
  database: Database,
  readers: readonly Reader[],
  { knownAt }: Fetched,
  file: FeedFile | EpirefitError,
): Promise<(reader: Reader, contents: Contents) => Contents> {
  const today = toDay(knownAt.slice(0, 10));
  const wanting = await newAmong(
    database,
    readers.filter(({ feed }) => feed.snapshots),
  );
  const byFeed = new Map<RegionFeed, Earlier>();
  for (const group of groupBy(wanting, ({ feed }) => hashOf(feed.snapshots)).values()) {
    const lastDay = Math.max(...group.map((reader) => lastDayOf(reader, observationsIn(file, reader))));
    if (lastDay === -Infinity) continue;
    const all = await readSnapshots(database, group, Math.min(today, lastDay + RELEASED_WITHIN_DAYS));
    for (const [i, { feed }] of group.entries()) byFeed.set(feed, all[i]);
  }
  return (reader, contents) => {
    const earlier = byFeed.get(reader.feed);
    return earlier ? withVersions(reader, contents, earlier, today) : contents;
  };
}
