import { type Day, toDay } from '../../base/dates.js';
import { hashOf } from '../../base/hash.js';
import type { Address } from '../../input/feeds/fetch.js';
import type { ReadRequest, Selection } from '../../input/feeds/read.js';
import type { SeriesName } from '../series/counts.js';
import type { Region } from './schema.js';

export type Role = 'data' | 'deaths' | 'isolation';

/** One of a region's feeds: where it is, how to read it, and which series it supplies. */
export interface RegionFeed {
  role: Role;
  address: Address;
  /** The same for every region that reads this address. */
  id: string;
  request: Omit<ReadRequest, 'places'>;
  selection: Selection;
  /** The first is the one it must have. */
  series: SeriesName[];
  /** Changes with any setting that changes what is read. */
  readingKey: string;
}

type FeedSettings = Pick<Region, 'name' | 'place' | 'feed' | 'deathFeed' | 'isolationFeed' | 'exclude'>;

export function excludedBy(region: Pick<Region, 'exclude'>): (day: Day) => boolean {
  const spans = region.exclude.map((one) => (typeof one === 'string' ? [one, one] : [one.from, one.to]).map(toDay));
  return (day) => spans.some(([from, to]) => from <= day && day <= to);
}

export function feedsOf(region: FeedSettings): RegionFeed[] {
  const fromData: SeriesName[] = [
    'cases',
    ...(region.deathFeed ? [] : (['deaths'] as const)),
    ...(region.isolationFeed ? [] : (['isolation'] as const)),
  ];
  const roles: [Role, Region['feed'], SeriesName[]][] = [
    ['data', region.feed, fromData],
    ['deaths', region.deathFeed, ['deaths']],
    ['isolation', region.isolationFeed, ['isolation']],
  ];
  return roles.flatMap(([role, feed, series]) => {
    if (!feed) return [];
    const { source, headers, place = region.place, ...options } = feed;
    const address = { source, headers };
    const fallback = place === undefined ? region.name : undefined;
    return {
      role,
      address,
      id: hashOf(address),
      request: { source, options, expected: series[0] },
      selection: { place, fallback, excused: excludedBy(region) },
      series,
      readingKey: hashOf([source, options, place, fallback, series, region.exclude]),
    };
  });
}
