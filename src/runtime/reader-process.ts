import { EpirefitError, messageOf } from '../base/errors.js';
import { Database, isLasting } from '../store/database.js';
import { ingest } from './ingest.js';
import type { ReaderReply, ReaderTask } from './readers.js';
import { train } from './training.js';

// The program of a process that ingests feeds and trains on them for a worker, one at a time.

async function work({ url, env, ...job }: ReaderTask): Promise<Omit<ReaderReply, 'bytes'>> {
  process.env = env;
  const database = new Database(url);
  try {
    if (!('training' in job)) return { untrained: await ingest(database, job) };
    await train(database, job.training);
    return {};
  } catch (error) {
    return {
      failure: {
        kind: error instanceof EpirefitError ? error.kind : isLasting(error) ? 'data' : 'unavailable',
        message: messageOf(error),
      },
    };
  } finally {
    await database.close();
  }
}

process.on('message', async (task: ReaderTask) =>
  process.send?.({ ...(await work(task)), bytes: process.memoryUsage.rss() } satisfies ReaderReply),
);
process.on('disconnect', () => process.exit());
// A terminal's or a supervisor's signal reaches the whole group. The worker decides when this process ends.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
