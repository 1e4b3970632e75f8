import { EpirefitError } from '../../base/errors.js';
import { countedSince, whyNoBeds } from '../../core/future/clinical/bed-notices.js';
import { BEDS } from '../../core/future/clinical/beds.js';
import { capacityOf } from '../../core/future/clinical/overflow.js';
import { wasAccepted } from '../../core/region/defaults.js';
import { feedsOf, type RegionFeed } from '../../core/region/feeds.js';
import type { Region } from '../../core/region/region.js';
import { hasUnit, needsPopulation, parseRegion } from '../../core/region/schema.js';
import { noObservations, type Observations } from '../../core/series/counts.js';
import { withFeed } from '../feeds/fetch.js';
import { type FeedFile, type Reading, readFeed } from '../feeds/read.js';
import type { Draft } from './files.js';
import { readNewest, selectFor } from './source.js';

/** Stands in while the rest of a draft is checked, until the feed gives the population. */
export const ANY_POPULATION = 1e6;

export function openRegionFeed(feed: RegionFeed, places: (string | undefined)[]): Promise<FeedFile> {
  return withFeed(feed.address, (open) => readFeed(open, { ...feed.request, places }));
}

async function readFor(feed: RegionFeed): Promise<Reading> {
  return selectFor(feed, await openRegionFeed(feed, [feed.selection.place]));
}

/** A draft's region, with the elder share of a feed or a table. The draft did not write that, so it needs no pathogen. */
export function withElderShare(draft: Draft, elderShare: number | undefined, where?: string): Region {
  const region = parseRegion(draft, where);
  return elderShare ? parseRegion({ ...region, elderShare }, where) : region;
}

/** Validates a draft, taking the population and elder share from its feed where it gives none. */
async function withPopulation(draft: Draft, where?: string): Promise<Region> {
  // A stored region that had none is looked up again once it needs one.
  const isGiven = draft.population !== undefined && (draft.population !== 0 || !needsPopulation(draft));
  if (isGiven || hasUnit(draft) || !(draft.feed ?? draft.hospitalFeed)) return parseRegion(draft, where);
  const { population, elderShare } = await readFor(
    feedsOf(parseRegion({ ...draft, population: ANY_POPULATION }, where))[0],
  );
  return withElderShare({ ...draft, population }, draft.elderShare === undefined ? elderShare : undefined, where);
}

/** Refuses a new capacity of beds that nothing forecasts. Only the feeds can tell whether they are counted. */
export async function refuseCapacityAlone(draft: Draft, region: Region, where = 'Region'): Promise<void> {
  const alone = (observations: Observations): string[] | undefined =>
    BEDS.filter((bed) => capacityOf(region.beds, bed) && !wasAccepted(draft, region, `${bed}Capacity`))
      .map((bed) => {
        const why = whyNoBeds(region, bed, countedSince(observations, -Infinity));
        return why && [`${where}: "beds.${bed}Capacity" is not enough: ${why[0]}`, why[1]];
      })
      .find(Boolean);
  if (!region.feed || !alone(noObservations())) return;
  // A feed that cannot be read is the run's to report.
  const read = await readNewest(region).catch((error) => {
    if (!(error instanceof EpirefitError)) throw error;
  });
  const refusal = read && alone(read.observations);
  if (refusal) throw new EpirefitError('settings', refusal[0], refusal[1]);
}

/** A draft as a region that can be run. */
export async function completeRegion(draft: Draft, where?: string): Promise<Region> {
  const region = await withPopulation(draft, where);
  await refuseCapacityAlone(draft, region, where);
  return region;
}
