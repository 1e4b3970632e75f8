import pg from 'pg';
import { codeOf, EpirefitError, messageOf } from '../base/errors.js';

/** Something that runs SQL: the pool, or one transaction. */
export interface Sql {
  rows<T>(text: string, values?: readonly unknown[]): Promise<T[]>;
}

const { DATE, INT8, NUMERIC, TIMESTAMPTZ } = pg.types.builtins;
const parseInstant = pg.types.getTypeParser(TIMESTAMPTZ);

/** Dates stay calendar days, instants become ISO text, and numbers are numbers. */
const PARSERS = new Map<number, (text: string) => unknown>([
  [DATE, String],
  [INT8, Number],
  [NUMERIC, Number],
  [TIMESTAMPTZ, (text) => parseInstant(text).toISOString()],
]);

export function parserFor(type: number): (text: string) => unknown {
  return PARSERS.get(type) ?? pg.types.getTypeParser(type);
}

function sqlOn(runner: pg.Pool | pg.PoolClient): Sql {
  return {
    rows: async <T>(text: string, values: readonly unknown[] = []) =>
      (await runner.query(text, [...values])).rows as T[],
  };
}

/**
 * Sends the reads that `ask` begins as one statement, which costs one round trip and sees one moment. Their rows travel
 * as JSON, so an instant must be selected as text.
 */
export async function together<T extends readonly unknown[] | []>(
  sql: Sql,
  ask: (sql: Sql) => T,
): Promise<{ -readonly [K in keyof T]: Awaited<T[K]> }> {
  const [selects, all]: [string[], unknown[]] = [[], []];
  let isSent = false;
  const answer = Promise.resolve().then(() => {
    isSent = true;
    return sql.rows<Record<string, unknown[] | null>>(`select ${selects.join(', ')}`, all);
  });
  return Promise.all(
    ask({
      async rows<R>(query: string, values: readonly unknown[] = []) {
        if (isSent) return sql.rows<R>(query, values);
        const name = `read${selects.length}`;
        const renumbered = query.replace(/\$(\d+)/g, (_, n) => `$${Number(n) + all.length}`);
        selects.push(`(select json_agg(found) from (${renumbered}) found) as ${name}`);
        all.push(...values);
        return ((await answer)[0][name] ?? []) as R[];
      },
    }),
  );
}

export class Database implements Sql {
  private readonly pool: pg.Pool;
  private readonly lent = new Set<pg.PoolClient>();

  constructor(readonly url: string) {
    this.pool = new pg.Pool({
      connectionString: url,
      application_name: 'epirefit',
      // The parsers read ISO dates, whatever the server prefers. PgBouncer carries this setting from one transaction to the next.
      onConnect: (client) => client.query(`set datestyle = 'ISO'`),
      min: 1,
      connectionTimeoutMillis: 15_000,
      keepAlive: true,
      types: { getTypeParser: parserFor } as pg.CustomTypesConfig,
    });
    // Without these a connection that drops kills the process. The next query reports the fault, or reconnects.
    this.pool.on('error', () => undefined);
    this.pool.on('connect', (client) => client.on('error', () => undefined));
  }

  rows<T>(text: string, values?: readonly unknown[]): Promise<T[]> {
    return sqlOn(this.pool).rows(text, values);
  }

  async transaction<T>(work: (sql: Sql) => Promise<T>, mode = ''): Promise<T> {
    const client = await this.pool.connect();
    let broken = false;
    try {
      await client.query(`begin ${mode}`);
      const result = await work(sqlOn(client));
      await client.query('commit');
      return result;
    } catch (error) {
      await client.query('rollback').catch(() => {
        broken = true;
      });
      throw error;
    } finally {
      client.release(broken);
    }
  }

  /** Reads that must all see the same moment. */
  snapshot<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    return this.transaction(work, 'isolation level repeatable read read only');
  }

  /**
   * Lends a connection that is closed afterwards, so that nothing done to it lasts.
   * @internal
   */
  async disposable<T>(work: (client: pg.PoolClient) => Promise<T>): Promise<T> {
    const client = await this.pool.connect();
    this.lent.add(client);
    return work(client).finally(() => this.lent.delete(client) && client.release(true));
  }

  /** Waits for the queries under way, but not for a person's own, which may never end. */
  close(): Promise<void> {
    for (const client of this.lent) client.release(true);
    this.lent.clear();
    return this.pool.end();
  }
}

/** Postgres's code for what a role may not do. */
export const NOT_ALLOWED = '42501';

/** What stands in the way, if Postgres has refused to drop or to retype something that other objects depend on. */
export function dependentsIn(error: unknown): string | undefined {
  const isRefusal = error instanceof pg.DatabaseError && ['2BP01', '0A000'].includes(error.code ?? '');
  return isRefusal ? error.detail?.replaceAll('\n', '; ') : undefined;
}

/** Whether trying again would fail again: a fault in the code, or a statement that Postgres refuses. */
export function isLasting(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return /^(22|23|42|54)/.test(error.code ?? '');
  return error instanceof TypeError || error instanceof RangeError;
}

/** Why a first connection failed, with the remedy. */
export function connectionError(error: unknown): EpirefitError {
  const [code, cause] = [codeOf(error) ?? '', `Postgres cannot be used: ${messageOf(error)}.`];
  if (/CERT|UNABLE_TO_VERIFY/.test(code))
    return new EpirefitError(
      'settings',
      `${cause} Unlike psql, this client checks the server's certificate under sslmode=require too.`,
      'In DATABASE_URL, write sslmode=verify-full&sslrootcert=FILE with the certificate that signed it or, to encrypt without checking as psql does, add &uselibpqcompat=true.',
    );
  return new EpirefitError(
    /^(28|3D|42|ERR_INVALID|ENOENT)/.test(code) ? 'settings' : 'unavailable',
    cause,
    'Check DATABASE_URL and the server, or unset it to use the embedded one.',
  );
}
