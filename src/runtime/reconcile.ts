import {
  CancelledFailure,
  TerminatedFailure,
  type WorkflowExecutionDescription,
  WorkflowNotFoundError,
} from '@temporalio/client';
import { messageOf } from '../base/errors.js';
import type { Execution } from '../store/open-run.js';
import { pendingAlerts } from '../store/outbox.js';
import {
  markInterrupted,
  type OpenRequest,
  openRequests,
  removeRequest,
  reopenRequest,
  runningRuns,
} from '../store/requests.js';
import { abandonedTrials, endTrial } from '../store/trials.js';
import { startDelivery } from './deliveries.js';
import type { Logger } from './log.js';
import { endOutdatedWorkflows, OUTDATED } from './outdated-workflows.js';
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

function firstCause(error: Error): Error {
  return error.cause instanceof Error ? firstCause(error.cause) : error;
}

/** Whether a workflow, or a child of it, was ended by an upgrade, or by someone who may have had no right to. */
async function wasCutShort(services: Services, { workflowId, runId }: Execution): Promise<boolean> {
  const handle = (await services.temporal()).client.workflow.getHandle(workflowId, runId);
  const cause = await handle.result().then(() => undefined, firstCause);
  if (!(cause instanceof TerminatedFailure || cause instanceof CancelledFailure)) return false;
  return cause.message === OUTDATED || !(await services.trustsTemporal());
}

async function settleRequest(services: Services, request: OpenRequest): Promise<void> {
  const [database, workflow] = [await services.database(), await describe(services, request.workflowId)];
  if (workflow && !workflow.closeTime) return;
  // One that ended before the request was made is an earlier workflow of the same id.
  const hasRun = workflow?.closeTime && workflow.closeTime >= new Date(request.requestedAt);
  if (hasRun && !(await wasCutShort(services, workflow))) return removeRequest(database, request.id);
  if (await reopenRequest(database, request))
    await startOrJoin(services, { ...request, input: { ...request.input, since: request.requestedAt } });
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
  await endOutdatedWorkflows(services);
  for (const run of await runningRuns(database)) await attempt(run.workflowId, () => settleRun(services, run));
  for (const request of await openRequests(database))
    await attempt(request.workflowId, () => settleRequest(services, request));
  for (const regions of await abandonedTrials(database))
    await attempt(`trial of ${regions[0]}`, () => endTrial(database, regions, false));
  for (const alert of await pendingAlerts(database))
    await attempt(`alert ${alert}`, () => startDelivery(services, alert));
  await reconcileSchedules(services, attempt);
}
