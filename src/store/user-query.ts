import pg from 'pg';
import { EpirefitError } from '../base/errors.js';
import { type Database, parserFor } from './database.js';

// A read-only transaction still lets a superuser write files and run programs, and SET ROLE can be undone by the query
// itself. Inside a SECURITY DEFINER function it cannot, so a superuser's query runs in one that a mere reader owns.
const AS_READER = `
  create function pg_temp.read_rows(query text, shape refcursor) returns setof text language plpgsql security definer as $$
  declare found_row record;
  begin
    open shape for execute query;
    for found_row in execute query loop return next found_row::text; end loop;
  end $$;
  alter function pg_temp.read_rows owner to pg_read_all_data`;

/** Postgres's code for a statement that gives no rows, or for several, where a query was expected. */
const NO_QUERY = '42P11';

/** The fields of a row as Postgres prints one, such as `(1,,"a ""b""")`. An empty one is null. */
function fieldsOf(row: string): (string | null)[] {
  return [...row.matchAll(/[(,](?:"((?:[^"]|"")*)"|([^,)]*))/g)].map(([, quoted, plain]) =>
    quoted === undefined ? plain || null : quoted.replace(/(["\\])\1/g, '$1'),
  );
}

/** Rows by their columns' names. Postgres may give two columns one name, so a repeat is numbered, as in `count_2`. */
function namedRows(fields: readonly pg.FieldDef[], rows: readonly unknown[][]): object[] {
  const given = fields.map(({ name }) => name);
  const names = new Set<string>();
  for (const name of given) {
    let own = name;
    for (let n = 2; names.has(own) || (own !== name && given.includes(own)); n++) own = `${name}_${n}`;
    names.add(own);
  }
  return rows.map((row) => Object.fromEntries([...names].map((name, i) => [name, row[i]])));
}

async function asReader(client: pg.PoolClient, query: string): Promise<object[]> {
  await client.query(`begin read write; ${AS_READER}; set transaction read only`);
  const { rows } = await client.query(`select pg_temp.read_rows($1, 'shape') as row`, [query]);
  // This names and types the columns, and runs nothing.
  const { fields } = await client.query('fetch 0 from shape');
  const values = rows.map(({ row }) => {
    const texts = fieldsOf(row);
    return fields.map(({ dataTypeID }, i) => (texts[i] === null ? null : parserFor(dataTypeID)(texts[i])));
  });
  return namedRows(fields, values);
}

async function asOwnRole(client: pg.PoolClient, query: string): Promise<object[]> {
  await client.query('begin read only');
  // The extended protocol takes a single statement, so that none can follow a commit.
  const config = { text: query, queryMode: 'extended', rowMode: 'array' } as const;
  const { fields, rows } = await client.query(config);
  return namedRows(fields, rows);
}

/** A person's own query: one statement, which can change nothing, inside the database or outside it. */
export function runUserQuery(database: Database, query: string): Promise<object[]> {
  return database.disposable(async (client) => {
    const { rows } = await client.query('select rolsuper from pg_roles where rolname = session_user');
    return (rows[0].rolsuper ? asReader : asOwnRole)(client, query).catch((error) => {
      if (!(error instanceof pg.DatabaseError)) throw error;
      throw new EpirefitError(
        'settings',
        `Postgres refused the query: ${error.message}.`,
        error.code === NO_QUERY
          ? 'This command is read-only, and takes one statement that gives rows. For a file, add --format csv and redirect it.'
          : (error.hint ?? 'docs/reference.md lists the views.'),
      );
    });
  });
}
