import { Context } from '@temporalio/activity';
import { messageOf } from '../src/base/errors.js';
import type { Dependencies } from './dependencies.js';
import { asFailure, NotYet } from './retries.js';

const HEARTBEAT_MS = 2000;
const checkpoints = new WeakMap<Context, unknown>();

/** Makes every later heartbeat carry this, so that a retry on any worker starts from it. */
export function saveCheckpoint(checkpoint: unknown): void {
  checkpoints.set(Context.current(), checkpoint);
  Context.current().heartbeat(checkpoint);
}

/**
 * Gives each activity its heartbeat, its log line and the retry rule for its errors. None begins on a newer schema, or
 * for a workflow that nobody asked for.
 */
export function guarded<T extends object>(activities: T, { log, schema, admissions }: Dependencies): T {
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
        await schema.check();
        await admissions.check(context.info, rest[0]);
        const result = await activity(...rest);
        log.debug(fields, 'activity finished');
        return result;
      } catch (error) {
        if (!(error instanceof NotYet)) log.warn({ ...fields, cause: messageOf(error) }, 'activity failed');
        throw asFailure(error, context.info);
      } finally {
        clearInterval(beat);
      }
    },
  ]);
  return Object.fromEntries(entries);
}
