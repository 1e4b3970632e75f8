import { z } from 'zod';
import { refuseFuture } from '../base/clock.js';
import { EpirefitClient } from '../client.js';
import { date } from '../core/settings/fields.js';
import { hasWorker } from '../runtime/pollers.js';
import type { Services } from '../runtime/services.js';
import { refitId } from '../runtime/workflow-ids.js';
import { loadFeed } from '../store/feeds.js';
import { loadRegion } from '../store/regions.js';
import type { WorkflowRequest } from '../store/requests.js';
import { text } from '../store/values.js';

/** One POST route. It is served, validated and described from this alone. */
export interface Write<Body extends z.ZodObject = z.ZodObject, Reply extends z.ZodObject = z.ZodObject> {
  path: string;
  summary: string;
  body: Body;
  status: 200 | 202;
  reply: Reply;
  handle(services: Services, parameters: Record<string, string>, body: z.output<Body>): Promise<z.output<Reply>>;
}

function write<Body extends z.ZodObject, Reply extends z.ZodObject>(route: Write<Body, Reply>): Write {
  return route;
}

const STARTED = z
  .object({ workflow_id: z.string(), worker: z.boolean() })
  .describe('Started. `worker` is false if no worker is running to take it up.');

async function start(services: Services, request: WorkflowRequest): Promise<z.output<typeof STARTED>> {
  await (await import('../runtime/requests.js')).submit(services, request);
  return { workflow_id: request.workflowId, worker: await hasWorker(services).catch(() => false) };
}

export const WRITES: readonly Write[] = [
  write({
    path: '/api/regions/:region/runs',
    summary: 'Rerun a region',
    body: z.strictObject({
      as_of: date.optional().describe('Replay this date.'),
      force: z.boolean().optional().describe('Refit even if nothing changed.'),
    }),
    status: 202,
    reply: STARTED,
    async handle(services, parameters, { as_of: asOf, force }) {
      const { id: region, timeZone } = await loadRegion(await services.database(), parameters.region);
      refuseFuture(asOf, timeZone);
      const workflowId = refitId(services.settings.taskQueue, region, asOf);
      return start(services, { workflowId, workflowType: 'refitRegion', input: { region, asOf, force } });
    },
  }),
  write({
    path: '/api/regions/:region/runs/:run/retract',
    summary: "Take back a run's results",
    body: z.strictObject({ reason: z.string().optional().describe('Kept with the run, and sent with the alert.') }),
    status: 200,
    reply: z
      .object({ region: z.string(), run_id: z.int(), latest: z.object({ run_id: z.int(), as_of: date }).nullable() })
      .describe('Retracted. `latest` is null if the region has no other run.'),
    handle: (services, { region, run }, body) => new EpirefitClient(services, null).retract(region, Number(run), body),
  }),
  write({
    path: '/api/feeds/:feed/announce',
    summary: 'Say that a feed has new data. A burst of these refits its regions once',
    body: z.strictObject({}),
    status: 202,
    reply: STARTED,
    async handle(services, parameters) {
      const feed = text(parameters.feed);
      await loadFeed(await services.database(), feed);
      const workflowId = `${services.settings.taskQueue}/announce/${feed}`;
      return start(services, { workflowId, workflowType: 'feedAnnounced', input: { feed } });
    },
  }),
];
