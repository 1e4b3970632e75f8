import { EpirefitError } from '../base/errors.js';
import { quote, suggest } from '../base/text.js';
import { feedsOf } from '../core/region/feeds.js';
import { parseRegion, type Region } from '../core/region/schema.js';
import { type Database, json, type Sql, text } from './database.js';

/** Some regions: those named, those that read a feed, or with neither, all of them. */
export interface RegionSet {
  regions?: string[];
  feed?: string;
}

/** The condition that `region_id` is in the set, whose values must be the query's first two. */
export const IN_SET = `($1::text[] is null or region_id = any($1))
  and ($2::text is null or region_id in (select region_id from refit.region_feeds where feed_id = $2))`;

export function setValues({ regions, feed }: RegionSet): unknown[] {
  return [regions ?? null, feed ?? null];
}

/** Adds or replaces regions, all or none. */
export function saveRegions(database: Database, regions: readonly Region[]): Promise<void> {
  const links = regions.flatMap((region) =>
    feedsOf(region).map(({ role, id, address, readingKey }) => ({
      region: region.id,
      role,
      id,
      address,
      key: readingKey,
    })),
  );
  const linkRows = 'jsonb_to_recordset($1) as link (region text, role text, id text, address jsonb, key text)';
  return database.transaction(async (sql) => {
    await sql.rows(
      `insert into refit.regions (id, definition) select one ->> 'id', one from jsonb_array_elements($1) one order by 1
       on conflict (id) do update set definition = excluded.definition, updated_at = now()`,
      [json(regions)],
    );
    await sql.rows('delete from refit.region_feeds where region_id = any($1)', [regions.map(({ id }) => id)]);
    await sql.rows(
      `insert into refit.feeds (id, address) select distinct id, address from ${linkRows} order by id on conflict do nothing`,
      [json(links)],
    );
    await sql.rows(`insert into refit.region_feeds select region, role, id, key from ${linkRows}`, [json(links)]);
    await sql.rows(
      `update refit.schedules s set time_zone = r.definition ->> 'timeZone' from refit.regions r where r.id = s.id and r.id = any($1)`,
      [regions.map(({ id }) => id)],
    );
  });
}

export async function findRegion(sql: Sql, id: string): Promise<Region | undefined> {
  const [row] = await sql.rows<{ definition: unknown }>('select definition from refit.regions where id = $1', [
    text(id),
  ]);
  return row && parseRegion(row.definition, `Stored region ${id}`);
}

export async function noSuchRegion(sql: Sql, id: string): Promise<EpirefitError> {
  const ids = (await sql.rows<{ region: string }>('select region from public.region_status')).map(
    ({ region }) => region,
  );
  return new EpirefitError(
    'not-found',
    `No region ${quote(id)} is stored.`,
    `${suggest(id, ids)}Add it with "epirefit region add", or see "epirefit status".`,
  );
}

export async function loadRegion(sql: Sql, id: string): Promise<Region> {
  const region = await findRegion(sql, id);
  if (!region) throw await noSuchRegion(sql, id);
  return region;
}

/** Serialises every change to these regions' data and results until the transaction ends. */
export async function lockRegions(sql: Sql, ids: readonly string[]): Promise<Set<string>> {
  const rows = await sql.rows<{ id: string }>(
    'select id from refit.regions where id = any($1) order by id for no key update',
    [ids],
  );
  return new Set(rows.map(({ id }) => id));
}

/** Removes a region with its observations, runs and flags. */
export async function removeRegion(sql: Sql, id: string): Promise<void> {
  if (!(await sql.rows('delete from refit.regions where id = $1 returning id', [text(id)])).length)
    throw await noSuchRegion(sql, id);
}

export async function regionIdsAfter(sql: Sql, set: RegionSet, after: string, limit: number): Promise<string[]> {
  const rows = await sql.rows<{ region_id: string }>(
    `select region_id from (select id as region_id from refit.regions) r where ${IN_SET} and region_id > $3 order by region_id limit $4`,
    [...setValues(set), after, limit],
  );
  return rows.map((row) => row.region_id);
}
