import { LRUCache } from 'lru-cache';
import { messageOf } from '../base/errors.js';
import type { Training } from '../core/run/training.js';
import { untrained } from '../core/run/training.js';
import type { Database } from '../store/database.js';
import type { Trainer, TrainingRequest } from '../store/trainings.js';
import { findTraining, trainingKey } from '../store/trainings.js';
import type { Readers } from './readers.js';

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
