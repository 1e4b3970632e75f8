import type { IsoDate } from '../base/dates.js';
import { releaseHeld } from './batches.js';
import type { Sql } from './database.js';
import type { RegionSet } from './regions.js';
import { json, text } from './values.js';

/** The hub whose open round is written after each complete batch. */
export interface Submitting {
  /** The path or URL of its tasks.json. */
  hub: string;
  model: string;
  /** A folder on the worker's machine. */
  out: string;
  horizonOffset?: number;
}

export interface ScheduleRow {
  /** A region's id, * for all regions, or a group's id followed by a slash and a star. */
  id: string;
  /** A group's regions, which it refits as one batch. */
  regions: string[] | null;
  /** HH:MM in the time zone. */
  at: string;
  /** Set where it fires at an interval instead of daily. */
  every_seconds: number | null;
  /** Whether a firing only looks at the feeds, and refits what has changed. */
  watch: boolean;
  submission: Submitting | null;
  time_zone: string;
  /** Set where every firing replays this date. */
  as_of: IsoDate | null;
  concurrency: number | null;
  paused: boolean;
  created_at: string;
  /** When it was last created, paused or resumed. It owes no firing from before that. */
  set_at: string;
  fired_at: string | null;
  /** Why Temporal refused it, so that it does not fire. */
  error: string | null;
}

const COLUMNS = `id, at, every_seconds, time_zone, as_of, concurrency, paused, created_at, fired_at, error, watch, submission, set_at,
  case when id like '%/*' then array(select region_id from refit.group_regions where group_id = left(id, -2) order by 1) end as regions`;

export function scheduleRows(sql: Sql): Promise<ScheduleRow[]> {
  return sql.rows(`select ${COLUMNS} from refit.schedules order by id`);
}

export async function findSchedule(sql: Sql, id: string): Promise<ScheduleRow | undefined> {
  return (await sql.rows<ScheduleRow>(`select ${COLUMNS} from refit.schedules where id = $1`, [text(id)]))[0];
}

/** The regions that a schedule refits. */
export function setOf({ id, regions }: ScheduleRow): RegionSet {
  return id === '*' ? {} : { regions: regions ?? [id] };
}

/** The batch of a schedule's regions. A daily schedule of all regions sends an alert for each, and the others one in all. */
export function batchOf(row: ScheduleRow): RegionSet & { concurrency?: number; heldFor?: string } {
  const sumsUp = row.regions || row.submission || (row.watch && row.id === '*');
  return { ...setOf(row), concurrency: row.concurrency ?? undefined, heldFor: sumsUp ? row.id : undefined };
}

/** The addresses of the feeds that a schedule's regions read. */
export async function sourcesOf(sql: Sql, id: string): Promise<string[]> {
  const rows = await sql.rows<{ source: string }>(
    `select distinct address ->> 'source' as source from refit.scheduled_regions join refit.region_feeds using (region_id)
     join refit.feeds on id = feed_id where schedule_id = $1`,
    [id],
  );
  return rows.map(({ source }) => source);
}

export async function saveSchedule(
  sql: Sql,
  row: Omit<ScheduleRow, 'regions' | 'paused' | 'created_at' | 'set_at' | 'fired_at' | 'error'>,
): Promise<ScheduleRow> {
  const [saved] = await sql.rows<ScheduleRow>(
    `insert into refit.schedules (id, at, every_seconds, time_zone, as_of, concurrency, watch, submission, summed_run)
     values ($1, $2, $3, $4, $5, $6, $7, $8, (select coalesce(max(id), 0) from refit.runs))
     on conflict (id) do update set (at, every_seconds, time_zone, as_of, concurrency, watch, submission, set_at, paused)
       = ($2, $3, $4, $5, $6, $7, $8, now(), false) returning ${COLUMNS}`,
    [
      row.id,
      row.at,
      row.every_seconds,
      row.time_zone,
      row.as_of,
      row.concurrency,
      row.watch,
      row.submission && json(row.submission),
    ],
  );
  // It may have other regions now, which have read nothing.
  await sql.rows('delete from refit.watch_reads where schedule_id = $1', [row.id]);
  return saved;
}

export async function setPaused(sql: Sql, id: string, paused: boolean): Promise<ScheduleRow | undefined> {
  return (
    await sql.rows<ScheduleRow>(
      `update refit.schedules set paused = $2, set_at = now() where id = $1 returning ${COLUMNS}`,
      [text(id), paused],
    )
  )[0];
}

export async function removeSchedule(sql: Sql, id: string): Promise<boolean> {
  await releaseHeld(sql, text(id));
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
