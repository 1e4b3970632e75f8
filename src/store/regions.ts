import { codeOf, EpirefitError } from '../base/errors.js';
import { quote, suggest } from '../base/text.js';
import { feedsOf } from '../core/region/feeds.js';
import type { Region } from '../core/region/region.js';
import { parseRegion } from '../core/region/schema.js';
import type { Database, Sql } from './database.js';
import { json, text } from './values.js';

/** Some regions: those that meet every condition that is given. */
export interface RegionSet {
  regions?: string[];
  /** They read this feed. */
  feed?: string;
  /** They read some feed of each of these lists. */
  someOf?: string[][];
  /** They read none of these feeds. */
  noneOf?: string[];
}

/** The condition that `region_id` is in the set, whose values must be the query's first four. */
export const IN_SET = `($1::text[] is null or region_id = any($1))
  and ($2::text is null or region_id in (select region_id from refit.region_feeds where feed_id = $2))
  and ($3::jsonb is null or region_id in (
    select region_id from refit.region_feeds join jsonb_array_elements($3) with ordinality as list (feeds, i) on feeds ? feed_id
    group by region_id having count(distinct i) = jsonb_array_length($3)))
  and ($4::text[] is null or region_id not in (select region_id from refit.region_feeds where feed_id = any($4)))`;

/** The condition that `role` is a signal's. */
export const IS_SIGNAL = `role like 'signal:%'`;

export function setValues({ regions, feed, someOf, noneOf }: RegionSet): unknown[] {
  return [regions, feed, someOf && json(someOf), noneOf];
}

const INVALID_PARAMETER = '22023';

export interface Definition {
  id: string;
}

/** Adds or replaces regions, all or none. */
export function saveRegions(database: Database, regions: readonly Region[]): Promise<void> {
  return database.transaction(async (sql) => {
    await writeRegions(sql, regions);
    // They are stored for good, whatever becomes of a command that was trying other settings.
    await sql.rows(
      'update refit.trials set definition = regions.definition from refit.regions where id = region_id and id = any($1)',
      [regions.map(({ id }) => id)],
    );
  });
}

/** The same in the caller's transaction. */
export async function writeRegions(sql: Sql, regions: readonly Region[]): Promise<void> {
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
  for (const zone of new Set(regions.map(({ timeZone }) => timeZone))) await checkTimeZone(sql, zone);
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
}

export async function findRegion(sql: Sql, id: string): Promise<Region | undefined> {
  const [row] = await sql.rows<{ definition: Definition }>('select definition from refit.regions where id = $1', [
    text(id),
  ]);
  return row && storedRegion(row.definition);
}

export function storedRegion(definition: Definition): Region {
  return parseRegion(definition, `Stored region ${definition.id}`);
}

/** One that is invalid is left out: its own run says why. */
function validRegions(rows: readonly { definition: Definition }[]): Region[] {
  return rows.flatMap(({ definition }) => {
    try {
      return storedRegion(definition);
    } catch (error) {
      if (error instanceof EpirefitError) return [];
      throw error;
    }
  });
}

/** The valid regions among some ids. */
export async function regionsAmong(sql: Sql, ids: readonly string[]): Promise<Region[]> {
  return validRegions(await sql.rows('select definition from refit.regions where id = any($1) order by id', [ids]));
}

/** The valid regions of a set that read a feed. */
export async function regionsReading(sql: Sql, feedId: string, set: RegionSet): Promise<Region[]> {
  return validRegions(
    await sql.rows(
      `select definition from refit.regions where id in (select region_id from refit.region_feeds where ${IN_SET} and feed_id = $5) order by id`,
      [...setValues(set), feedId],
    ),
  );
}

/** One zone that the server lacks would make `region_status` fail for every region. */
async function checkTimeZone(sql: Sql, zone: string): Promise<void> {
  await sql.rows('select now() at time zone $1', [zone]).catch((error) => {
    throw codeOf(error) === INVALID_PARAMETER
      ? new EpirefitError(
          'settings',
          `This Postgres does not know the time zone ${zone}.`,
          'Update its time zone data, or name an older zone with the same clocks.',
        )
      : error;
  });
}

export async function noSuchRegion(sql: Sql, id: string): Promise<EpirefitError> {
  const ids = (
    await sql.rows<{ region: string }>(
      'select region from public.region_status union select id from public.region_groups',
    )
  ).map(({ region }) => region);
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
    `select region_id from (select id as region_id from refit.regions) r where ${IN_SET} and region_id > $5 order by region_id limit $6`,
    [...setValues(set), after, limit],
  );
  return rows.map((row) => row.region_id);
}

/** Those of some ids that are stored. It reads a view, so that a read-only role can name regions too. */
export async function storedAmong(sql: Sql, ids: readonly string[]): Promise<string[]> {
  const rows = await sql.rows<{ region: string }>(
    'select region from public.region_status where region = any($1) order by 1',
    [ids.map(text)],
  );
  return rows.map(({ region }) => region);
}

/** Those of some regions that have a feed in quarantine. */
export async function quarantinedAmong(sql: Sql, ids: readonly string[]): Promise<string[]> {
  const rows = await sql.rows<{ region: string }>(
    'select distinct region from refit.quarantines where region = any($1) order by 1',
    [ids],
  );
  return rows.map(({ region }) => region);
}

/** The warnings about implausible counts that the last runs left out, in some regions or in all. */
export function leftOutCounts(sql: Sql, ids?: readonly string[]): Promise<{ region: string; message: string }[]> {
  return sql.rows(
    `select region, message from public.data_warnings where kind = 'implausible' and ($1::text[] is null or region = any($1)) order by 1, 2`,
    [ids],
  );
}
