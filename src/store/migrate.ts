import { readdirSync } from 'node:fs';
import { codeOf, EpirefitError } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import type { Database } from './database.js';

const TABLE = 'epirefit_migrations';
const UNDEFINED_TABLE = '42P01';
const NOT_ALLOWED = '42501';

/** The migrations that a database lacks; null if this role may not see which it has. */
async function pendingMigrations(database: Database): Promise<string[] | null> {
  const shipped = readdirSync(packagePath('migrations')).map((file) => file.replace(/\.sql$/, ''));
  try {
    const applied = (await database.rows<{ name: string }>(`select name from public.${TABLE}`)).map(({ name }) => name);
    return shipped.filter((name) => !applied.includes(name));
  } catch (error) {
    if (codeOf(error) === UNDEFINED_TABLE) return shipped;
    if (codeOf(error) === NOT_ALLOWED) return null;
    throw error;
  }
}

/** Applies what is pending in one transaction, and gives the names. Of two processes, the second waits and finds none. */
export async function migrate(database: Database): Promise<string[]> {
  if (!(await pendingMigrations(database))?.length) return [];
  const { runner } = await import('node-pg-migrate');
  const silent = (): void => undefined;
  try {
    const applied = await runner({
      databaseUrl: database.url,
      dir: packagePath('migrations'),
      migrationsTable: TABLE,
      direction: 'up',
      singleTransaction: true,
      advisoryLockMode: 'wait',
      logger: { info: silent, warn: silent, error: silent },
    });
    return applied.map(({ name }) => name);
  } catch (error) {
    if (codeOf(error) !== NOT_ALLOWED) throw error;
    throw new EpirefitError(
      'settings',
      'The database needs migrating, and this role may not do it.',
      'Run "epirefit migrate" as the owner of the database.',
    );
  }
}
