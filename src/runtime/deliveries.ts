import { setTimeout as sleep } from 'node:timers/promises';
import { pendingAlerts, untriedAlerts } from '../store/outbox.js';
import { startOrJoin } from './requests.js';
import type { Services } from './services.js';
import { webhookFrom } from './settings.js';
import { WEBHOOK_TIMEOUT_MS } from './webhook.js';
import { alertId } from './workflow-ids.js';

const STALLED_MS = WEBHOOK_TIMEOUT_MS + 5000;
const LONGEST_WAIT_MS = 120_000;

export async function startDelivery(services: Services, alert: string): Promise<void> {
  await startOrJoin(services, {
    workflowId: alertId(services.settings.taskQueue, alert),
    workflowType: 'deliverAlert',
    input: { alert },
  });
}

/** Before a one-off worker stops: waits while alerts are going out, since no other worker may be there to send them. */
export async function awaitDeliveries(services: Services, interrupted?: AbortSignal): Promise<void> {
  const database = await services.database();
  let left = await untriedAlerts(database);
  if (!left || !webhookFrom()) return;
  if (left > 5) services.say(`Sending ${left} alerts, about one a second.`);
  for (const alert of await pendingAlerts(database)) await startDelivery(services, alert);
  const began = Date.now();
  for (
    let moved = began;
    left && !interrupted?.aborted && Date.now() < Math.min(moved + STALLED_MS, began + LONGEST_WAIT_MS);
  ) {
    await sleep(100);
    const before = left;
    left = await untriedAlerts(database);
    if (left < before) moved = Date.now();
  }
  if (left) services.say(`${left} alert(s) are not sent yet. The next worker sends them.`);
}
