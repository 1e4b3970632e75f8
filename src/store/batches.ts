import { type Batch, batchSummary } from '../core/publish/batch.js';
import { tell } from './alerts.js';
import type { Database, Sql } from './database.js';

/** The runs of schedule `$1` that have ended with something to tell since its last summary. */
const UNSUMMED = `select id, region_id, status from refit.runs where held_for = $1 and status in ('published', 'failed')
  and id > (select summed_run from refit.schedules where id = $1)`;

/** Whether a schedule has runs or alerts that no summary has covered. */
export async function needsSummary(sql: Sql, schedule: string): Promise<boolean> {
  return (
    (
      await sql.rows(`select from (${UNSUMMED}) runs union all select from refit.alerts where held_for = $1 limit 1`, [
        schedule,
      ])
    ).length > 0
  );
}

export function regionsOfBatch(sql: Sql, schedule: string): Promise<(Batch['regions'][number] & { id: string })[]> {
  return sql.rows(
    `select region as id, name, coalesce(data_to, as_of) as "asOf", trend, state in ('failed', 'quarantined', 'empty') as "isTroubled",
       region in (select region_id from (${UNSUMMED}) runs where status = 'published') as "isPublished"
     from public.region_status where region in (select region_id from refit.scheduled_regions where schedule_id = $1) order by name`,
    [schedule],
  );
}

/** Lets the alerts that were held for a schedule go out one by one, as when it is deleted. */
export async function releaseHeld(sql: Sql, schedule: string): Promise<void> {
  await sql.rows(
    `update refit.alerts set held_for = null, status = case status when 'held' then 'pending' else status end where held_for = $1`,
    [schedule],
  );
}

/** Puts one alert in the outbox for a schedule's last runs, in place of theirs. A second call finds nothing to tell. */
export function sumUp(
  database: Database,
  schedule: string,
  submission: string | undefined,
  hasWebhook: boolean,
): Promise<void> {
  return database.transaction(async (sql) => {
    await sql.rows('select from refit.schedules where id = $1 for no key update', [schedule]);
    const regions = await regionsOfBatch(sql, schedule);
    if (!regions.length) return releaseHeld(sql, schedule);
    if (!(await needsSummary(sql, schedule))) return;
    const held = await sql.rows<Batch['held'][number]>(
      `with covered as (update refit.schedules set summed_run = greatest(summed_run, (select max(id) from (${UNSUMMED}) runs)) where id = $1),
       held as (
         update refit.alerts set held_for = null, status = case status when 'held' then 'summarised' else status end
         where held_for = $1 returning region_id, kind, text, created_at
       )
       select definition ->> 'name' as name, kind, text from held join refit.regions on id = region_id order by 1, created_at`,
      [schedule],
    );
    const topic = schedule === '*' ? 'all regions' : schedule.replace(/\/\*$/, '');
    const alert = { kind: 'batch', topic, text: batchSummary({ regions, held, submission }) } as const;
    await tell(sql, { region: regions[0].id }, hasWebhook, { alerts: [alert], closed: [] });
  });
}
