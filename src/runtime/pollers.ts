import { hostname } from 'node:os';
import type { WorkflowHandle } from '@temporalio/client';
import { VERSION } from '../base/package.js';
import { shippedMigrations } from '../store/migrate.js';
import type { Services } from './services.js';

/** Ends the identity of a worker that lasts only as long as one command or client, and that nobody else can count on. */
const ONE_OFF = ' (one-off)';

/** What Temporal lists a worker as. Releases up to 0.2.0 gave no version or schema. */
export function workerIdentity(isOneOff: boolean): string {
  return `${process.pid}@${hostname()} epirefit ${VERSION} schema ${shippedMigrations().length}${isOneOff ? ONE_OFF : ''}`;
}

/** An idle worker polls anew every minute, and Temporal lists one for five minutes after its death. */
const POLL_MS = 90_000;
/** A live worker takes a task sooner than this. */
const NEGLECT_MS = 4000;
const TASK_QUEUE_TYPES = { workflow: 1, activity: 2 };

type Timestamp = { seconds?: unknown; nanos?: number | null } | null | undefined;

function millisecondsOf(time: Timestamp): number {
  return 1000 * Number(time?.seconds ?? 0) + (time?.nanos ?? 0) / 1e6;
}

/** The lasting workers that Temporal lists on the task queue, and when each last polled. */
async function pollers(services: Services): Promise<{ identity: string; at: number }[]> {
  const { connection, options, workflowService } = (await services.temporal()).client;
  const answers = await connection.withDeadline(Date.now() + 5000, () =>
    Promise.all(
      Object.values(TASK_QUEUE_TYPES).map((taskQueueType) =>
        workflowService.describeTaskQueue({
          namespace: options.namespace,
          taskQueue: { name: services.settings.taskQueue },
          taskQueueType,
        }),
      ),
    ),
  );
  return answers
    .flatMap((answer) => answer.pollers)
    .map(({ identity, lastAccessTime }) => ({ identity: identity ?? '', at: millisecondsOf(lastAccessTime) }))
    .filter(({ identity }) => !identity.endsWith(ONE_OFF));
}

/** When a lasting worker last polled the task queue; 0 if none has. */
async function lastPoll(services: Services): Promise<number> {
  return Math.max(0, ...(await pollers(services)).map(({ at }) => at));
}

/** The workers on the task queue whose schema is older than this release's. It starts no embedded server to ask. */
export async function olderWorkers(services: Services): Promise<string[]> {
  if (!(await services.hasTemporal())) return [];
  const schemaOf = (identity: string): number => Number(/ schema (\d+)$/.exec(identity)?.[1] ?? 0);
  const older = (await pollers(services)).filter(
    ({ identity, at }) => Date.now() - at < POLL_MS && schemaOf(identity) < shippedMigrations().length,
  );
  return [...new Set(older.map(({ identity }) => identity))].sort();
}

/** Whether a lasting worker polls this task queue, in this namespace. It starts no embedded server to ask. */
export async function hasWorker(services: Services): Promise<boolean> {
  return (await services.hasTemporal()) && Date.now() - (await lastPoll(services)) < POLL_MS;
}

/** Whether a workflow waits for a worker that is listed but dead: it has had a task for a while, and none has polled since. */
export async function isNeglected(services: Services, handle: WorkflowHandle): Promise<boolean> {
  const task = (await handle.describe()).raw.pendingWorkflowTask;
  const since = task && !millisecondsOf(task.startedTime) ? millisecondsOf(task.scheduledTime) : Infinity;
  return Date.now() - since > NEGLECT_MS && (await lastPoll(services)) < since;
}
