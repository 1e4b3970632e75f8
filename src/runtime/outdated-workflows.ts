import { WorkflowNotFoundError } from '@temporalio/client';
import { shippedMigrations } from '../store/migrate.js';
import { onceForSchema } from '../store/requests.js';
import type { Services } from './services.js';

/** The reason that Temporal keeps with such a workflow's end. */
export const OUTDATED = 'epirefit was upgraded, and starts this work again.';

/**
 * After a migration, terminates the task queue's workflows, whose histories this release's code may not replay. A worker's
 * sweep then starts their requests again from Postgres, as it does after the loss of Temporal's file.
 */
export async function endOutdatedWorkflows(services: Services): Promise<void> {
  const { workflow } = (await services.temporal()).client;
  await onceForSchema(await services.database(), shippedMigrations().length, async () => {
    const query = `TaskQueue = ${JSON.stringify(services.settings.taskQueue)} and ExecutionStatus = "Running"`;
    const running = [];
    for await (const one of workflow.list({ query })) running.push(one);
    // Parents go first, so that none sees its children end.
    for (const { workflowId } of running.sort((a, b) => a.startTime.getTime() - b.startTime.getTime()))
      await workflow
        .getHandle(workflowId)
        .terminate(OUTDATED)
        .catch((error) => {
          if (!(error instanceof WorkflowNotFoundError)) throw error;
        });
  });
}
