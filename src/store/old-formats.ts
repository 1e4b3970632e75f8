import { parse } from 'node:path';
import { offsetAt } from '../base/dates.js';
import { slug } from '../base/text.js';
import { fixedZone, nameInNode, writtenOffset, zoneName } from '../base/time-zones.js';
import type { Sql } from './database.js';

// The part of the migration 0023_old_formats that SQL cannot do. Like the rest of it, it runs once and is never edited.

/** A zone that is stored already cannot be refused, so it gets the nearest name to what Node took it for. */
function repairedZoneName(stored: string): string {
  const name = zoneName(stored) ?? nameInNode(stored);
  if (name && zoneName(name)) return zoneName(name) as string;
  const minutes = writtenOffset(stored) ?? (name ? offsetAt(name, 0) / 60_000 : 0);
  return fixedZone(60 * Math.round(minutes / 60)) ?? 'UTC';
}

/** Renames every stored time zone that Node, Postgres and Temporal would not read alike. */
async function repairTimeZones(sql: Sql): Promise<void> {
  const rows = await sql.rows<{ zone: string }>(
    `select definition ->> 'timeZone' as zone from refit.regions union select time_zone from refit.schedules
     union select definition ->> 'timeZone' from refit.runs where definition is not null`,
  );
  const renamed = `set definition = jsonb_set(definition, '{timeZone}', to_jsonb($2::text)) where definition ->> 'timeZone' = $1`;
  for (const { zone } of rows.filter((row) => repairedZoneName(row.zone) !== row.zone))
    await sql.rows(
      `with schedules as (update refit.schedules set time_zone = $2 where time_zone = $1), runs as (update refit.runs ${renamed})
       update refit.regions ${renamed}`,
      [zone, repairedZoneName(zone)],
    );
}

/**
 * A group's schedule was known by its file's path. The group's id is what its regions' ids have before their names. Where
 * copies of a file had a schedule each, the newest gets that id, and the others are numbered.
 */
async function nameGroupsById(sql: Sql): Promise<void> {
  const rows = await sql.rows<{ id: string; region: string | null; name: string | null }>(
    `select distinct on (created_at, schedule.id) schedule.id, region, name
     from refit.schedules schedule left join public.region_groups groups on groups.id || '/*' = schedule.id order by created_at desc, schedule.id, region`,
  );
  const taken = new Set(rows.map(({ id }) => id));
  for (const { id, region, name } of rows.filter((row) => /^\/.*\/\*$/.test(row.id))) {
    const path = id.slice(0, -2);
    const ending = `-${slug(name ?? '')}`;
    const wanted = region?.endsWith(ending) ? region.slice(0, -ending.length) : slug(parse(path).name);
    let group = wanted;
    for (let copy = 2; taken.has(`${group}/*`); copy++) group = `${wanted}-${copy}`;
    taken.add(`${group}/*`);
    await sql.rows(
      `with members as (update refit.group_regions set group_id = left($2, -2) where group_id = left($1, -2)),
       runs as (update refit.runs set held_for = $2 where held_for = $1),
       alerts as (update refit.alerts set held_for = $2 where held_for = $1),
       requests as (update refit.requests set input = jsonb_build_object('schedule', $2::text) where input ->> 'schedule' = $1)
       update refit.schedules set id = $2 where id = $1`,
      [id, `${group}/*`],
    );
  }
}

export async function convertOldFormats(sql: Sql): Promise<void> {
  await repairTimeZones(sql);
  await nameGroupsById(sql);
}
