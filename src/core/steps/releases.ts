import { type IsoDate, toDate } from '../../base/dates.js';
import type { RegionFeed } from '../region/feeds.js';
import type { Role } from '../region/roles.js';
import type { DataWarning, Observations } from '../series/counts.js';
import { isShare, type SeriesName } from '../series/names.js';
import { type Change, changeBetween, shrinkage } from '../series/revisions.js';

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

/** Why a feed's new observations cannot be trusted beside the stored ones; undefined if they can. */
function doubtAbout({ series }: RegionFeed, stored: Observations, observations: Observations): string | undefined {
  // A share beside the counts must not hold up the forecast.
  const guarded = series.filter((name, i) => i === 0 || !isShare(name));
  return guarded.map((name) => shrinkage(name, stored[name], observations[name])).find(Boolean);
}

/** Accepts a snapshot with its changes, or quarantines it. One that a person has `vouched` for need only be readable. */
export function judgeRelease(
  { region, feed }: Reader,
  fetched: Fetched,
  contents: Contents,
  stored: Observations,
  vouched = false,
): NewRelease {
  const { role, readingKey } = feed;
  const release = { ...fetched, region, role, readingKey, cause: null, lastDate: null, warnings: [], changes: [] };
  if ('problem' in contents) return { ...release, status: 'quarantined', cause: contents.problem };
  const { observations } = contents;
  const doubt = vouched ? undefined : doubtAbout(feed, stored, observations);
  if (doubt)
    return { ...release, status: 'quarantined', cause: `${doubt} If that is right, run "epirefit accept ${region}".` };
  const revisions = feed.series.map((series) => ({
    series,
    ...changeBetween(series, stored[series], observations[series]),
  }));
  const warnings = [...contents.warnings, ...revisions.flatMap((revision) => revision.warnings)];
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
