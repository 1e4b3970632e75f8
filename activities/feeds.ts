import { Context } from '@temporalio/activity';
import type { Fetched } from '../src/core/data/releases/judge.js';
import type { Failure } from '../src/core/data/releases/sources.js';
import { signalFeedsOf } from '../src/core/region/feeds.js';
import { impatience } from '../src/input/feeds/signals.js';
import { withStorable } from '../src/input/feeds/storable.js';
import type { Untrained } from '../src/runtime/ingest.js';
import type { Trainer } from '../src/runtime/trainer.js';
import { trainingRequest } from '../src/runtime/trainer.js';
import { tellOfFeed } from '../src/store/alerts.js';
import { feedsAfter, loadFeed, now, readersOf, saveDownload, setFeedFailure } from '../src/store/feeds.js';
import type { RegionSet } from '../src/store/regions.js';
import { findRegion } from '../src/store/regions.js';
import type { Dependencies } from './dependencies.js';

export interface FeedActivities {
  listFeeds(set: RegionSet, after: string, limit: number): Promise<{ id: string; essential: boolean }[]>;
  fetchFeed(id: string): Promise<Fetched>;
  /** This and the next tell of the feed's state unless they are `quiet`. */
  ingestFeed(id: string, set: RegionSet, fetched: Fetched, quiet?: boolean): Promise<Untrained[]>;
  recordFeedFailure(id: string, failure: Failure, set?: RegionSet, quiet?: boolean): Promise<void>;
  /** Trains the panel model on a judged release. If that fails, the runs that need it say so. */
  train(untrained: Untrained, snapshot: string): Promise<void>;
}

export function feedActivities({ database, readers, webhook }: Dependencies, trainer: Trainer): FeedActivities {
  const record = async (id: string, failure: Failure | null, set: RegionSet = {}, quiet = false): Promise<void> => {
    await setFeedFailure(database, id, failure);
    if (!quiet) await tellOfFeed(database, id, set, webhook !== undefined);
  };
  return {
    listFeeds: (set, after, limit) => feedsAfter(database, set, after, limit),

    async fetchFeed(id) {
      const feed = await loadFeed(database, id);
      const knownAt = await now(database);
      const cancelled = Context.current().cancellationSignal;
      return withStorable(
        { address: feed.address, readers: () => readersOf(database, id) },
        feed,
        async (download) => {
          if (download) await saveDownload(database, id, download);
          return { snapshot: download?.hash ?? (feed.snapshot as string), knownAt };
        },
        feed.isOnlySignal ? impatience(feed.address.source, cancelled) : cancelled,
      );
    },

    async ingestFeed(id, set, fetched, quiet) {
      const untrained = await readers.ingest(
        { feedId: id, set, fetched, hasWebhook: webhook !== undefined },
        Context.current().cancellationSignal,
      );
      await record(id, null, set, quiet);
      return untrained;
    },
    recordFeedFailure: record,

    async train({ region, series }, snapshot) {
      const stored = await findRegion(database, region);
      // Its signals may be yet to come, so the first of its runs has the model trained.
      if (!stored || signalFeedsOf(stored).length) return;
      const request = trainingRequest(stored, series, snapshot);
      if (request) await trainer(request);
    },
  };
}
