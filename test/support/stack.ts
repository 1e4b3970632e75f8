import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, inject } from 'vitest';
import { EpirefitClient } from '../../src/client.js';
import { connectTo } from '../../src/runtime/connection.js';
import { createLogger } from '../../src/runtime/log.js';
import { dropSchedule } from '../../src/runtime/schedules.js';
import { Services } from '../../src/runtime/services.js';
import { settingsFrom } from '../../src/runtime/settings.js';
import { startWorker } from '../../src/runtime/worker.js';
import { Database } from '../../src/store/database.js';
import { startFeedServer } from './server.js';

/** Points this file, and the commands that it starts, at a new database and namespace of the services that all files share. */
async function joinSharedServices(trusted) {
  const { databaseUrl, address, ui } = inject('services');
  const name = `test_${randomUUID().slice(0, 8)}`;
  const server = new Database(databaseUrl.replace(/postgres$/, 'template1'));
  await server.rows(`create database ${name} template postgres`).finally(() => server.close());
  const connection = connectTo({ address });
  await connection.workflowService
    .registerNamespace({ namespace: name, workflowExecutionRetentionPeriod: { seconds: 86_400 } })
    .finally(() => connection.close());
  Object.assign(process.env, {
    DATABASE_URL: databaseUrl.replace(/postgres$/, name),
    TEMPORAL_ADDRESS: address,
    TEMPORAL_NAMESPACE: name,
    EPIREFIT_TEMPORAL_UI_URL: ui,
    EPIREFIT_TEMPORAL_UNTRUSTED: trusted ? '' : '1',
  });
}

/**
 * Real Postgres and Temporal for one test file, with a client, a feed server and, unless `worker` is false, a worker in
 * this process. The client starts none of its own. A file that stops the services, or tests them, needs `embedded` ones.
 * Workers take only what Postgres asks for, as on the embedded server, unless Temporal is `trusted`.
 */
export function useStack({
  worker = true,
  embedded = false,
  trusted = false,
  adapt = undefined,
  before = undefined,
} = {}) {
  const stack = {
    sql: async (text, values?) => (await stack.services.database()).rows(text, values),
    /** Adds a region that reads `content` from the feed server. */
    add: (id, content, more = {}, ...faults) =>
      stack.client.addRegion({
        id,
        name: id,
        population: 5e6,
        pathogen: 'covid-19',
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
    if (!embedded) await joinSharedServices(trusted);
    stack.services = new Services(settingsFrom());
    stack.client = new EpirefitClient(stack.services, null);
    await stack.services.database();
    if (worker) stack.worker = await startWorker(stack.services, createLogger('silent'), { adapt });
  });
  afterAll(async () => {
    await stack.worker?.stop();
    // On the shared server a schedule would go on firing.
    for (const { id } of embedded ? [] : await stack.client.schedules()) await dropSchedule(stack.services, id);
    await stack.client?.close();
    stack.feeds.close();
  });
  return stack;
}
