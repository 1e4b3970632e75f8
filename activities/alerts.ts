import { Context } from '@temporalio/activity';
import { EpirefitError, Unavailable } from '../src/base/errors.js';
import { hashOf } from '../src/base/hash.js';
import { postToWebhook, type Webhook, webhookGone } from '../src/runtime/webhook.js';
import type { Database } from '../src/store/database.js';
import { pauseWebhook, pendingAlert, setAlertStatus, takeTurn } from '../src/store/outbox.js';
import type { Dependencies } from './dependencies.js';
import { NotYet } from './retries.js';

export interface AlertActivities {
  postAlert(id: string): Promise<void>;
  abandonAlert(id: string, cause: string): Promise<void>;
}

/** Slack takes about one post a second. */
const GAP_SECONDS = 1.05;
/** An alert whose turn is nearer than this waits for it here, since a retry is not that punctual. */
const NEAR_SECONDS = 4;
const BLOCKED_SECONDS = 30;

async function awaitTurn(database: Database, webhook: Webhook, alert: string): Promise<void> {
  for (const deadline = Date.now() + 3000 * NEAR_SECONDS; ; await Context.current().sleep(100)) {
    const { taken, ahead, blocked, seconds, gone } = await takeTurn(database, hashOf(webhook), alert, GAP_SECONDS);
    if (taken) return;
    if (gone) throw webhookGone();
    const wait = seconds + ahead * GAP_SECONDS;
    if (blocked || wait > NEAR_SECONDS || Date.now() > deadline)
      throw new NotYet(Math.max(wait - NEAR_SECONDS / 2, blocked ? BLOCKED_SECONDS : 1));
  }
}

export function alertActivities({ database, webhook }: Dependencies): AlertActivities {
  return {
    async postAlert(id) {
      const alert = await pendingAlert(database, id);
      if (!alert) return;
      try {
        if (!webhook)
          throw new EpirefitError(
            'unavailable',
            'This worker has no webhook.',
            'Set EPIREFIT_WEBHOOK_URL on every worker.',
          );
        await awaitTurn(database, webhook, id);
        await postToWebhook(webhook, alert);
      } catch (error) {
        if (error instanceof Unavailable && error.retryAfterSeconds)
          await pauseWebhook(database, hashOf(webhook), error.retryAfterSeconds);
        if (error instanceof EpirefitError) await setAlertStatus(database, id, 'pending', error.message);
        throw error;
      }
      await setAlertStatus(database, id, 'delivered');
    },
    abandonAlert: (id, cause) => setAlertStatus(database, id, 'undeliverable', cause),
  };
}
