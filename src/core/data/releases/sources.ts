import { dateIn, type IsoDate, toDate, toDay } from '../../../base/dates.js';
import { EpirefitError, type ErrorKind, Unavailable } from '../../../base/errors.js';
import { type RegionFeed, seriesFeedsOf } from '../../region/feeds.js';
import type { Region } from '../../region/region.js';
import type { DataWarning, Observations } from '../../series/counts.js';
import { driverOf, noObservations } from '../../series/counts.js';
import type { SeriesName } from '../../series/names.js';
import { ESSENTIAL_ROLES, type SignalRole } from '../../series/roles.js';
import type { Shortfalls } from '../../series/shortfalls.js';
import { lastReportDay } from '../../series/step.js';
import type { Release } from './judge.js';

/** For each series and signal, the last release that counts. */
export type ReleaseIds = Partial<Record<SeriesName | SignalRole, number>>;

/** Why the last attempt to fetch or ingest a feed failed. */
export interface Failure {
  kind: ErrorKind;
  message: string;
}

/** What a run reads. */
export interface Sources {
  ids: ReleaseIds;
  /** What its reader should know about those releases. */
  warnings: DataWarning[];
  shortfalls: Shortfalls;
  /** The day on which the main feed's release arrived. */
  learnedOn: IsoDate;
}

/**
 * The newest of a feed's accepted releases. For a date in the past it is the feed as it stood at the end of that day
 * or, if the feed had not reached that date by then, at the end of the first day on which it had.
 */
function releaseFor(
  accepted: readonly Release[],
  asOf: IsoDate | undefined,
  reaches: (release: Release) => boolean,
  timeZone: string,
): Release | undefined {
  const arrival = ({ knownAt }: Release): IsoDate => dateIn(timeZone, new Date(knownAt));
  const first = asOf && accepted.find(reaches);
  if (!asOf || !first) return accepted.at(-1);
  const deadline = arrival(first) > asOf ? arrival(first) : asOf;
  return accepted.findLast((release) => arrival(release) <= deadline);
}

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

/**
 * Chooses among a region's releases, given oldest first, or throws why the run cannot go on. Trouble with a feed
 * stops no replay of a date that an earlier release has. `failures` go by the feed's id. The `newest` observations tell
 * which feeds are weekly, and so have reached a date with the last week that ended by then.
 */
export function chooseSources(
  region: Region,
  releases: readonly Release[],
  failures: ReadonlyMap<string, Failure>,
  asOf: IsoDate | undefined,
  newest: Observations = noObservations(),
): Sources {
  const sources: Sources = { ids: {}, warnings: [], shortfalls: {}, learnedOn: '' };
  for (const feed of seriesFeedsOf(region)) {
    const own = releases.filter(({ role, readingKey }) => role === feed.role && readingKey === feed.readingKey);
    const counts = newest[feed.role === 'data' ? driverOf(newest) : feed.series[0]];
    const reaches = ({ lastDate }: Release): boolean =>
      asOf !== undefined && (lastDate ?? '') >= toDate(lastReportDay(counts, toDay(asOf)));
    const release = releaseFor(
      own.filter(({ status }) => status === 'accepted'),
      asOf,
      reaches,
      region.timeZone,
    );
    const failure = failures.get(feed.id);
    const trouble = troubleWith(feed, own, failure);
    const covered = release !== undefined && reaches(release);
    if (trouble && ESSENTIAL_ROLES.includes(feed.role) && !covered) throw trouble;
    if (failure) {
      const instead = release ? 'its last good release was used' : 'the run went on without it';
      const message = `The ${feed.role} feed failed, so ${instead}. ${failure.message}`;
      sources.warnings.push({ kind: 'unreachable', series: feed.series[0], date: null, message });
    }
    if (!release) continue;
    for (const series of feed.series) sources.ids[series] = release.id;
    sources.warnings.push(...release.warnings);
    Object.assign(sources.shortfalls, release.shortfalls);
    if (feed.role === 'data') sources.learnedOn = dateIn(region.timeZone, new Date(release.knownAt));
  }
  return sources;
}
