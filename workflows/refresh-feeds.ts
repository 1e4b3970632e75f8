import { condition, isCancellation } from '@temporalio/workflow';
import { inParallel } from '../src/base/parallel.js';
import type { RegionSet } from '../src/store/regions.js';
import { causeOf, hurriedFetch, kindOf, optionalFetch, patientFetch, steps } from './proxies.js';

export const FEEDS_A_PAGE = 100;
const FEEDS_AT_ONCE = 4;

export interface Occasion {
  /** Nobody is waiting for it. */
  patient?: boolean;
  /** Sends no alerts. */
  quiet?: boolean;
}

/** Fetches a feed, judges it for some regions, and trains on it. A failure is stored with the feed, where the runs that depend on it find it. */
async function refreshFeed(
  { id, essential }: { id: string; essential: boolean },
  set: RegionSet,
  { patient, quiet }: Occasion,
): Promise<void> {
  const fetcher = essential ? (patient ? patientFetch : hurriedFetch) : optionalFetch;
  try {
    const fetched = await fetcher.fetchFeed(id);
    for (const untrained of await steps.ingestFeed(id, set, fetched, quiet))
      await steps.train(untrained, fetched.snapshot);
  } catch (error) {
    if (isCancellation(error)) throw error;
    await steps.recordFeedFailure(id, { kind: kindOf(error), message: causeOf(error) }, set, quiet);
  }
}

/** Refreshes the feeds of one region, and waits for them all. */
export async function refreshFeeds(region: string, occasion: Occasion): Promise<void> {
  const set = { regions: [region] };
  await inParallel(await steps.listFeeds(set, '', FEEDS_A_PAGE), FEEDS_AT_ONCE, (feed) =>
    refreshFeed(feed, set, occasion),
  );
}

/** A batch goes on without a feed that takes longer than this, and comes back to it. */
const GRACE_MS = 2000;
const BATCH_FEEDS_AT_ONCE = 8;

/** A page of feeds that are being refreshed, some of which may take long. */
export class Refreshing {
  readonly ids: string[] = [];
  private readonly settled = new Set<string>();
  private broken: { error: unknown } | undefined;

  /** Starts each feed, and returns when each has settled or had its grace. */
  static async start(set: RegionSet, occasion: Occasion, after: string): Promise<Refreshing> {
    const page = new Refreshing();
    await inParallel(await steps.listFeeds(set, after, FEEDS_A_PAGE), BATCH_FEEDS_AT_ONCE, async (feed) => {
      page.ids.push(feed.id);
      refreshFeed(feed, set, occasion).then(
        () => page.settled.add(feed.id),
        (error) => {
          page.broken = { error };
        },
      );
      await condition(() => page.settled.has(feed.id) || page.broken !== undefined, GRACE_MS);
      if (page.broken) throw page.broken.error;
    });
    return page;
  }

  /** Those of some feeds that are still being fetched or read. */
  unsettled(ids: readonly string[] = this.ids): string[] {
    return ids.filter((id) => !this.settled.has(id));
  }

  /** Waits until any of some feeds have settled, and gives those. */
  async nextOf(ids: readonly string[]): Promise<string[]> {
    await condition(() => this.unsettled(ids).length < ids.length || this.broken !== undefined);
    if (this.broken) throw this.broken.error;
    return ids.filter((id) => this.settled.has(id));
  }
}
