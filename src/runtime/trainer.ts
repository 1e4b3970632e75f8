import { LRUCache } from 'lru-cache';
import type { Day } from '../base/dates.js';
import { messageOf } from '../base/errors.js';
import type { StoredSignal } from '../core/data/releases/signals.js';
import { seriesFeedsOf } from '../core/region/feeds.js';
import type { Region } from '../core/region/region.js';
import type { Training } from '../core/run/training.js';
import { lastNewsDay, trainingSettingsOf, untrained } from '../core/run/training.js';
import type { Driver } from '../core/series/names.js';
import type { Database } from '../store/database.js';
import type { TrainingRequest } from '../store/trainings.js';
import { findTraining, trainingKey } from '../store/trainings.js';
import type { Readers } from './readers.js';

/** Gives a trained model, which it has had made if need be. */
export type Trainer = (request: TrainingRequest) => Promise<Training>;

const KEPT_MODELS = 16;
/** A training that died is not tried again for this long, so that a batch's regions do not each wait for it to die. */
const FAILURE_MS = 10 * 60_000;

/** A batch's regions all ask for the same model at once. One of them has it trained, and it is then kept at hand. */
export function sharedTrainer(database: Database, readers: Readers): Trainer {
  const kept = new LRUCache<string, Training, TrainingRequest>({
    max: KEPT_MODELS,
    // Those who wait for a model still get it, though others have pushed it out meanwhile.
    ignoreFetchAbort: true,
    async fetchMethod(_, __, { context: request, options }): Promise<Training> {
      const stored = await findTraining(database, request);
      if (stored) return stored;
      const problem = await readers.train(request).catch(messageOf);
      // If it was the database that failed, this throws, and the activity is retried.
      const made = await findTraining(database, request);
      if (!made) options.ttl = FAILURE_MS;
      return made ?? untrained(String(problem));
    },
  });
  return (request) => kept.forceFetch(trainingKey(request), { context: request });
}

export function trainingRequest(region: Region, series: Driver, snapshot: string): TrainingRequest | undefined {
  const feed = seriesFeedsOf(region).find((one) => one.series.includes(series));
  return (
    feed && { feedId: feed.id, reading: feed.request, series, snapshot, settings: trainingSettingsOf(region, series) }
  );
}

/** The model of the release that a run reads. A replay takes its release's own, unless that knows what came later. */
export async function trainingOfRun(
  trainer: Trainer,
  region: Region,
  series: Driver,
  snapshot: string,
  stored: readonly StoredSignal[],
  cutOff: Day,
): Promise<Training> {
  const signals = stored.flatMap(({ feed: { signal, request }, release }) =>
    release ? { signal, request, snapshot: release.snapshot } : [],
  );
  const own = trainingRequest(region, series, snapshot);
  if (!own) return untrained();
  const request = signals.length ? { ...own, signals } : own;
  const whole = await trainer(request);
  return whole.knownOn <= cutOff ? whole : trainer({ ...request, asOf: lastNewsDay(whole, cutOff) });
}
