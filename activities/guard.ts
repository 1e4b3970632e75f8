import { ApplicationFailure, Context } from '@temporalio/activity';
import { EpirefitError, messageOf } from '../src/base/errors.js';
import { FeedUnavailable } from '../src/input/feeds/http.js';
import type { Logger } from '../src/runtime/log.js';

const HEARTBEAT_MS = 2000;
const checkpoints = new WeakMap<Context, unknown>();

/** Makes every later heartbeat carry this, so that a retry on any worker starts from it. */
export function saveCheckpoint(checkpoint: unknown): void {
  checkpoints.set(Context.current(), checkpoint);
  Context.current().heartbeat(checkpoint);
}

/** Only passing faults are retried, and no sooner than a server has asked. */
function asFailure(error: unknown): unknown {
  if (!(error instanceof EpirefitError)) return error;
  const seconds = error instanceof FeedUnavailable ? error.retryAfterSeconds : undefined;
  return ApplicationFailure.create({
    message: error.message,
    type: error.kind,
    nonRetryable: error.kind !== 'unavailable',
    nextRetryDelay: seconds && seconds * 1000,
  });
}

/** Gives each activity its heartbeat, its log line and the retry rule for its errors. */
export function guarded<T extends object>(activities: T, log: Logger): T {
  const entries = Object.entries(activities).map(([name, activity]) => [
    name,
    async (...rest: unknown[]): Promise<unknown> => {
      const context = Context.current();
      const { attempt, workflowExecution, heartbeatDetails, isLocal } = context.info;
      const beat = isLocal
        ? undefined
        : setInterval(() => context.heartbeat(checkpoints.get(context) ?? heartbeatDetails), HEARTBEAT_MS);
      const fields = { activity: name, attempt, workflowId: workflowExecution?.workflowId };
      try {
        const result = await activity(...rest);
        log.debug(fields, 'activity finished');
        return result;
      } catch (error) {
        log.warn({ ...fields, cause: messageOf(error) }, 'activity failed');
        throw asFailure(error);
      } finally {
        clearInterval(beat);
      }
    },
  ]);
  return Object.fromEntries(entries);
}
