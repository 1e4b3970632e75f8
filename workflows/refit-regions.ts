import { continueAsNew, defineQuery, setHandler } from '@temporalio/workflow';
import { PROGRESS_QUERY } from '../src/runtime/workflow-ids.js';
import type { BatchInput, Summary } from '../src/runtime/workflow-types.js';
import { emptySummary, inParallel, refitInto } from './fan-out.js';
import { steps } from './proxies.js';
import { FEEDS_A_PAGE, refreshFeeds } from './refresh-feeds.js';

/** A page costs about 3,000 events, and each page gets a history of its own. */
const REGIONS_A_PAGE = 500;
const REGIONS_AT_ONCE = 24;

/** Refits many regions: each feed is fetched and parsed once, then each region is a child workflow. */
export async function refitRegions(input: BatchInput): Promise<Summary> {
  const { regions, feed, asOf, force, scheduledAt } = input;
  const set = { regions, feed };
  const { phase, after, summary } = input.resume ?? { phase: 'feeds', after: '', summary: emptySummary() };
  setHandler(defineQuery<Summary>(PROGRESS_QUERY), () => summary);
  const resume = (next: 'feeds' | 'regions', page: readonly string[]): Promise<never> =>
    continueAsNew<typeof refitRegions>({ ...input, resume: { phase: next, after: page[page.length - 1], summary } });

  if (phase === 'feeds') {
    const feeds = await refreshFeeds(set, false, after);
    if (feeds.length === FEEDS_A_PAGE) return resume('feeds', feeds);
  }
  const page = await steps.listRegions(set, phase === 'regions' ? after : '', REGIONS_A_PAGE);
  await inParallel(page, input.concurrency ?? REGIONS_AT_ONCE, (region) =>
    refitInto(summary, { region, asOf, force, scheduledAt, ingested: true }),
  );
  return page.length === REGIONS_A_PAGE ? resume('regions', page) : summary;
}
