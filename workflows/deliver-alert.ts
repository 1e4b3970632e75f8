import { ParentClosePolicy, startChild, workflowInfo } from '@temporalio/workflow';
import { alertId } from '../src/runtime/workflow-ids.js';
import { causeOf, delivery, steps } from './proxies.js';

/** Posts one alert from the outbox to the webhook, retrying for three days. */
export async function deliverAlert({ alert }: { alert: string }): Promise<void> {
  try {
    await delivery.postAlert(alert);
  } catch (error) {
    await steps.abandonAlert(alert, causeOf(error));
  }
}

/** Starts deliveries that outlive the caller, so that a dead receiver holds up no forecast. */
export async function startDeliveries(alerts: readonly string[]): Promise<void> {
  // One that cannot start is under way already, or stays in the outbox for a worker's next sweep.
  await Promise.allSettled(
    alerts.map((alert) =>
      startChild(deliverAlert, {
        workflowId: alertId(workflowInfo().taskQueue, alert),
        args: [{ alert }],
        parentClosePolicy: ParentClosePolicy.ABANDON,
      }),
    ),
  );
}
