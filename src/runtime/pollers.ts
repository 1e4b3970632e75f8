import type { WorkflowHandle } from '@temporalio/client';
import type { Services } from './services.js';

/** Ends the identity of a worker that lasts only as long as one command or client, and that nobody else can count on. */
export const ONE_OFF = ' (one-off)';

/** An idle worker polls anew every minute, and Temporal lists one for five minutes after its death. */
const POLL_MS = 90_000;
/** A live worker takes a task sooner than this. */
const NEGLECT_MS = 4000;
const TASK_QUEUE_TYPES = { workflow: 1, activity: 2 };

type Timestamp = { seconds?: unknown; nanos?: number | null } | null | undefined;

function millisecondsOf(time: Timestamp): number {
  return 1000 * Number(time?.seconds ?? 0) + (time?.nanos ?? 0) / 1e6;
}

/** When a lasting worker last polled the task queue; 0 if none has. */
async function lastPoll(services: Services): Promise<number> {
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
  const lasting = answers.flatMap(({ pollers }) => pollers).filter(({ identity }) => !identity?.endsWith(ONE_OFF));
  return Math.max(0, ...lasting.map(({ lastAccessTime }) => millisecondsOf(lastAccessTime)));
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
