import { type WorkflowExecutionDescription, WorkflowNotFoundError } from '@temporalio/client';
import { messageOf } from '../base/errors.js';
import type { Execution } from '../store/open-run.js';
import { pendingAlerts } from '../store/outbox.js';
import { repairTimeZones } from '../store/regions.js';
import { markInterrupted, openRequests, removeRequest, runningRuns, type WorkflowRequest } from '../store/requests.js';
import { startDelivery } from './deliveries.js';
import type { Logger } from './log.js';
import { startOrJoin } from './requests.js';
import { type Attempt, reconcileSchedules } from './schedules.js';
import type { Services } from './services.js';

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

async function settleRun(services: Services, run: Execution): Promise<void> {
  if ((await describe(services, run.workflowId, run.runId.split('/')[0]))?.status.name !== 'RUNNING')
    await markInterrupted(await services.database(), run);
}

async function settleRequest(services: Services, request: WorkflowRequest & { requestedAt: string }): Promise<void> {
  const workflow = await describe(services, request.workflowId);
  // One that ended before the request was made is an earlier workflow of the same id.
  if (!workflow || (workflow.closeTime && workflow.closeTime < new Date(request.requestedAt)))
    await startOrJoin(services, request);
  else if (workflow.closeTime) await removeRequest(await services.database(), request.workflowId);
}

/**
 * Postgres is the record: this brings Temporal's schedules, requested workflows and deliveries into line with it.
 * A row that cannot be is logged, and holds up no other.
 */
export async function reconcile(services: Services, log: Logger): Promise<void> {
  const database = await services.database();
  const attempt: Attempt = async (row, work) => {
    await work().catch((error) => log.error({ row, cause: messageOf(error) }, 'cannot reconcile'));
  };
  await attempt('time zones', () => repairTimeZones(database));
  for (const run of await runningRuns(database)) await attempt(run.workflowId, () => settleRun(services, run));
  for (const request of await openRequests(database))
    await attempt(request.workflowId, () => settleRequest(services, request));
  for (const alert of await pendingAlerts(database))
    await attempt(`alert ${alert}`, () => startDelivery(services, alert));
  await reconcileSchedules(services, attempt);
}
