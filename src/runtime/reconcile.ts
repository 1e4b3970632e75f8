import { type WorkflowExecutionDescription, WorkflowNotFoundError } from '@temporalio/client';
import { pendingAlerts } from '../store/alerts.js';
import { markInterrupted, openRequests, removeRequest, runningRuns } from '../store/requests.js';
import { startOrJoin } from './requests.js';
import { reconcileSchedules } from './schedules.js';
import type { Services } from './services.js';
import { alertId } from './workflow-ids.js';

async function describe(
  services: Services,
  workflowId: string,
  runId?: string,
): Promise<WorkflowExecutionDescription | undefined> {
  try {
    return await (await services.temporal()).client.workflow.getHandle(workflowId, runId).describe();
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return undefined;
    throw error;
  }
}

/** Postgres is the record: this brings Temporal's schedules, requested workflows and deliveries into line with it. */
export async function reconcile(services: Services): Promise<void> {
  const database = await services.database();
  for (const run of await runningRuns(database)) {
    if ((await describe(services, run.workflowId, run.runId))?.status.name !== 'RUNNING')
      await markInterrupted(database, run);
  }
  for (const request of await openRequests(database)) {
    const workflow = await describe(services, request.workflowId);
    if (!workflow) await startOrJoin(services, request);
    // One that ended before the request was made is an earlier workflow of the same id.
    else if (workflow.closeTime && workflow.closeTime < new Date(request.requestedAt))
      await startOrJoin(services, request);
    else if (workflow.closeTime) await removeRequest(database, request.workflowId);
  }
  for (const alert of await pendingAlerts(database)) {
    await startOrJoin(services, {
      workflowId: alertId(services.settings.taskQueue, alert),
      workflowType: 'deliverAlert',
      input: { alert },
    });
  }
  await reconcileSchedules(services);
}
