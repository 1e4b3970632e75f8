import { EpirefitError } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import type { Database, Sql } from './database.js';
import {
  appliedMigrations,
  applyMigrations,
  lockMigrations,
  newerSchema,
  ownNames,
  shippedMigrations,
  withScratchSchema,
} from './migrate.js';
import { addViews, type UserView, userObjects } from './user-objects.js';

// A backup is lines of JSON: a header, then each table's name and its rows, then the number of rows.

interface Header {
  format: typeof FORMAT;
  version: string;
  migrations: string[];
  /** The user's own views, and the names of all else of theirs, which it does not hold. Releases up to 0.2.0 wrote neither. */
  views?: UserView[];
  leftOut?: string[];
}

/** What a backup or a restore has carried over, and what of the user's it has not. */
export interface Carried {
  rows: number;
  views: number;
  leftOut: string[];
}

const FORMAT = 'epirefit backup';
/** About how much text goes to or from Postgres at once. */
const BATCH_CHARACTERS = 4e6;

/** The quoted names of epirefit's tables, each after those that it refers to. */
export async function tablesOf(sql: Sql): Promise<string[]> {
  const rows = await sql.rows<{ name: string; parents: string[] }>(
    `select format('refit.%I', relname) as name,
       array(select format('refit.%I', parent.relname) from pg_constraint join pg_class parent on parent.oid = confrelid where conrelid = own.oid) as parents
     from pg_class own where relnamespace = 'refit'::regnamespace and relkind = 'r' and 'refit.' || relname = any($1) order by 1`,
    [[...(await ownNames(sql))]],
  );
  const withParents = (name: string): string[] => [
    ...(rows.find((row) => row.name === name)?.parents ?? []).flatMap(withParents),
    name,
  ];
  return [...new Set(rows.flatMap(({ name }) => withParents(name)))];
}

async function* rowsOf(sql: Sql, table: string): AsyncGenerator<string> {
  await sql.rows(`declare backup no scroll cursor for select row_to_json(t)::text as line from ${table} t`);
  // A chunk of a snapshot is megabytes, and may follow any number of small ones.
  const count = table === 'refit.snapshot_chunks' ? 8 : 500;
  for (let more = true; more; ) {
    const rows = await sql.rows<{ line: string }>(`fetch ${count} from backup`);
    for (const { line } of rows) yield line;
    more = rows.length === count;
  }
  await sql.rows('close backup');
}

/** Hands `save` all that is stored, as of one moment. Runs may go on meanwhile. */
export function backUp(database: Database, save: (lines: AsyncIterable<string>) => Promise<void>): Promise<Carried> {
  return database.snapshot(async (sql) => {
    const { views, others: leftOut } = await userObjects(sql);
    let rows = 0;
    async function* lines(): AsyncGenerator<string> {
      await sql.rows('set local extra_float_digits = 3');
      yield JSON.stringify({
        format: FORMAT,
        version: VERSION,
        migrations: await appliedMigrations(sql),
        views,
        leftOut,
      } satisfies Header);
      for (const table of await tablesOf(sql)) {
        yield JSON.stringify(table);
        for await (const line of rowsOf(sql, table)) {
          rows++;
          yield line;
        }
      }
      yield String(rows);
    }
    await save(lines());
    return { rows, views: views.length, leftOut };
  });
}

export function damagedBackup(): EpirefitError {
  return new EpirefitError(
    'data',
    'The file is not a whole backup, so nothing was restored.',
    'Give one that "epirefit backup" wrote.',
  );
}

function headerIn(line: string): Header {
  if (!line.startsWith(`{"format":"${FORMAT}"`)) throw damagedBackup();
  const header: Header = JSON.parse(line);
  if (header.migrations.every((name) => shippedMigrations().includes(name))) return header;
  throw new EpirefitError(
    'settings',
    `The backup is from a later epirefit, ${header.version}.`,
    'Restore it with that version or a newer one.',
  );
}

/** Fills the tables from the lines after a header, and gives the number of rows. */
async function load(sql: Sql, lines: AsyncIterable<string>): Promise<number> {
  const tables = await tablesOf(sql);
  let table: string | undefined;
  let [batch, size, rows, expected] = [[] as string[], 0, 0, NaN];
  for await (const line of lines) {
    const isRow = line.startsWith('{');
    if (batch.length && (!isRow || size > BATCH_CHARACTERS)) {
      if (!table) throw damagedBackup();
      await sql.rows(
        `insert into ${table} overriding system value select * from json_populate_recordset(null::${table}, $1)`,
        [`[${batch.join()}]`],
      );
      [batch, size, rows] = [[], 0, rows + batch.length];
    }
    if (isRow) {
      batch.push(line);
      size += line.length;
    } else [table, expected] = [tables.find((name) => JSON.stringify(name) === line), Number(line)];
  }
  if (rows !== expected || batch.length) throw damagedBackup();
  await resumeIdentities(sql);
  return rows;
}

async function resumeIdentities(sql: Sql): Promise<void> {
  const statements = await sql.rows<{ statement: string }>(
    `select format('select setval(pg_get_serial_sequence(%L, %L), max(%I)) from refit.%I', 'refit.' || table_name, column_name, column_name, table_name) as statement
     from information_schema.columns where table_schema = 'refit' and is_identity = 'YES'`,
  );
  for (const { statement } of statements) await sql.rows(statement);
}

/** Loads an earlier release's rows into tables as it had them, migrates those, and copies the result. */
async function loadEarlier(sql: Sql, migrations: readonly string[], lines: AsyncIterable<string>): Promise<number> {
  let rows = 0;
  await withScratchSchema(sql, async () => {
    await applyMigrations(sql, migrations);
    // A table cannot be altered or dropped while a check on it is deferred.
    await sql.rows('set constraints all immediate');
    rows = await load(sql, lines);
    await applyMigrations(sql, shippedMigrations());
    for (const table of await tablesOf(sql))
      await sql.rows(`insert into ${table.replace('refit.', 'refit_aside.')} overriding system value table ${table}`);
  });
  await resumeIdentities(sql);
  return rows;
}

/** Restores a backup of this or an earlier version into a database with no regions, whole or not at all. It drops nothing. */
export function restore(database: Database, lines: AsyncGenerator<string>): Promise<Carried> {
  return database.transaction(async (sql) => {
    const { migrations, views = [], leftOut = [] } = headerIn((await lines.next()).value ?? '');
    await lockMigrations(sql);
    const newer = await newerSchema(sql);
    if (newer) throw newer;
    await sql.rows('lock table refit.regions');
    if ((await sql.rows('select from refit.regions limit 1')).length)
      throw new EpirefitError(
        'settings',
        'This database has regions already, and a restore replaces nothing.',
        'Point EPIREFIT_HOME at a new folder, or DATABASE_URL at an empty database.',
      );
    for (const table of (await tablesOf(sql)).reverse()) await sql.rows(`delete from ${table}`);
    const isCurrent = shippedMigrations().every((name) => migrations.includes(name));
    const rows = await (isCurrent ? load(sql, lines) : loadEarlier(sql, migrations, lines));
    const unmade = await addViews(sql, views);
    return {
      rows,
      views: views.length - unmade.length,
      leftOut: [...leftOut, ...unmade.map(({ name, cause, query }) => `view ${name} (${cause}), which was:\n${query}`)],
    };
  });
}
