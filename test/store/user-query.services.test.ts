import { chmodSync, mkdirSync, readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Database } from '../../src/store/database.js';
import { runUserQuery } from '../../src/store/user-query.js';
import { cli, jsonOf } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ worker: false });
const query = async (text) => runUserQuery(await stack.services.database(), text);
const open = scratch('open');
mkdirSync(open);
chmodSync(open, 0o777);

it.each([
  `copy (select 1) to '${open}/copied'`,
  `copy (select 1) to program 'touch ${open}/ran'`,
  `do $$ begin copy (select 1) to '${open}/block'; end $$`,
  `select pg_read_file('PG_VERSION')`,
  `select lo_export(lo_from_bytea(0, 'x'), '${open}/object')`,
  `select set_config('role', session_user, true), query_to_xml('select pg_read_file(''PG_VERSION'')', true, true, '')`,
  `select set_config('session_authorization', session_user, true)`,
  `select 1; copy (select 1) to '${open}/second'`,
  `alter system set work_mem = '5MB'`,
  'select pg_reload_conf()',
  'delete from refit.regions returning id',
  'create table mine as select 1',
])("refuses a superuser's %s", async (text) => {
  await expect(query(text)).rejects.toMatchObject({ kind: 'settings' });
  expect(readdirSync(open)).toEqual([]);
});

it('gives the rows that the query itself would, of every type and however they are spelt', async () => {
  const text = `select n, '' as empty, null::text as nothing, E'a,"b" (c)\\\\ \\n' as odd, 0.1::float8 + 0.2 as sum, 2::bigint as big, true as yes,
    date '2024-02-29' as day, timestamptz '2024-01-01 12:00+02' as at, '{"a": ["\\"", 1]}'::jsonb as json, array['x,y', null] as list
    from generate_series(1, 3) n order by n desc; -- A comment.`;
  expect(await query(text)).toEqual(await stack.sql(text));
  expect([await query('select null as one'), await query('select 1 where false')]).toEqual([[{ one: null }], []]);
});

it('loses no column that shares its name with another', async () =>
  expect(await query('select 1 as a, 2 as a, 3 as a_2, 4 as a')).toEqual([{ a: 1, a_3: 2, a_2: 3, a_4: 4 }]));

it('reads the views and the private tables, and explains and shows', async () => {
  await stack.add('kent', '');
  expect(await jsonOf(['sql', 'select region from region_status union all select id from refit.regions'])).toEqual([
    { region: 'kent' },
    { region: 'kent' },
  ]);
  expect(await query('explain select 1')).toEqual([{ 'QUERY PLAN': expect.stringContaining('Result') }]);
  expect(await query('show jit')).toEqual([{ jit: 'off' }]);
  expect((await cli(['sql', 'copy (select 1) to stdout'])).stderr).toContain('--format csv');
});

it("runs another role's query with that role's rights, and read-only", async () => {
  await stack.sql(
    `create role clerk login password 'only-for-this-test'; create table theirs (n integer); grant all on theirs to clerk`,
  );
  const url = Object.assign(new URL((await stack.services.database()).url), {
    username: 'clerk',
    password: 'only-for-this-test',
  });
  const database = new Database(url.href);
  expect(await runUserQuery(database, 'select count(*), count(*) + 1 as count from theirs')).toEqual([
    { count: 0, count_2: 1 },
  ]);
  await expect(runUserQuery(database, 'insert into theirs values (1)')).rejects.toThrow('read-only');
  await expect(runUserQuery(database, 'select from refit.regions')).rejects.toThrow('permission denied');
  await database.close();
});
