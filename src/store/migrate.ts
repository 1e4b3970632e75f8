import { readdirSync, readFileSync } from 'node:fs';
import { codeOf, EpirefitError, messageOf } from '../base/errors.js';
import { packagePath, VERSION } from '../base/package.js';
import { type Database, NOT_ALLOWED, type Sql } from './database.js';
import { convertOldFormats } from './old-formats.js';

const TABLE = 'public.epirefit_migrations';
/** The advisory lock that every release takes to migrate. */
const LOCK = '7241865325823964';
const UNDEFINED_TABLE = '42P01';

/** What a migration does after its SQL. */
const IN_CODE: Partial<Record<string, (sql: Sql) => Promise<void>>> = { '0023_old_formats': convertOldFormats };

export function shippedMigrations(): string[] {
  return readdirSync(packagePath('migrations'))
    .map((file) => file.replace(/\.sql$/, ''))
    .sort();
}

export async function appliedMigrations(sql: Sql): Promise<string[]> {
  return (await sql.rows<{ name: string }>(`select name from ${TABLE} order by name`)).map(({ name }) => name);
}

function textOf(migration: string): string {
  return readFileSync(packagePath('migrations', `${migration}.sql`), 'utf8');
}

/**
 * The names of what the database's migrations have made, with their schemas where they have one. If some are a later
 * release's, every table of epirefit's schema is taken for one of theirs.
 */
export async function namesInMigrations(sql: Sql): Promise<Set<string>> {
  const [applied, shipped] = [await appliedMigrations(sql), shippedMigrations()];
  const known = applied.filter((name) => shipped.includes(name));
  const made = known.flatMap((name) =>
    [...textOf(name).matchAll(/\b(?:public|refit)\.\w+|(?<=\b(?:rename to|trigger|index) )\w+/g)].flatMap(([found]) =>
      found.includes('.') ? found : [found, `refit.${found}`],
    ),
  );
  const later =
    known.length < applied.length
      ? await sql.rows<{ name: string }>(
          `select 'refit.' || tablename as name from pg_tables where schemaname = 'refit'`,
        )
      : [];
  return new Set([TABLE, ...made, ...later.map(({ name }) => name)]);
}

/** Why this release must not work on the database, if a later one has migrated it. */
export async function newerSchema(sql: Sql): Promise<EpirefitError | undefined> {
  const applied = await appliedMigrations(sql).catch((error): string[] => {
    if (codeOf(error) === NOT_ALLOWED) return [];
    throw error;
  });
  const shipped = shippedMigrations();
  const unknown = applied.filter((name) => !shipped.includes(name));
  return unknown.length
    ? new EpirefitError(
        'unavailable',
        `A release newer than this one, ${VERSION}, has migrated the database (${unknown.join(', ')}), so a worker of this one would damage it.`,
        'Upgrade epirefit here, and start it again.',
      )
    : undefined;
}

/** Applies those of `wanted` that the database lacks, in the caller's transaction, and gives their names. */
export async function applyMigrations(sql: Sql, wanted: readonly string[]): Promise<string[]> {
  // The lock ends with the transaction. A session's, which migration libraries take, is lost behind a pooler.
  await sql.rows(`select pg_advisory_xact_lock(${LOCK})`);
  await sql.rows(
    `create table if not exists ${TABLE} (id serial primary key, name varchar(255) not null, run_on timestamp not null)`,
  );
  const applied = await appliedMigrations(sql);
  const pending = wanted.filter((name) => !applied.includes(name));
  for (const name of pending) {
    await sql.rows(textOf(name));
    await IN_CODE[name]?.(sql);
    await sql.rows(`insert into ${TABLE} (name, run_on) values ($1, now())`, [name]);
  }
  return pending;
}

/** Takes a database back to before its first migration, in the caller's transaction. */
export async function undoMigrations(sql: Sql): Promise<void> {
  await sql.rows(`drop schema refit cascade; delete from ${TABLE}`);
}

/**
 * Applies what is pending in one transaction, and gives the names; null if this role may not see what is. Of two
 * processes, the second waits and finds none.
 */
export async function migrate(database: Database): Promise<string[] | null> {
  const applied = await appliedMigrations(database).catch((error): string[] | null => {
    if (codeOf(error) === UNDEFINED_TABLE) return [];
    if (codeOf(error) === NOT_ALLOWED) return null;
    throw error;
  });
  if (!applied) return null;
  if (shippedMigrations().every((name) => applied.includes(name))) return [];
  try {
    return await database.transaction((sql) => applyMigrations(sql, shippedMigrations()));
  } catch (error) {
    throw codeOf(error) === NOT_ALLOWED
      ? mayNotMigrate(`The database needs migrating, and this role may not do it (${messageOf(error)}).`)
      : error;
  }
}

export function mayNotMigrate(cause: string): EpirefitError {
  return new EpirefitError(
    'settings',
    cause,
    'Run "epirefit migrate" as the role that owns epirefit\'s tables; the first time it needs CREATE on the database and on the schema public.',
  );
}
