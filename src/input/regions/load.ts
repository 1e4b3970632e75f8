import { refuseFuture, today } from '../../base/clock.js';
import { type IsoDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { feedsOf, type RegionFeed } from '../../core/region/feeds.js';
import { parseRegion, type Region } from '../../core/region/schema.js';
import type { DataWarning, Observations } from '../../core/series/counts.js';
import { noObservations } from '../../core/series/counts.js';
import { withoutFuture } from '../../core/series/future.js';
import { isFlow } from '../../core/series/names.js';
import { type RunStart, startOfRun } from '../../core/steps/start.js';
import { withFeed } from '../feeds/fetch.js';
import { type FeedFile, type Reading, readFeed } from '../feeds/read.js';
import type { Draft } from './files.js';

/** Stands in while the rest of a draft is checked, until the feed gives the population. */
export const ANY_POPULATION = 1e6;

export function openRegionFeed(feed: RegionFeed, places: (string | undefined)[]): Promise<FeedFile> {
  return withFeed(feed.address, (open) => readFeed(open, { ...feed.request, places }));
}

/** A feed's reading for its region, which must hold the series that the feed is there for. */
export function selectFor(feed: RegionFeed, file: FeedFile): Reading {
  const reading = file.select(feed.selection);
  const [needed] = feed.series;
  // A flow that follows the cases may well be blank so far.
  if (reading.observations[needed].length || (feed.role !== 'data' && isFlow(needed) && file.holds(needed)))
    return reading;
  throw new EpirefitError(
    'data',
    `The ${feed.role} feed has no ${needed}: that column is missing or blank.`,
    `Check the file, or name the column in the feed's "columns.${needed}".`,
  );
}

async function readFor(feed: RegionFeed): Promise<Reading> {
  return selectFor(feed, await openRegionFeed(feed, [feed.selection.place]));
}

export function noFeed(name: string): EpirefitError {
  return new EpirefitError('settings', `${name} has no feed.`, 'Set "feed" in its file, or give --data.');
}

/** Validates a draft, taking the population and elder share from its feed where it gives none. */
export async function completeRegion(draft: Draft, where?: string): Promise<Region> {
  if (draft.population !== undefined || !draft.feed) return parseRegion(draft, where);
  const { population, elderShare } = await readFor(
    feedsOf(parseRegion({ ...draft, population: ANY_POPULATION }, where))[0],
  );
  return parseRegion({ ...(elderShare ? { elderShare } : {}), ...draft, population }, where);
}

/** Reads a region's feeds directly. */
export async function readFeeds(region: Region): Promise<{ observations: Observations; warnings: DataWarning[] }> {
  if (!region.feed) throw noFeed(region.name);
  const all = { observations: noObservations(), warnings: [] as DataWarning[] };
  for (const feed of feedsOf(region)) {
    const { observations, warnings } = await readFor(feed);
    all.warnings = all.warnings.concat(warnings);
    for (const series of feed.series) all.observations[series] = observations[series];
  }
  return all;
}

/** The start of a run that needs no services, as of a date or else today. */
export async function readStart(region: Region, asOf?: IsoDate): Promise<RunStart> {
  refuseFuture(asOf, region.timeZone);
  const read = await readFeeds(region);
  const { observations, warnings } = withoutFuture(read.observations, toDay(today('UTC')));
  return startOfRun(region, observations, asOf ?? today(region.timeZone), [...read.warnings, ...warnings]);
}
