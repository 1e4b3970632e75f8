import { readdirSync, readFileSync } from 'node:fs';
import { codeOf, EpirefitError } from '../base/errors.js';
import { hashOf } from '../base/hash.js';
import { packagePath, VERSION } from '../base/package.js';
import type { Sql } from './database.js';

// The views in views/, and the functions that they call. They are replaced in place, so whatever a user has built on one
// or granted on it is never touched.

export const VIEWS_TABLE = 'public.epirefit_views';
/** Postgres's codes for a view whose columns, and a function whose result, cannot be replaced in place. */
const OTHER_SHAPE = ['42P16', '42P13'];
const NAME_IS_TAKEN = ['42P07', '42723'];
/** Those that a user may have set on a view, such as security_barrier. Replacing the view would reset them. */
const OPTIONS = `'with (' || array_to_string(reloptions, ', ') || ')'`;

interface Named {
  kind: string;
  /** With its schema and, for a function, its arguments. */
  name: string;
}

export interface Definition extends Named {
  text: string;
  hash: string;
}

export interface AppliedView extends Named {
  /** Null while it is detached. */
  hash: string | null;
  /** The release that applied it. */
  version: string | null;
}

/** The definitions in some files' text. Each begins a line with "create", and follows all those that it reads. */
export function definitionsIn(files: string): Definition[] {
  return files
    .replace(/^--.*$/gm, '')
    .split(/^(?=create )/m)
    .map((text) => text.trim())
    .filter(Boolean)
    .map((text) => {
      const [, kind, name] = /^create (view|function) (\w+\.\w+(?:\(.*?\))?)/s.exec(text) ?? [];
      if (!name) throw new Error(`In views/, write "create view SCHEMA.NAME" or a function's like, not: ${text}`);
      return { kind, name, text, hash: hashOf(text) };
    });
}

export function shippedViews(): Definition[] {
  const files = readdirSync(packagePath('views')).filter((file) => file.endsWith('.sql'));
  return definitionsIn(
    files
      .sort()
      .map((file) => readFileSync(packagePath('views', file), 'utf8'))
      .join('\n'),
  );
}

export function appliedViews(sql: Sql): Promise<AppliedView[]> {
  return sql.rows(`select kind, name, hash, version from ${VIEWS_TABLE}`);
}

export function areCurrent(applied: readonly AppliedView[], wanted: readonly Definition[]): boolean {
  return applied.length === wanted.length && wanted.every(({ hash }) => applied.some((one) => one.hash === hash));
}

/**
 * Leaves each view its columns and nothing to read, so that any table, and any other view, is free to change. The caller
 * applies the views again before its transaction ends.
 */
export async function detachViews(sql: Sql): Promise<void> {
  const shells = await sql.rows<{ statement: string }>(
    `with detached as (update ${VIEWS_TABLE} set hash = null returning kind, name)
     select format('create or replace view %s %s as select %s where false', name, ${OPTIONS}, (
       select string_agg(format('null::%s %s as %I', format_type(atttypid, atttypmod),
         'collate ' || nullif(attcollation, 0)::regcollation, attname), ', ' order by attnum)
       from pg_attribute where attrelid = view.oid)) as statement
     from detached join pg_class view on oid = case kind when 'view' then to_regclass(name) end order by name`,
  );
  await sql.rows(shells.map(({ statement }) => statement).join(';'));
}

interface Grant {
  privilege: string;
  role: string;
  isPassable: boolean;
  column: string | null;
}

function grantsOn(sql: Sql, { kind, name }: Named): Promise<Grant[]> {
  const lists =
    kind === 'view'
      ? `select null, relacl, relowner from pg_class where oid = $1::regclass union all
         select quote_ident(attname), attacl, relowner from pg_attribute join pg_class on oid = attrelid where oid = $1::regclass`
      : `select null, coalesce(proacl, acldefault('f', proowner)), proowner from pg_proc
         where pronamespace::regnamespace || '.' || proname = split_part($1, '(', 1)`;
  return sql.rows(
    `select privilege_type as privilege, is_grantable as "isPassable", part as column,
       case grantee when 0 then 'public' else grantee::regrole::text end as role
     from (${lists}) granted (part, acl, owner), aclexplode(acl) where grantee <> owner`,
    [name],
  );
}

/** Drops one and makes it anew, with the grants that it had. Postgres refuses if anything of a user's depends on it. */
async function remake(sql: Sql, definition: Definition, text: string): Promise<void> {
  const { kind, name } = definition;
  const target = kind === 'view' ? name : `function ${name}`;
  const before = await grantsOn(sql, definition);
  await sql.rows(`drop ${kind} ${name}; ${text}`);
  // Default privileges may give a role what had been taken from it.
  for (const { role } of await grantsOn(sql, definition)) await sql.rows(`revoke all on ${target} from ${role}`);
  const columns = await sql.rows<{ name: string }>(
    'select quote_ident(attname) as name from pg_attribute where attrelid = to_regclass($1)',
    [name.replace(/\(.*/s, '')],
  );
  for (const { privilege, role, isPassable, column } of before)
    if (!column || columns.some((one) => one.name === column))
      await sql.rows(
        `grant ${privilege} ${column ? `(${column})` : ''} on ${target} to ${role} ${isPassable ? 'with grant option' : ''}`,
      );
}

async function replace(sql: Sql, definition: Definition, options: string): Promise<void> {
  const text = definition.text.replace(/^create (\w+ \S+)/, (_, head) => `create or replace ${head} ${options}`);
  await sql.rows(`savepoint view; ${text}; release view`).catch(async (error) => {
    if (!OTHER_SHAPE.includes(codeOf(error) ?? '')) throw error;
    await sql.rows('rollback to view; release view');
    await remake(sql, definition, text);
  });
}

async function create(sql: Sql, { kind, name, text }: Definition): Promise<void> {
  await sql.rows(text).catch((error) => {
    if (!NAME_IS_TAKEN.includes(codeOf(error) ?? '')) throw error;
    throw new EpirefitError(
      'settings',
      `The database was not migrated, since this release has a ${kind} ${name}, and something of yours has that name.`,
      'Rename yours, and run "epirefit migrate".',
    );
  });
}

/** Makes the database's views and functions those that are wanted, in the caller's transaction. */
export async function applyViews(sql: Sql, wanted: readonly Definition[]): Promise<void> {
  await detachViews(sql);
  const present = await sql.rows<Named & { options: string | null }>(
    `select kind, name, ${OPTIONS} as options
     from ${VIEWS_TABLE} left join pg_class on oid = case kind when 'view' then to_regclass(name) end`,
  );
  for (const { kind, name } of present)
    if (!wanted.some((one) => one.name === name)) await sql.rows(`drop ${kind} if exists ${name}`);
  for (const definition of wanted) {
    const own = present.find(({ name }) => name === definition.name);
    await (own ? replace(sql, definition, own.options ?? '') : create(sql, definition));
  }
  await sql.rows(`delete from ${VIEWS_TABLE}`);
  await sql.rows(`insert into ${VIEWS_TABLE} select * from json_populate_recordset(null::${VIEWS_TABLE}, $1)`, [
    JSON.stringify(wanted.map(({ kind, name, hash }) => ({ kind, name, hash, version: VERSION }))),
  ]);
}
