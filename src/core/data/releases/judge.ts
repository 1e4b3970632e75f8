import { type Day, dateIn, type IsoDate, toDate, toDay } from '../../../base/dates.js';
import type { RegionFeed } from '../../region/feeds.js';
import { type CompletenessBySeries, withoutUnfinished } from '../../series/completeness.js';
import type { DataWarning, Observations } from '../../series/counts.js';
import { driverOf, upTo } from '../../series/counts.js';
import { lastKnowableDay, withoutFuture } from '../../series/future.js';
import { bySeries, isShare, type SeriesName } from '../../series/names.js';
import type { Versions } from '../../series/revisions.js';
import { applyChanges, type Change, changeBetween } from '../../series/revisions.js';
import { isSignal, type Role } from '../../series/roles.js';
import { takesAsGiven } from '../../settings/feed-schema.js';
import { implausibility } from './plausibility.js';

/** One snapshot of a feed, as read for one region. */
export interface Release {
  id: number;
  region: string;
  role: Role;
  readingKey: string;
  snapshot: string;
  knownAt: string;
  status: 'accepted' | 'quarantined';
  cause: string | null;
  lastDate: IsoDate | null;
  warnings: DataWarning[];
  completeness: CompletenessBySeries;
}

export interface NewRelease extends Omit<Release, 'id'> {
  changes: (Change & { series: SeriesName })[];
}

/** A feed's snapshot, and when we learned it. */
export interface Fetched {
  snapshot: string;
  knownAt: string;
}

/** One region's use of a feed. */
export interface Reader {
  region: string;
  feed: RegionFeed;
}

/** What a snapshot gave a reader, or why it could not be read. */
export type Contents =
  | { observations: Observations; versions?: Versions; completeness?: CompletenessBySeries; warnings: DataWarning[] }
  | { problem: string };

/** False if the reader has this snapshot already, or a later one. */
export function isDue(feed: RegionFeed, newest: Release | undefined, fetched: Fetched): boolean {
  return (
    newest?.readingKey !== feed.readingKey ||
    (newest.snapshot !== fetched.snapshot && newest.knownAt <= fetched.knownAt)
  );
}

/** What is on record for a reader. */
export interface Stored {
  /** Each series' accepted changes, oldest first. */
  changes: Record<SeriesName, Change[]>;
  /** Its newest release of this feed. */
  newest: Release | undefined;
}

/** Why a feed's new observations cannot be trusted; undefined if they can. */
function quarantineReason(
  feed: RegionFeed,
  { changes, newest }: Stored,
  accepted: Observations,
  observations: Observations,
): string | undefined {
  const isReread = newest?.status === 'accepted' && newest.readingKey !== feed.readingKey;
  const { excused = (): boolean => false } = feed.selection;
  // A share or a denominator beside the main series must not hold up the forecast.
  const guarded = feed.series.filter((name, i) => i === 0 || !(isShare(name) || name === 'denominator'));
  return guarded
    .map((name) =>
      implausibility(name, { accepted: accepted[name], changes: changes[name], isReread, excused }, observations[name]),
    )
    .find(Boolean);
}

function lastDateOf({ role, series }: RegionFeed, observations: Observations): IsoDate | null {
  const own = role === 'data' ? [driverOf(observations)] : series;
  const last = Math.max(...own.map((name) => observations[name].at(-1)?.day ?? -Infinity));
  return Number.isFinite(last) ? toDate(last) : null;
}

/** A feed's own series in a file that was fetched at some instant, without a period still under way or any in the future. */
export function wholePeriodsOf(
  { series, request }: RegionFeed,
  read: { observations: Observations; completeness?: CompletenessBySeries },
  fetched: Date,
): { observations: Observations; completeness: CompletenessBySeries; warnings: DataWarning[] } {
  const own = bySeries((name) => (series.includes(name) ? read.observations[name] : []));
  const { observations, completeness } = withoutUnfinished(
    { ...read, observations: own },
    takesAsGiven(request.options) ? Infinity : toDay(dateIn(request.timeZone ?? 'UTC', fetched)),
  );
  // A period that is under way has no denominator yet either.
  const isUnderWay = (day: Day): boolean => completeness.levels?.some(({ soFar }) => soFar?.day === day) ?? false;
  observations.denominator = observations.denominator.filter(({ day }) => !isUnderWay(day));
  return { completeness, ...withoutFuture(observations, toDay(dateIn('UTC', fetched))) };
}

