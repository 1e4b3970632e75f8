import { type IsoDate, toDate, toDay } from '../base/dates.js';
import { chooseSources } from '../core/data/releases/sources.js';
import { lastDataDay } from '../core/run/start.js';
import { driverOf } from '../core/series/counts.js';
import { noFeed } from '../input/regions/load.js';
import type { Sql } from './database.js';
import { feedFailures } from './feeds.js';
import { observationsOf, releasesOf } from './observations.js';
import { loadRegion } from './regions.js';

/** The first date of a range that a region's data reach. If there is none, it throws what each of the runs would. */
export async function firstReplayable(sql: Sql, id: string, from: IsoDate, to: IsoDate): Promise<IsoDate> {
  const region = await loadRegion(sql, id);
  if (!region.feed) throw noFeed(region.name);
  const observations = await observationsOf(sql, id);
  const first = Math.max(observations[driverOf(observations)].at(0)?.day ?? -Infinity, toDay(from));
  chooseSources(region, await releasesOf(sql, id, true), await feedFailures(sql, id), toDate(first), observations);
  lastDataDay(observations, toDay(to));
  return toDate(first);
}
