import { createHmac } from 'node:crypto';
import axios from 'axios';
import { codeOf, EpirefitError, Unavailable } from '../base/errors.js';
import { proxyFor, retryAfter } from '../base/http.js';
import type { StoredAlert } from '../store/outbox.js';

export interface Webhook {
  url: string;
  secret: string;
}

/** Slack reads these three as markup, such as <!channel>. */
function asSlackText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** Standard Webhooks asks for 15 to 30 seconds. */
export const WEBHOOK_TIMEOUT_MS = 20_000;
const LONGEST_PAUSE_SECONDS = 86_400;

export function webhookGone(): Unavailable {
  return new Unavailable(
    'The webhook answered HTTP 410, so nothing more is posted to it.',
    'Set another EPIREFIT_WEBHOOK_URL or EPIREFIT_WEBHOOK_SECRET.',
    Infinity,
  );
}

/** Posts an alert, signed as Standard Webhooks specifies. The address is a secret, so no error names it. */
export async function postToWebhook({ url, secret }: Webhook, alert: StoredAlert): Promise<void> {
  const { id, kind, topic, region, feed, name, createdAt } = alert;
  const body = JSON.stringify({
    text: asSlackText(`${name}: ${alert.text}`),
    event_id: id,
    kind,
    topic,
    region,
    feed,
    created_at: createdAt,
  });
  const timestamp = String(Math.floor(Date.now() / 1000));
  const key = secret.startsWith('whsec_') ? Buffer.from(secret.slice('whsec_'.length), 'base64') : secret;
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  const headers = {
    'Content-Type': 'application/json',
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${signature}`,
  };
  let status: number;
  let pause: number | undefined;
  try {
    const response = await axios.post(url, body, {
      headers,
      signal: AbortSignal.timeout(WEBHOOK_TIMEOUT_MS),
      maxRedirects: 0,
      proxy: proxyFor(new URL(url)),
      responseType: 'stream',
      validateStatus: null,
    });
    response.data.destroy();
    status = response.status;
    pause = retryAfter(response.headers['retry-after']);
  } catch (error) {
    throw new EpirefitError(
      'unavailable',
      `The webhook could not be reached (${codeOf(error)}).`,
      'Check EPIREFIT_WEBHOOK_URL.',
    );
  }
  if (status === 410) throw webhookGone();
  if (status >= 300)
    throw new Unavailable(
      `The webhook answered HTTP ${status}.`,
      'Check EPIREFIT_WEBHOOK_URL.',
      pause && Math.min(pause, LONGEST_PAUSE_SECONDS),
    );
}
