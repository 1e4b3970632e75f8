import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  ApplicationFailure,
  CancelledFailure,
  type Client,
  WorkflowExecutionAlreadyStartedError,
  WorkflowFailedError,
  type WorkflowHandle,
} from '@temporalio/client';
import { EpirefitError, type ErrorKind } from '../base/errors.js';
import { removeRequest, saveRequest, type WorkflowRequest } from '../store/requests.js';
import { endOutdatedWorkflows } from './outdated-workflows.js';
import type { Services } from './services.js';
import { ANNOUNCE_SIGNAL, PROGRESS_QUERY } from './workflow-ids.js';

const FIRST_POLL_MS = 150;
const SLOWEST_POLL_MS = 2000;
const KINDS: readonly unknown[] = ['settings', 'data', 'not-found'] satisfies ErrorKind[];

interface Started {
  handle: WorkflowHandle;
  /** The workflow was running already, so it is somebody else's. */
  joined: boolean;
}

export interface Submitted extends Started {
  /** Its row in Postgres. */
  request: number;
}

/** Starts a workflow, or joins the one of that id that is running. */
export async function startOrJoin(
  services: Services,
  { workflowId, workflowType, input }: WorkflowRequest,
): Promise<Started> {
  const { workflow } = (await services.temporal()).client;
  const options = { workflowId, taskQueue: services.settings.taskQueue, args: [input] };
  // Announcements share one workflow, which is nobody's own.
  if (workflowType === 'feedAnnounced')
    return {
      handle: await workflow.signalWithStart(workflowType, { ...options, signal: ANNOUNCE_SIGNAL, signalArgs: [] }),
      joined: true,
    };
  try {
    return { handle: await workflow.start(workflowType, options), joined: false };
  } catch (error) {
    if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
    return { handle: workflow.getHandle(workflowId), joined: true };
  }
}

/** Records a request in Postgres first, so that workers admit it and it outlives the loss of Temporal's state, then starts it. */
export async function submit(services: Services, request: WorkflowRequest): Promise<Submitted> {
  await endOutdatedWorkflows(services);
  const id = await saveRequest(await services.database(), request);
  return { ...(await startOrJoin(services, request)), request: id };
}

function cancelled(): EpirefitError {
  return new EpirefitError('unavailable', 'The run was cancelled.');
}

/** The error that an activity threw, out of the layers that Temporal wraps it in. */
function causeOf(failure: WorkflowFailedError): EpirefitError {
  let cause: Error = failure;
  while (cause.cause instanceof Error && !(cause instanceof ApplicationFailure)) cause = cause.cause;
  if (cause instanceof CancelledFailure) return cancelled();
  const type = cause instanceof ApplicationFailure ? cause.type : undefined;
  return new EpirefitError(KINDS.includes(type) ? (type as ErrorKind) : 'unavailable', cause.message);
}

export interface Watcher<P> {
  onProgress?(progress: P): void;
  /** Called once for each failed attempt of an activity that will be tried again. */
  onRetry?(cause: string): void;
  /** Aborting it cancels the workflow or, if that was under way already, only stops the waiting. */
  signal?: AbortSignal;
}

async function watch<P>(
  client: Client,
  handle: WorkflowHandle,
  { onProgress, onRetry }: Watcher<P>,
  done: AbortSignal,
): Promise<void> {
  const seen = new Set<string>();
  for (
    let pause = FIRST_POLL_MS;
    !done.aborted && (onProgress || onRetry);
    pause = Math.min(1.1 * pause, SLOWEST_POLL_MS)
  ) {
    try {
      await sleep(pause, undefined, { signal: done });
      const [progress, { raw }] = await client.withAbortSignal(AbortSignal.any([done]), () =>
        Promise.all([handle.query<P>(PROGRESS_QUERY), handle.describe()]),
      );
      if (done.aborted) return;
      onProgress?.(progress);
      for (const { activityId, attempt, lastFailure } of raw.pendingActivities ?? []) {
        if (lastFailure?.message && !seen.has(`${activityId} ${attempt}`)) onRetry?.(lastFailure.message);
        seen.add(`${activityId} ${attempt}`);
      }
    } catch {
      // Progress is a courtesy: the result says how the workflow ended.
    }
  }
}

/** Waits for a workflow's result, through restarts of the server. */
export async function resultOf<R, P>(
  services: Services,
  { handle, joined, request }: Submitted,
  watcher: Watcher<P>,
): Promise<R> {
  const { client } = await services.temporal();
  const done = new AbortController();
  const left = new AbortController();
  // The SDK adds a listener for each poll, and a long batch has many.
  setMaxListeners(0, left.signal);
  const close = async (): Promise<void> => removeRequest(await services.database(), request).catch(() => undefined);
  // The request is withdrawn first, since a workflow that is ended while its request stands is started again.
  const cancel = async (): Promise<void> => {
    await close();
    if (joined) left.abort();
    else await handle.cancel().catch(() => undefined);
  };
  if (watcher.signal?.aborted) void cancel();
  watcher.signal?.addEventListener('abort', cancel, { signal: done.signal });
  void watch(client, handle, watcher, done.signal);
  try {
    for (let outages = 0; ; outages++) {
      try {
        left.signal.throwIfAborted();
        const result = await client.withAbortSignal(left.signal, () => handle.result());
        await close();
        return result;
      } catch (error) {
        if (left.signal.aborted)
          throw new EpirefitError(
            'unavailable',
            'Stopped waiting. The run was under way before, so it goes on.',
            'See "epirefit status".',
          );
        if (error instanceof WorkflowFailedError) {
          await close();
          throw watcher.signal?.aborted ? cancelled() : causeOf(error);
        }
        if (outages === 5)
          throw new EpirefitError(
            'unavailable',
            'Temporal stopped answering. The run goes on when it is back.',
            'See "epirefit status".',
          );
        await sleep(2000);
      }
    }
  } finally {
    done.abort();
  }
}
