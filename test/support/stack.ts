import { afterAll, beforeAll } from 'vitest';
import { EpirefitClient } from '../../src/client.js';
import { createLogger } from '../../src/runtime/log.js';
import { Services } from '../../src/runtime/services.js';
import { settingsFrom } from '../../src/runtime/settings.js';
import { startWorker } from '../../src/runtime/worker.js';

import { startFeedServer } from './server.js';

/**
 * Real embedded Postgres and Temporal for one test file, with a client, a feed server and, unless `worker` is false,
 * a worker in this process. The client starts none of its own.
 */
export function useStack({ worker = true, adapt = undefined, before = undefined } = {}) {
  const stack = {
    sql: async (text, values?) => (await stack.services.database()).rows(text, values),
    /** Adds a region that reads `content` from the feed server. */
    add: (id, content, more = {}, ...faults) =>
      stack.client.addRegion({
        id,
        name: id,
        population: 5e6,
        feed: stack.feeds.serve(`/${id}.csv`, content, ...faults),
        ...more,
      }),
    /** All that a region has published, without what names the region or the run. */
    async results(region) {
      const anonymous = (rows) => rows.map(({ region, run_id, id, ...rest }) => rest);
      const { client } = stack;
      return {
        published: (await client.runs(region)).filter(({ status }) => status === 'published').map(({ as_of }) => as_of),
        forecast: anonymous(await client.forecast(region)),
        parameters: anonymous(await client.parameters(region)),
        flags: anonymous(await client.regimes(region)),
        scenarios: anonymous(await client.scenarios(region)),
      };
    },
    async history(workflowId) {
      return (await stack.services.temporal()).client.workflow.getHandle(workflowId).fetchHistory();
    },
  };
  beforeAll(async () => {
    stack.feeds = await startFeedServer();
    before?.(stack);
    stack.services = new Services(settingsFrom());
    stack.client = new EpirefitClient(stack.services, null);
    await stack.services.database();
    if (worker) stack.worker = await startWorker(stack.services, createLogger('silent'), { adapt });
  });
  afterAll(async () => {
    await stack.worker?.stop();
    await stack.client?.close();
    stack.feeds.close();
  });
  return stack;
}
