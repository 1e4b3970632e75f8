import { readdirSync, readFileSync } from 'node:fs';
import { codeOf, EpirefitError, messageOf } from '../base/errors.js';
import { packagePath, VERSION } from '../base/package.js';
import { type Database, dependentsIn, NOT_ALLOWED, type Sql } from './database.js';
import { convertOldFormats } from './old-formats.js';
import {
  appliedViews,
  applyViews,
  areCurrent,
  type Definition,
  detachViews,
  shippedViews,
  VIEWS_TABLE,
} from './views.js';

const TABLE = 'public.epirefit_migrations';
/** The advisory lock that every release takes to migrate. */
const LOCK = '7241865325823964';
const UNDEFINED_TABLE = '42P01';
/** The migrations before this one make and read views. Those after it find the views detached. */
const VIEW_FILES = '0024_view_files';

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
 * The names of all that epirefit has made in the database, with their schemas where they have one. If some migrations are
 * a later release's, every table of epirefit's schema is taken for one of theirs.
 */
export async function ownNames(sql: Sql): Promise<Set<string>> {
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
  const views = applied.includes(VIEW_FILES) ? await appliedViews(sql) : [];
  return new Set([TABLE, ...made, ...[...later, ...views].map(({ name }) => name.replace(/\(.*/s, ''))]);
}

/** What a later release has applied to the database, and else what this one has yet to. */
async function differences(sql: Sql, views: readonly Definition[]): Promise<{ later: string[]; due: string[] }> {
  const [applied, shipped] = [await appliedMigrations(sql), shippedMigrations()];
  const unknown = applied.filter((name) => !shipped.includes(name));
  if (unknown.length) return { later: unknown, due: [] };
  const pending = shipped.filter((name) => !applied.includes(name));
  if (pending.length) return { later: [], due: [...pending, 'the views'] };
  const present = await appliedViews(sql);
  const newer = present.find(({ version }) => (version ?? '').localeCompare(VERSION, 'en', { numeric: true }) > 0);
  if (newer) return { later: [`the views of ${newer.version}`], due: [] };
  return { later: [], due: areCurrent(present, views) ? [] : ['the views'] };
}

/** Why this release must not work on the database, if a later one has migrated it. */
export async function newerSchema(sql: Sql): Promise<EpirefitError | undefined> {
  const { later } = await differences(sql, []).catch((error) => {
    if (codeOf(error) === NOT_ALLOWED) return { later: [] };
    throw error;
  });
  return later.length
    ? new EpirefitError(
        'unavailable',
        `A release newer than this one, ${VERSION}, has migrated the database (${later.join(', ')}), so a worker of this one would damage it.`,
        'Upgrade epirefit here, and start it again.',
      )
    : undefined;
}

/** The lock ends with the transaction. A session's, which migration libraries take, is lost behind a pooler. */
export async function lockMigrations(sql: Sql): Promise<void> {
  await sql.rows(`select pg_advisory_xact_lock(${LOCK})`);
  await sql.rows(
    `create table if not exists ${TABLE} (id serial primary key, name varchar(255) not null, run_on timestamp not null)`,
  );
}

/** Applies those of `wanted` that the database lacks. The caller holds the lock, and applies the views afterwards. */
export async function applyMigrations(sql: Sql, wanted: readonly string[]): Promise<void> {
  const applied = await appliedMigrations(sql);
  for (const name of wanted.filter((one) => !applied.includes(one))) {
    if (name > VIEW_FILES) await detachViews(sql);
    await sql.rows(textOf(name));
    await IN_CODE[name]?.(sql);
    await sql.rows(`insert into ${TABLE} (name, run_on) values ($1, now())`, [name]);
  }
}

/**
 * Moves epirefit's tables to the schema refit_aside, and its public views out of the way, while `work` migrates from
 * nothing under their names. It then drops what that made and moves them back, with all that users have built on them.
 */
export async function withScratchSchema(sql: Sql, work: () => Promise<void>): Promise<void> {
  const inPublic = async (): Promise<string[]> =>
    (await appliedViews(sql)).flatMap(({ kind, name }) => (name.startsWith('public.') ? `${kind} ${name}` : []));
  const tables = [`table ${TABLE}`, `table ${VIEWS_TABLE}`];
  const moved = [...(await inPublic()), ...tables];
  await sql.rows('alter schema refit rename to refit_aside; create schema refit_public_aside');
  for (const one of moved) await sql.rows(`alter ${one} set schema refit_public_aside`);
  await lockMigrations(sql);
  await work();
  await detachViews(sql);
  for (const one of [...(await inPublic()), ...tables]) await sql.rows(`drop ${one}`);
  await sql.rows('drop schema refit cascade; alter schema refit_aside rename to refit');
  for (const one of moved) await sql.rows(`alter ${one.replace('public.', 'refit_public_aside.')} set schema public`);
  await sql.rows('drop schema refit_public_aside');
}

/**
 * Applies the pending migrations and then the views, in one transaction, and gives their names; null if this role may
 * not see what is pending. Of two processes, the second waits and finds nothing. A later release's database is left alone.
 */
export async function migrate(database: Database, views = shippedViews()): Promise<string[] | null> {
  try {
    if (!(await differences(database, views)).due.length) return [];
  } catch (error) {
    if (codeOf(error) === NOT_ALLOWED) return null;
    if (codeOf(error) !== UNDEFINED_TABLE) throw error;
  }
  try {
    return await database.transaction(async (sql) => {
      await lockMigrations(sql);
      const { due } = await differences(sql, views);
      if (!due.length) return [];
      await applyMigrations(sql, shippedMigrations());
      await applyViews(sql, views);
      return due;
    });
  } catch (error) {
    if (codeOf(error) === NOT_ALLOWED)
      throw mayNotMigrate(`The database needs migrating, and this role may not do it (${messageOf(error)}).`);
    const dependents = dependentsIn(error);
    if (!dependents) throw error;
    throw new EpirefitError(
      'settings',
      `The database was not migrated, since this release changes what something of yours is built on: ${dependents}.`,
      'Save the definitions of those objects and drop them, run "epirefit migrate", and make them again.',
    );
  }
}

export function mayNotMigrate(cause: string): EpirefitError {
  return new EpirefitError(
    'settings',
    cause,
    'Run "epirefit migrate" as the role that owns epirefit\'s tables; the first time it needs CREATE on the database and on the schema public.',
  );
}
