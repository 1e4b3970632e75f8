import { type IsoDate, toDate, toDay } from '../../base/dates.js';
import type { RegionFeed } from '../region/feeds.js';
import type { Role } from '../region/roles.js';
import type { DataWarning, Observations } from '../series/counts.js';
import { upTo } from '../series/counts.js';
import { lastKnowableDay, withoutFuture } from '../series/future.js';
import { bySeries, isShare, type SeriesName } from '../series/names.js';
import { implausibility } from '../series/plausibility.js';
import { applyChanges, type Change, changeBetween } from '../series/revisions.js';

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
export type Contents = { observations: Observations; warnings: DataWarning[] } | { problem: string };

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
function doubtAbout(
  feed: RegionFeed,
  { changes, newest }: Stored,
  accepted: Observations,
  observations: Observations,
): string | undefined {
  const isReread = newest?.status === 'accepted' && newest.readingKey !== feed.readingKey;
  const { excused = (): boolean => false } = feed.selection;
  // A share beside the counts must not hold up the forecast.
  const guarded = feed.series.filter((name, i) => i === 0 || !isShare(name));
  return guarded
    .map((name) =>
      implausibility(name, { accepted: accepted[name], changes: changes[name], isReread, excused }, observations[name]),
    )
    .find(Boolean);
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
  const release = { ...fetched, region, role, readingKey, cause: null, lastDate: null, warnings: [], changes: [] };
  if ('problem' in contents) return { ...release, status: 'quarantined', cause: contents.problem };
  const today = toDay(fetched.knownAt.slice(0, 10));
  const { observations, warnings: ahead } = withoutFuture(
    bySeries((series) => (feed.series.includes(series) ? contents.observations[series] : [])),
    today,
  );
  const accepted = bySeries((series) => applyChanges(stored.changes[series]));
  const doubt = vouched ? undefined : doubtAbout(feed, stored, upTo(accepted, lastKnowableDay(today)), observations);
  if (doubt)
    return { ...release, status: 'quarantined', cause: `${doubt} If that is right, run "epirefit accept ${region}".` };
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
  const last = observations[feed.series[0]].at(-1);
  return {
    ...release,
    status: 'accepted',
    lastDate: last ? toDate(last.day) : null,
    warnings,
    changes: revisions.filter(({ change }) => change.days.length).map(({ series, change }) => ({ series, ...change })),
  };
}
