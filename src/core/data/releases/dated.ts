import type { Day } from '../../../base/dates.js';
import type { EpirefitError } from '../../../base/errors.js';
import type { CompletenessBySeries } from '../../series/completeness.js';
import { type DataWarning, driverOf, type Observations } from '../../series/counts.js';
import { bySeries, type SeriesName } from '../../series/names.js';
import { lastDayOf, type Version, type Versions, versionDayFor } from '../../series/revisions.js';
import { ESSENTIAL_ROLES, type Role } from '../../series/roles.js';
import { lastReportDay } from '../../series/step.js';
import { type History, historyOfVersions } from '../nowcast/history.js';

/** One release of a feed for one place, be it from Postgres, from a file or from an archive. */
export interface DatedRelease {
  published: Day;
  /** A series as it stood in the releases before this one, and last as it stands in this one. */
  versionsOf(series: SeriesName): Version[];
  completeness: CompletenessBySeries;
  warnings: readonly DataWarning[];
}

/** All that there is of one feed. */
export interface FeedReleases<R extends DatedRelease = DatedRelease> {
  role: Role;
  series: readonly SeriesName[];
  /** Oldest first. */
  releases: readonly R[];
  /** What is wrong with it today, and what a run that goes on says of that. */
  trouble?: EpirefitError;
  warnings?: readonly DataWarning[];
}

/** A feed's releases by its series' own versions: one for each day on which any of them had one. */
export function releasesOfVersions(all: Versions): DatedRelease[] {
  const days = new Set(Object.values(all).flatMap((own) => own.map(({ published }) => published)));
  return [...days]
    .sort((a, b) => a - b)
    .map((day) => ({
      published: day,
      versionsOf: (series) => all[series]?.filter(({ published }) => published <= day) ?? [],
      completeness: {},
      warnings: [],
    }));
}

/**
 * The release that stands for a date in the past: the last of that day or, if the feed had not reached the date by then,
 * of the first day on which it had. It `isReached` unless the feed has yet to do so.
 */
function replayed<R extends DatedRelease>(
  { role, series, releases }: FeedReleases<R>,
  asOf: Day,
): { release?: R; isReached: boolean } {
  const newest = bySeries((name) => releases.at(-1)?.versionsOf(name).at(-1)?.counts ?? []);
  const leading = role === 'data' ? driverOf(newest) : (series.find((name) => newest[name].length) ?? series[0]);
  const reach = releases.map((release): Version => {
    const own = release.versionsOf(leading).at(-1);
    return { published: release.published, lastDay: own ? lastDayOf(own) : -Infinity, counts: newest[leading] };
  });
  const until = versionDayFor(reach, asOf);
  const at = reach.findLastIndex(({ published }) => published <= until);
  return { release: releases[at], isReached: at >= 0 && lastDayOf(reach[at]) >= lastReportDay(newest[leading], asOf) };
}

/** What a place's feeds had released by some date. */
export interface Released<R extends DatedRelease = DatedRelease> {
  /** The release that each series is read from. */
  releases: Partial<Record<SeriesName, R>>;
  observations: Observations;
  history: History;
  completeness: CompletenessBySeries;
  warnings: DataWarning[];
}

/**
 * Reads each feed's newest release or, in a replay, the one that stands for `asOf`. Throws why no run can be made, but
 * trouble with a feed stops no replay of a date that an earlier release has.
 */
export function releasedBy<R extends DatedRelease>(feeds: readonly FeedReleases<R>[], asOf?: Day): Released<R> {
  const found: Omit<Released<R>, 'observations' | 'history'> = { releases: {}, completeness: {}, warnings: [] };
  const versions: Versions = {};
  for (const feed of feeds) {
    const { release, isReached } =
      asOf === undefined ? { release: feed.releases.at(-1), isReached: false } : replayed(feed, asOf);
    if (feed.trouble && ESSENTIAL_ROLES.includes(feed.role) && !isReached) throw feed.trouble;
    found.warnings.push(...(feed.warnings ?? []), ...(release?.warnings ?? []));
    if (!release) continue;
    for (const series of feed.series) {
      found.releases[series] = release;
      versions[series] = release.versionsOf(series);
      if (release.completeness[series]) found.completeness[series] = release.completeness[series];
    }
  }
  return {
    ...found,
    history: historyOfVersions(versions),
    observations: bySeries((series) => versions[series]?.at(-1)?.counts ?? []),
  };
}
