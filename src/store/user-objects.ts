import { messageOf } from '../base/errors.js';
import type { Sql } from './database.js';
import { ownNames } from './migrate.js';

// What a user has made in epirefit's database, read from Postgres's catalog.

/** A view, with all that it takes to make it again. The names are quoted. */
export interface UserView {
  name: string;
  schema: string;
  query: string;
  options: string | null;
  comment: string | null;
  /** Null if it belongs to the role that epirefit uses. */
  owner: string | null;
}

interface Item {
  type: string;
  identity: string;
  /** The table or view that it is a part of, as a trigger is; null if it stands in a schema by itself. */
  parent: string | null;
}

interface Catalog {
  items: Item[];
  views: UserView[];
  /** The roles that have been granted anything. */
  roles: string[];
}

/** All but Postgres's own objects, the members of extensions, and what is only the inside of another object. */
const ITEMS = `select distinct on (object.type, object.identity) object.type, object.identity,
    case when refclassid = 'pg_class'::regclass then refobjid::regclass::text end as parent
  from pg_depend own, pg_identify_object(classid, objid, objsubid) object
  where objid >= 16384 and (deptype = 'a' or deptype = 'n' and (refclassid = 'pg_namespace'::regclass or objsubid > 0))
    and object.identity !~ '(^| )pg_(temp|toast)'
    and not exists (select from pg_depend whole where (whole.classid, whole.objid) = (own.classid, own.objid) and whole.deptype in ('e', 'i'))
  order by object.type, object.identity, deptype`;

const VIEWS = `select oid::regclass::text as name, relnamespace::regnamespace::text as schema, pg_get_viewdef(oid) as query,
    array_to_string(reloptions, ', ') as options, quote_literal(obj_description(oid, 'pg_class')) as comment,
    nullif(relowner::regrole::text, quote_ident(current_user)) as owner
  from pg_class where relkind = 'v' and oid::regclass::text = any($1) order by 1`;

const ROLES = `select distinct case grantee when 0 then 'public' else grantee::regrole::text end as role
  from (
    select relacl, relowner from pg_class where oid::regclass::text = any($1)
    union all
    select attacl, relowner from pg_class join pg_attribute on attrelid = oid
    where attacl is not null and not attisdropped and oid::regclass::text = any($1)
    union all
    select nspacl, nspowner from pg_namespace where nspname = 'refit'
  ) granted (acl, owner), aclexplode(acl) where grantee <> owner order by 1`;

/** Whether a table, view or function is epirefit's. */
function isOurs(identity: string, names: ReadonlySet<string>): boolean {
  return names.has(identity.replace(/\(.*/, '').replaceAll('"', ''));
}

async function catalogOf(sql: Sql, ours: ReadonlySet<string>): Promise<Catalog> {
  // With no schema on the path, Postgres spells every name out.
  await sql.rows(`set local search_path = ''`);
  const items = await sql.rows<Item>(ITEMS);
  const identities = items.map(({ identity }) => identity);
  const views = await sql.rows<UserView>(VIEWS, [identities.filter((identity) => !isOurs(identity, ours))]);
  const roles = (await sql.rows<{ role: string }>(ROLES, [identities])).map(({ role }) => role);
  await sql.rows('set local search_path to default');
  return { items, views, roles };
}

const labelOf = ({ type, identity }: Item): string => `${type} ${identity}`;

/** Postgres names epirefit's own indexes, constraints, defaults and sequences, so only these parts can be told from them. */
const NAMED_PART = /^(trigger|policy|rule) |^index .*(?<!_idx\d*)$/;

/** The user's views, and the names of all else that is the user's. Call it in a transaction. */
export async function userObjects(sql: Sql): Promise<{ views: UserView[]; others: string[] }> {
  const ours = await ownNames(sql);
  const { items, views, roles } = await catalogOf(sql, ours);
  const isKept = (name: string): boolean => isOurs(name, ours) || views.some((view) => view.name === name);
  const others = items.filter((item) =>
    item.parent
      ? isKept(item.parent) &&
        NAMED_PART.test(labelOf(item)) &&
        !ours.has(item.identity.split(' on ')[0]) &&
        !isKept(item.identity)
      : !isKept(item.identity),
  );
  return { views, others: [...others.map(labelOf), ...roles.map((role) => `the grants to ${role}`)] };
}

/** Gives the cause if it cannot. A view reads with its owner's rights, so it never passes to another owner. */
async function createView(sql: Sql, view: UserView): Promise<string | undefined> {
  const { name, schema, query, options, comment, owner } = view;
  await sql.rows('savepoint user_view');
  try {
    await sql.rows(`create schema if not exists ${schema}`);
    await sql.rows(`create view ${name} ${options ? `with (${options})` : ''} as ${query}`);
    if (comment) await sql.rows(`comment on view ${name} is ${comment}`);
    if (owner) await sql.rows(`alter view ${name} owner to ${owner}`);
    return undefined;
  } catch (error) {
    await sql.rows('rollback to user_view');
    return messageOf(error);
  } finally {
    await sql.rows('release user_view');
  }
}

type Unmade = UserView & { cause: string };

/** Makes views, each after those that it reads, and gives those that cannot be made. */
async function createViews(sql: Sql, views: readonly UserView[]): Promise<Unmade[]> {
  const unmade: Unmade[] = [];
  for (const view of views) {
    const cause = await createView(sql, view);
    if (cause) unmade.push({ ...view, cause });
  }
  return unmade.length < views.length ? createViews(sql, unmade) : unmade;
}

/** Makes those of some views that the database does not have just so, and gives those that cannot be made. */
export async function addViews(sql: Sql, views: readonly UserView[]): Promise<Unmade[]> {
  const present = (await catalogOf(sql, await ownNames(sql))).views;
  return createViews(
    sql,
    views.filter(({ name, query }) => !present.some((view) => view.name === name && view.query === query)),
  );
}