/** Accepts a snapshot with its changes, or quarantines it. One that a person has `vouched` for need only be readable. */
export function judgeRelease(
  { region, feed }: Reader,
  fetched: Fetched,
  contents: Contents,
  stored: Stored,
  vouched = false,
): NewRelease {
  const { role, readingKey } = feed;
  const release = {
    ...fetched,
    region,
    role,
    readingKey,
    cause: null,
    lastDate: null,
    warnings: [],
    completeness: {},
    changes: [],
  };
  if ('problem' in contents) return { ...release, status: 'quarantined', cause: contents.problem };
  const today = toDay(fetched.knownAt.slice(0, 10));
  const { observations, completeness, warnings: ahead } = wholePeriodsOf(feed, contents, new Date(fetched.knownAt));
  const accepted = bySeries((series) => applyChanges(stored.changes[series]));
  const reason = vouched
    ? undefined
    : quarantineReason(feed, stored, upTo(accepted, lastKnowableDay(today)), observations);
  if (reason)
    return { ...release, status: 'quarantined', cause: `${reason} If that is right, run "epirefit accept ${region}".` };
  const revisions = feed.series.map((series) => ({
    series,
    ...changeBetween(series, accepted[series], observations[series]),
  }));
  const warnings = [...contents.warnings, ...ahead, ...revisions.flatMap((revision) => revision.warnings)];
  if (vouched)
    warnings.push({
      kind: 'accepted',
      series: null,
      date: null,
      message: `This release of the ${role} feed was quarantined, and a person accepted it.`,
    });
  return {
    ...release,
    status: 'accepted',
    lastDate: lastDateOf(feed, observations),
    warnings,
    completeness,
    changes: revisions.filter(({ change }) => change.days.length).map(({ series, change }) => ({ series, ...change })),
  };
}

/** When a version counts as known, of which only the day is. */
export function noonOf(day: Day): string {
  return `${toDate(day)}T12:00:00.000Z`;
}

/**
 * An accepted release, after one for each earlier version that its file carries and the region has missed. So the
 * record is as if the feed had been fetched on each of those days.
 */
export function withOwnVersions(
  { feed }: Reader,
  release: NewRelease,
  contents: Contents,
  stored: Stored,
): NewRelease[] {
  if ('problem' in contents || release.status !== 'accepted') return [release];
  const { observations, versions = {} } = contents;
  const published = [
    ...new Set(feed.series.flatMap((series) => versions[series]?.map((one) => one.published) ?? [])),
  ].sort((a, b) => a - b);
  // A replay never reads a signal's release from after its date, so a signal's newest version needs its own date too.
  const dated = isSignal(feed.role) ? published : published.slice(0, -1);
  let known = dated.length ? bySeries((series) => applyChanges(stored.changes[series])) : undefined;
  const seen = (known && lastDateOf(feed, known)) ?? '';
  const following = (next: Observations): NewRelease['changes'] => {
    const before = known ?? next;
    known = next;
    return feed.series
      .map((series) => ({ series, ...changeBetween(series, before[series], next[series]).change }))
      .filter(({ days }) => days.length);
  };
  const earlier = dated.flatMap((day) => {
    const then = bySeries((series) =>
      versions[series]
        ? (versions[series].findLast((one) => one.published <= day)?.counts ?? [])
        : observations[series].filter((count) => count.day <= day),
    );
    const lastDate = lastDateOf(feed, then);
    const knownAt = noonOf(day);
    if (!lastDate || lastDate <= seen || knownAt >= release.knownAt) return [];
    const floor = stored.newest?.knownAt ?? '';
    const own = feed.series.flatMap((series) => versions[series] ?? []).find((one) => one.published === day);
    return {
      ...release,
      snapshot: own?.snapshot ?? release.snapshot,
      knownAt: knownAt.localeCompare(floor) > 0 ? knownAt : floor,
      lastDate,
      warnings: [],
      completeness: {},
      changes: following(then),
    };
  });
  if (!earlier.length) return [release];
  const newest = bySeries((series) =>
    applyChanges([...stored.changes[series], ...release.changes.filter((one) => one.series === series)]),
  );
  return [...earlier, { ...release, changes: following(newest) }];
}
