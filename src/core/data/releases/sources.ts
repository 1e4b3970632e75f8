import { dateIn, toDay } from '../../../base/dates.js';
import { EpirefitError, type ErrorKind, Unavailable } from '../../../base/errors.js';
import { type RegionFeed, seriesFeedsOf } from '../../region/feeds.js';
import type { Region } from '../../region/region.js';
import { bySeries, type SeriesName } from '../../series/names.js';
import type { Change } from '../../series/revisions.js';
import type { SignalRole } from '../../series/roles.js';
import { versionsOfLog } from './change-log.js';
import type { DatedRelease, FeedReleases } from './dated.js';
import type { Release } from './judge.js';

/** For each series and signal, the last release that counts. */
export type ReleaseIds = Partial<Record<SeriesName | SignalRole, number>>;

/** Each series' changes, oldest first, with the releases that made them. */
export type ChangeLog = Record<SeriesName, (Change & { release: number })[]>;

/** Why the last attempt to fetch or ingest a feed failed. */
export interface Failure {
  kind: ErrorKind;
  message: string;
}

export type StoredRelease = DatedRelease & Pick<Release, 'id' | 'snapshot'>;

/** What is wrong with a feed today. */
function troubleWith(
  feed: RegionFeed,
  own: readonly Release[],
  failure: Failure | undefined,
): EpirefitError | undefined {
  const newest = own.at(-1);
  // Fetching has been given up by now, so asking again would only repeat this.
  if (failure?.kind === 'unavailable') return new Unavailable(failure.message, '', Infinity);
  if (failure) return new EpirefitError(failure.kind, failure.message);
  if (!newest) return new EpirefitError('settings', "The region's settings changed during the run.", 'Run it again.');
  return newest.status === 'quarantined'
    ? new EpirefitError('data', `The ${feed.role} feed is in quarantine.`, newest.cause ?? '')
    : undefined;
}

/** Gives a stored release its date in the region's zone, and its series from the change log. */
function datedBy(log: ChangeLog, { timeZone }: Region): (release: Release) => StoredRelease {
  // Only the order of a stored series' versions is used, so they need no dates of their own.
  const all = bySeries((series) => versionsOfLog(log[series].map((change) => ({ ...change, published: -Infinity }))));
  return ({ id, snapshot, knownAt, completeness, warnings }) => ({
    id,
    snapshot,
    completeness,
    warnings,
    published: toDay(dateIn(timeZone, new Date(knownAt))),
    versionsOf: (series) => all[series].slice(0, log[series].findLastIndex(({ release }) => release <= id) + 1),
  });
}

/** A stored region's feeds as they are today, from its releases, given oldest first. `failures` go by the feed's id. */
export function storedFeeds(
  region: Region,
  releases: readonly Release[],
  log: ChangeLog,
  failures: ReadonlyMap<string, Failure>,
): FeedReleases<StoredRelease>[] {
  const dated = datedBy(log, region);
  return seriesFeedsOf(region).map((feed) => {
    const { role, series } = feed;
    const own = releases.filter((one) => one.role === role && one.readingKey === feed.readingKey);
    const accepted = own.filter(({ status }) => status === 'accepted');
    const failure = failures.get(feed.id);
    const instead = accepted.length ? 'its last good release was used' : 'the run went on without it';
    const message = `The ${role} feed failed, so ${instead}. ${failure?.message}`;
    return {
      role,
      series,
      releases: accepted.map(dated),
      trouble: troubleWith(feed, own, failure),
      warnings: failure ? [{ kind: 'unreachable', series: series[0], date: null, message }] : [],
    };
  });
}

/** The feeds of a stored run, each with the one release that it read. */
export function recordedFeeds(region: Region, read: readonly Release[], log: ChangeLog): FeedReleases<StoredRelease>[] {
  const dated = datedBy(log, region);
  return seriesFeedsOf(region).map(({ role, series }) => ({
    role,
    series,
    releases: read.filter((one) => one.role === role).map(dated),
  }));
}
