import { codeOf, EpirefitError, messageOf } from '../base/errors.js';
import { type Database, NOT_ALLOWED, type Sql } from './database.js';

/** Postgres's codes for a full disk, a read-only server and a failing file system. */
const CANNOT_WRITE = /^(53100|25006|58)/;

export interface Tally {
  status: string;
  count: number;
}

/** Throws unless Postgres can store something. A role that is meant only to read need only be answered. */
export function checkWritable(database: Database): Promise<void> {
  const probe = async (sql: Sql): Promise<void> => {
    await sql.rows('savepoint probe');
    await sql.rows(`insert into refit.write_probes select repeat('x', 7000) from generate_series(1, 4)`);
    await sql.rows('rollback to probe');
  };
  return database.transaction(probe).catch((error) => {
    if (codeOf(error) === NOT_ALLOWED) return;
    throw CANNOT_WRITE.test(codeOf(error) ?? '')
      ? new EpirefitError(
          'unavailable',
          `Postgres answers, but cannot write: ${messageOf(error)}.`,
          'Free some space on its disk, or point DATABASE_URL at a server that is not read-only.',
        )
      : error;
  });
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
