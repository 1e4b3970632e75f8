import { EpirefitError, messageOf } from '../src/base/errors.js';
import { postToWebhook } from '../src/runtime/webhook.js';
import { pendingAlert, setAlertStatus } from '../src/store/alerts.js';
import type { Dependencies } from './dependencies.js';

export interface AlertActivities {
  postAlert(id: string): Promise<void>;
  abandonAlert(id: string, cause: string): Promise<void>;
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
        await postToWebhook(webhook, alert);
      } catch (error) {
        await setAlertStatus(database, id, 'pending', messageOf(error));
        throw error;
      }
      await setAlertStatus(database, id, 'delivered');
    },

    abandonAlert: (id, cause) => setAlertStatus(database, id, 'undeliverable', cause),
  };
}
