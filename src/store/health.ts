import type { Sql } from './database.js';

export interface Tally {
  status: string;
  count: number;
}

export async function ping(sql: Sql): Promise<void> {
  await sql.rows('select');
}

export async function serverVersion(sql: Sql): Promise<string> {
  return (await sql.rows<{ version: string }>(`select current_setting('server_version') as version`))[0].version;
}

export function runsOfLastDay(sql: Sql): Promise<Tally[]> {
  return sql.rows(
    `select status, count(*) from public.runs where started_at > now() - interval '1 day' group by status order by status`,
  );
}

export function undeliveredAlerts(sql: Sql): Promise<Tally[]> {
  return sql.rows(
    `select status, count(*) from public.alerts where status in ('pending', 'undeliverable') group by status order by status`,
  );
}

/** Why the newest of the last week's alerts that met an error did. */
export async function lastAlertError(sql: Sql): Promise<string | undefined> {
  const [alert] = await sql.rows<{ error: string }>(
    `select error from public.alerts where error is not null and created_at > now() - interval '7 days' order by created_at desc limit 1`,
  );
  return alert?.error;
}
