import { Context } from '@temporalio/activity';
import type { Fetched } from '../src/core/steps/releases.js';
import type { Failure } from '../src/core/steps/sources.js';
import { withDownload } from '../src/input/feeds/fetch.js';
import { feedsAfter, loadFeed, now, saveDownload, setFeedFailure } from '../src/store/feeds.js';
import { ingest } from '../src/store/ingest.js';
import type { RegionSet } from '../src/store/regions.js';
import type { Dependencies } from './dependencies.js';

export interface FeedActivities {
  listFeeds(set: RegionSet, after: string, limit: number): Promise<{ id: string; essential: boolean }[]>;
  fetchFeed(id: string): Promise<Fetched>;
  ingestFeed(id: string, set: RegionSet, fetched: Fetched): Promise<void>;
  recordFeedFailure(id: string, failure: Failure): Promise<void>;
}

export function feedActivities({ database }: Dependencies): FeedActivities {
  return {
    listFeeds: (set, after, limit) => feedsAfter(database, set, after, limit),

    async fetchFeed(id) {
      const feed = await loadFeed(database, id);
      const knownAt = await now(database);
      return withDownload(
        feed.address,
        feed,
        async (download) => {
          if (download) await saveDownload(database, id, download);
          return { snapshot: download?.hash ?? (feed.snapshot as string), knownAt };
        },
        Context.current().cancellationSignal,
      );
    },

    async ingestFeed(id, set, fetched) {
      await ingest(database, id, set, fetched);
      await setFeedFailure(database, id, null);
    },

    recordFeedFailure: (id, failure) => setFeedFailure(database, id, failure),
  };
}
