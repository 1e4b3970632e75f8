import { hashOf } from '../base/hash.js';
import type { Alert, AlertKind, Quarantine } from '../core/steps/news.js';
import { json, type Sql, text } from './database.js';

export interface StoredAlert {
  id: string;
  region: string;
  name: string;
  kind: AlertKind;
  text: string;
  createdAt: string;
}

export function quarantinesOf(sql: Sql, region: string): Promise<Quarantine[]> {
  return sql.rows('select role, snapshot, cause from refit.quarantines where region = $1', [region]);
}

/** Puts alerts in the outbox, inside the caller's transaction. */
export async function recordAlerts(
  sql: Sql,
  region: string,
  alerts: readonly Alert[],
  hasWebhook: boolean,
): Promise<void> {
  if (!alerts.length) return;
  await sql.rows(
    `insert into refit.alerts (id, region_id, kind, text, status)
     select id, $1, kind, text, $2 from json_to_recordset($3) as a (id text, kind text, text text) on conflict do nothing`,
    [
      region,
      hasWebhook ? 'pending' : 'no_webhook',
      json(alerts.map((alert) => ({ ...alert, id: hashOf([region, alert.kind, alert.key]) }))),
    ],
  );
}

export async function pendingAlerts(sql: Sql, region?: string): Promise<string[]> {
  const rows = await sql.rows<{ id: string }>(
    `select id from refit.alerts where status = 'pending' and ($1::text is null or region_id = $1) order by created_at limit 200`,
    [region],
  );
  return rows.map(({ id }) => id);
}

export async function pendingAlert(sql: Sql, id: string): Promise<StoredAlert | undefined> {
  const [alert] = await sql.rows<StoredAlert>(
    `select a.id, region_id as region, definition ->> 'name' as name, kind, text, created_at as "createdAt"
     from refit.alerts a join refit.regions r on r.id = a.region_id where a.id = $1 and status = 'pending'`,
    [id],
  );
  return alert;
}

export async function setAlertStatus(
  sql: Sql,
  id: string,
  status: 'pending' | 'delivered' | 'undeliverable',
  error?: string,
): Promise<void> {
  await sql.rows(`update refit.alerts set status = $2, error = $3 where id = $1 and status = 'pending'`, [
    id,
    status,
    error && text(error),
  ]);
}
