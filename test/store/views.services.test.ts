import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { packagePath } from '../../src/base/package.js';
import { Database } from '../../src/store/database.js';
import { migrate, newerSchema, shippedMigrations } from '../../src/store/migrate.js';
import { applyViews, definitionsIn, detachViews, shippedViews } from '../../src/store/views.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ worker: false });

/** The shipped views, and some more. */
const plus = (text) => [...shippedViews(), ...definitionsIn(text)];
const FIRST = plus(`create function refit.twice(n integer) returns integer language sql as 'select 2 * n';
create view refit.named as select id, refit.twice(1) as two from refit.regions;
create view public.names as select id, two from refit.named;`);

let count = 0;

/** A migrated database with a region, and a role of its own. */
async function inhabited() {
  const role = `${process.env.TEMPORAL_NAMESPACE}_${count++}`;
  await stack.sql(`create database ${role}`);
  await stack.sql(`create role ${role} login password 'only-for-this-test'`);
  const url = (await stack.services.database()).url.replace(/\w+$/, role);
  const database = new Database(url);
  const asRole = new Database(Object.assign(new URL(url), { username: role, password: 'only-for-this-test' }).href);
  onTestFinished(() => Promise.all([database.close(), asRole.close()]));
  await migrate(database, FIRST);
  await database.rows(`insert into refit.regions (id, definition) values ('kent', '{"timeZone": "UTC"}')`);
  return { database, role, asRole };
}

it('defines each view once, after all that it reads, and in no migration since', async () => {
  const names = shippedViews().map(({ name }) => name.replace(/\(.*/s, ''));
  expect(new Set(names).size).toBe(names.length);
  for (const migration of shippedMigrations().filter((name) => name > '0025')) {
    const text = readFileSync(packagePath('migrations', `${migration}.sql`), 'utf8');
    expect(text, migration).not.toMatch(new RegExp(`create (or replace )?view|\\b(${names.join('|')})\\b`));
  }
  const { database } = await inhabited();
  for (const { kind, name } of FIRST) await database.rows(`drop ${kind} if exists ${name} cascade`);
  await database.rows(FIRST.map(({ text }) => text).join('\n'));
  expect(await database.rows('select region from region_status')).toEqual([{ region: 'kent' }]);
});

it('applies an edit once, and keeps all that users have built on the views or granted on them', async () => {
  const { database, role, asRole } = await inhabited();
  await database.rows(`create view mine as select * from names; alter view mine owner to ${role};
    create materialized view frozen as select * from names; create index on frozen (id);
    create function counted() returns bigint return (select sum(two) from names);
    comment on view names is 'Mine'; alter view names set (security_barrier);
    grant select on names to ${role}; grant select (id, two) on refit.named to ${role} with grant option;
    revoke execute on function refit.twice from public; grant execute on function refit.twice to ${role};
    alter default privileges in schema refit grant select on tables to ${role}`);
  const edited = plus(`create function refit.twice(n integer) returns bigint language sql as 'select 2 * n';
create view refit.named as select refit.twice(2)::integer as four, id from refit.regions;
create view public.names as select id, four as two, 'new' as added from refit.named;`);
  const both = await Promise.all([migrate(database, edited), migrate(database, edited)]);
  expect(both.flat()).toEqual(['the views']);
  expect(await asRole.rows('select * from mine')).toEqual([{ id: 'kent', two: 4 }]);
  expect(
    await database.rows(
      `select two, counted(), obj_description(oid) as comment, reloptions, array[
         has_column_privilege($1, 'refit.named', 'id', 'select with grant option'), has_table_privilege($1, 'refit.named', 'select'),
         has_function_privilege($1, 'refit.twice(integer)', 'execute'), has_function_privilege('public', 'refit.twice(integer)', 'execute')] as may
       from frozen, pg_class where relname = 'names'`,
      [role],
    ),
  ).toEqual([
    { two: 2, counted: 4, comment: 'Mine', reloptions: ['security_barrier=true'], may: [true, false, true, false] },
  ]);
});

it('lets a migration retype and drop the columns that views read, and drops a view that has gone', async () => {
  const { database } = await inhabited();
  await database.transaction(async (sql) => {
    await detachViews(sql);
    await sql.rows(`alter table refit.flags alter size type real, drop explanation;
      alter table refit.flags add explanation text`);
    await applyViews(sql, shippedViews());
  });
  expect(
    await database.rows(`select region, to_regclass('names') as names, to_regproc('refit.twice') from region_status`),
  ).toEqual([{ region: 'kent', names: null, to_regproc: null }]);
});

it.each([
  [
    'loses a column',
    plus('create view public.names as select id from refit.regions;'),
    /view mine depends on.*drop them/s,
  ],
  ['is removed', shippedViews(), /view mine depends on view names.*drop them/s],
  [
    "takes a user's name",
    [...FIRST, ...definitionsIn('create view public.mine as select 1;')],
    /public.mine.*Rename yours/s,
  ],
])('changes nothing, and gives the remedy, where a view %s', async (_, views, message) => {
  const { database } = await inhabited();
  await database.rows('create view mine as select * from names');
  await expect(migrate(database, views)).rejects.toThrow(message);
  expect(await database.rows('select * from mine')).toEqual([{ id: 'kent', two: 2 }]);
  await database.rows('drop view mine');
  expect(await migrate(database, views)).toEqual(['the views']);
});

it.each([
  `update epirefit_views set version = '10.0.0'`,
  `insert into epirefit_migrations (name, run_on) values ('9999_later', now())`,
])("leaves a later release's views alone, and knows that it is the older: %s", async (later) => {
  const { database } = await inhabited();
  expect(await newerSchema(database)).toBeUndefined();
  await database.rows(later);
  expect([await migrate(database), await database.rows('select id from names')]).toEqual([[], [{ id: 'kent' }]]);
  expect((await newerSchema(database)).message).toMatch(/newer than this one.*(10\.0\.0|9999_later)/);
});

it('lets a read-only role read, and tells it when the views are due', async () => {
  const { database, role, asRole } = await inhabited();
  await database.rows(`grant select on all tables in schema public to ${role}`);
  expect(await migrate(asRole, FIRST)).toEqual([]);
  await expect(migrate(asRole)).rejects.toThrow(/needs migrating, and this role may not.*epirefit migrate/s);
  await database.rows(`revoke select on epirefit_views from ${role}`);
  expect([await migrate(asRole), await asRole.rows('select region from region_status')]).toEqual([
    null,
    [{ region: 'kent' }],
  ]);
});
