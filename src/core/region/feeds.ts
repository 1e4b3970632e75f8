import type { Day } from '../../base/dates.js';
import { hashOf } from '../../base/hash.js';
import type { Count } from '../series/counts.js';
import { declared, MEASURED, SERIES, type SeriesName } from '../series/names.js';
import { FEEDS, type FeedKey, isSignal, ROLES, type Role, type SignalRole } from '../series/roles.js';
import { measureOf, type Unit } from '../series/units.js';
import { type Feed, kindSetFor, type ReadOptions } from '../settings/feed-schema.js';
import { canEnd } from '../settings/outbreaks.js';
import { editedBy, editsOf } from './edits.js';
import type { Region } from './region.js';
import { type Matching, signalsOf } from './signals.js';

export interface Address {
  source: string;
  headers?: Record<string, string>;
}

/** How to parse a feed. Regions that share these share one pass over the file. */
export interface Parsing {
  /** The file's path or URL. Its last part may name its series. */
  source: string;
  options?: ReadOptions;
  /** The series to assume where nothing else names one. */
  expected?: SeriesName;
  /** The region's time zone, in which the file's instants may all be midnights. */
  timeZone?: string;
}

/** What to take from a parsed feed. */
export interface Selection {
  place?: string;
  /** A name to try where no place is set: the region's own. */
  fallback?: string;
  excused?(day: Day): boolean;
  /** A series as a stored region has it from this feed so far. */
  accepted?(series: SeriesName): readonly Count[];
}

/** One of a region's feeds: where it is, how to read it, and which series it supplies. */
export interface RegionFeed {
  role: Role;
  address: Address;
  snapshots?: Feed['snapshots'];
  /** The same for every region that reads this address. */
  id: string;
  request: Parsing;
  selection: Selection;
  series: SeriesName[];
  /** Changes with any setting that changes what is read. */
  readingKey: string;
}

/** A signal's feed. Its one series goes by `levels`, whatever its unit. */
export interface SignalFeed extends RegionFeed {
  role: SignalRole;
  signal: Matching;
  /** What its file may call the region. There are none where the region has no place. */
  names: string[];
}

export function isSignalFeed(feed: RegionFeed): feed is SignalFeed {
  return isSignal(feed.role);
}

type FeedSettings = Pick<Region, 'name' | 'place' | 'exclude' | 'replace' | 'timeZone' | 'signals' | FeedKey>;

/** Stored reading keys hash these series' names. A series declared later must not change the keys. */
const KEYED_SERIES: readonly string[] = ['cases', 'deaths', 'isolation'];

/** The feeds of a region's own series. */
export function seriesFeedsOf(region: FeedSettings): RegionFeed[] {
  const supplier = (series: SeriesName): Role =>
    region[FEEDS[declared(series).feed].key] ? declared(series).feed : 'data';
  return ROLES.flatMap((role) => {
    const feed = region[FEEDS[role].key];
    if (!feed) return [];
    const isMeasured = measureOf(feed.unit) !== undefined;
    const series = SERIES.filter((name) => supplier(name) === role && MEASURED.includes(name) === isMeasured);
    const { source, headers, snapshots, place = region.place, ...options } = feed;
    const address = { source, headers };
    const fallback = place === undefined ? region.name : undefined;
    return {
      role,
      address,
      snapshots,
      id: hashOf(address),
      request: { source, options, expected: series[0], timeZone: region.timeZone },
      selection: { place, fallback, excused: editedBy(editsOf(region)) },
      series,
      readingKey: hashOf([
        source,
        options,
        place,
        fallback,
        series.filter((name) => KEYED_SERIES.includes(name)),
        region.exclude,
        ...(region.replace ?? []).map(({ date }) => date),
      ]),
    };
  });
}

export function signalFeedsOf(region: FeedSettings): SignalFeed[] {
  const place = region.feed?.place ?? region.place;
  const names = place === undefined ? [] : [place, region.name];
  return signalsOf(region).map(({ matching, feed: { source, headers, snapshots, place: _, ...options } }) => ({
    role: `signal:${matching.name}`,
    address: { source, headers },
    snapshots,
    id: hashOf({ source, headers }),
    request: { source, options, expected: 'cases', timeZone: region.timeZone },
    selection: { fallback: place === undefined ? region.name : undefined },
    series: ['levels'],
    readingKey: hashOf([source, options, matching, place, region.name]),
    signal: matching,
    names,
  }));
}

/** All that a region reads, its main feed first. */
export function feedsOf(region: FeedSettings): RegionFeed[] {
  return [...seriesFeedsOf(region), ...signalFeedsOf(region)];
}

export function unitOf({ feed }: Pick<Region, 'feed'>): Unit {
  return feed?.unit ?? 'count';
}

/** How the feed that supplies a series is read. */
export function optionsFor(region: FeedSettings, series: SeriesName): ReadOptions {
  return seriesFeedsOf(region).find((feed) => feed.series.includes(series))?.request.options ?? {};
}

/** Whether a series is counted from a list with a row for each case. */
export function isLineList(region: FeedSettings, series: SeriesName): boolean {
  return kindSetFor(optionsFor(region, series), series) === 'rows';
}

/** Whether the days since a series' last row count toward an outbreak's end, as those after a line list's last case do. */
export function isOpenEnded(region: Region, series: SeriesName): boolean {
  return canEnd(region) && isLineList(region, series);
}
