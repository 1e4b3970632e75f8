import type { Sql } from './database.js';
import { text } from './values.js';

/** A region of a group. `code` is what the feed calls it. */
export interface Member {
  region: string;
  name: string;
  code: string | null;
}

/** A group's regions; none if no group has that id. It reads a view, so that a read-only role can name groups too. */
export function membersOfGroup(sql: Sql, group: string): Promise<Member[]> {
  return sql.rows('select region, name, code from public.region_groups where id = $1 order by region', [text(group)]);
}

/** The group that holds most of some regions. */
export async function groupHolding(sql: Sql, regions: readonly string[]): Promise<string | undefined> {
  const rows = await sql.rows<{ id: string }>(
    'select id from public.region_groups where region = any($1) group by id order by count(*) desc, id limit 1',
    [regions.map(text)],
  );
  return rows[0]?.id;
}

/**
 * Makes a group of those of some regions that are stored, and gives the regions that leave it, which stay stored.
 * If any joins it, a schedule that watches it reads its feeds again.
 */
export async function saveGroup(sql: Sql, group: string, regions: readonly string[]): Promise<Member[]> {
  return sql.rows(
    `with joined as (insert into refit.group_regions select $1, id from refit.regions where id = any($2) on conflict do nothing returning region_id),
     unread as (delete from refit.watch_reads where schedule_id = $1 || '/*' and exists (select from joined)),
     gone as (delete from refit.group_regions where group_id = $1 and region_id <> all($2) returning region_id)
     select region, name, code from public.region_groups where id = $1 and region in (select region_id from gone) order by region`,
    [text(group), regions.map(text)],
  );
}
