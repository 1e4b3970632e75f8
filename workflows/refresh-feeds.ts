import { isCancellation } from '@temporalio/workflow';
import type { RegionSet } from '../src/store/regions.js';
import { inParallel } from './fan-out.js';
import { causeOf, hurriedFetch, kindOf, optionalFetch, patientFetch, steps } from './proxies.js';

export const FEEDS_A_PAGE = 100;
const FEEDS_AT_ONCE = 4;

/**
 * Fetches and ingests a page of the feeds that some regions read, each once. A failure is stored with its feed, where
 * the runs that depend on it find it. Gives the ids of the feeds.
 */
export async function refreshFeeds(set: RegionSet, patient: boolean, after = ''): Promise<string[]> {
  const feeds = await steps.listFeeds(set, after, FEEDS_A_PAGE);
  await inParallel(feeds, FEEDS_AT_ONCE, async ({ id, essential }) => {
    const fetcher = essential ? (patient ? patientFetch : hurriedFetch) : optionalFetch;
    try {
      await steps.ingestFeed(id, set, await fetcher.fetchFeed(id));
    } catch (error) {
      if (isCancellation(error)) throw error;
      await steps.recordFeedFailure(id, { kind: kindOf(error), message: causeOf(error) });
    }
  });
  return feeds.map(({ id }) => id);
}
