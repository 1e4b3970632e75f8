import type { IsoDate } from '../base/dates.js';
import type { Sql } from './database.js';
import { text } from './values.js';

export interface ScheduleRow {
  /** A region's id, * for all regions, or a group's name followed by a slash and a star. */
  id: string;
  /** A group's regions, which it refits as one batch. */
  regions: string[] | null;
  /** HH:MM in the time zone. */
  at: string;
  /** Set where it fires at an interval instead of daily. */
  every_seconds: number | null;
  time_zone: string;
  /** Set where every firing replays this date. */
  as_of: IsoDate | null;
  concurrency: number | null;
  paused: boolean;
  created_at: string;
  fired_at: string | null;
  /** Why Temporal refused it, so that it does not fire. */
  error: string | null;
}

export function scheduleRows(sql: Sql): Promise<ScheduleRow[]> {
  return sql.rows('select * from refit.schedules order by id');
}

export async function saveSchedule(
  sql: Sql,
  row: Omit<ScheduleRow, 'paused' | 'created_at' | 'fired_at' | 'error'>,
): Promise<ScheduleRow> {
  const [saved] = await sql.rows<ScheduleRow>(
    `insert into refit.schedules (id, at, every_seconds, time_zone, as_of, concurrency, regions) values ($1, $2, $3, $4, $5, $6, $7)
     on conflict (id) do update set (at, every_seconds, time_zone, as_of, concurrency, regions, paused) = ($2, $3, $4, $5, $6, $7, false) returning *`,
    [row.id, row.at, row.every_seconds, row.time_zone, row.as_of, row.concurrency, row.regions],
  );
  return saved;
}

export async function setPaused(sql: Sql, id: string, paused: boolean): Promise<ScheduleRow | undefined> {
  return (
    await sql.rows<ScheduleRow>('update refit.schedules set paused = $2 where id = $1 returning *', [text(id), paused])
  )[0];
}

export async function removeSchedule(sql: Sql, id: string): Promise<boolean> {
  return (await sql.rows('delete from refit.schedules where id = $1 returning id', [text(id)])).length > 0;
}

export async function markFired(sql: Sql, id: string, at: string): Promise<void> {
  await sql.rows('update refit.schedules set fired_at = greatest(fired_at, $2) where id = $1', [id, at]);
}

export async function setScheduleError(sql: Sql, id: string, error: string | null): Promise<void> {
  await sql.rows('update refit.schedules set error = $2 where id = $1 and error is distinct from $2', [
    id,
    error && text(error),
  ]);
}
