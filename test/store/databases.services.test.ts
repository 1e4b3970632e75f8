import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { connect as connectTcp, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { TLSSocket } from 'node:tls';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { packagePath } from '../../src/base/package.js';
import { connect } from '../../src/index.js';
import { Database, together } from '../../src/store/database.js';
import { migrate } from '../../src/store/migrate.js';
import { cli, jsonOf, ok } from '../support/cli.js';
import { scratch, write } from '../support/files.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ embedded: true });

/** A new database on the same server, as the settings of a command. */
async function database(name, change = {}) {
  await stack.sql(`create database ${name}`);
  return {
    DATABASE_URL: Object.assign(new URL((await stack.services.database()).url), { pathname: name, ...change }).href,
  };
}

async function everything(url) {
  const opened = new Database(url);
  const tables = await opened.rows(
    `select table_schema || '.' || table_name as name from information_schema.tables where table_schema = 'refit' order by 1`,
  );
  const rows = await Promise.all(
    tables.map(({ name }) => opened.rows(`select md5(t::text) from ${name} t order by 1`)),
  );
  await opened.close();
  return rows;
}

it('backs up, and restores every row into new embedded services that then run on', async () => {
  await stack.client.addRegion(packagePath('examples/demo/region.yaml'));
  await stack.client.backfill('demo', { from: '2024-05-01', to: '2024-05-01' });
  await stack.client.run('demo');
  await stack.add('broken', '<html>\n\\.\n', { name: 'Tab\\t "São" \'Paulo\'' });
  await stack.client.run('broken').catch(() => undefined);
  await stack.client.schedule('demo');
  expect(await cli(['backup', scratch('backup.gz')])).toMatchObject({ code: 0, stderr: '' });
  expect(statSync(scratch('backup.gz')).mode & 0o777).toBe(0o600);

  const env = { EPIREFIT_HOME: scratch('new-home') };
  const restored = await connect({ home: env.EPIREFIT_HOME });
  try {
    await ok(['restore', scratch('backup.gz')], env);
    expect(await everything((await ok(['url', '--password'], env)).trim())).toEqual(
      await everything((await stack.services.database()).url),
    );
    expect(await restored.run('demo', { force: true })).toMatchObject({ outcome: 'published', runId: 4 });
    expect((await cli(['restore', scratch('backup.gz')], env)).stderr).toContain('has regions already');
  } finally {
    await restored.close();
  }
});

it('restores nothing of a file that is cut off, of another kind or from a later version', async () => {
  const env = await database('damaged');
  const packed = readFileSync(scratch('backup.gz'));
  const text = gunzipSync(packed).toString();
  for (const [content, cause] of [
    [packed.subarray(0, -100), 'not a whole backup'],
    [gzipSync(text.slice(0, text.lastIndexOf('"refit.'))), 'not a whole backup'],
    ['date,cases\n', 'not a whole backup'],
    [gzipSync(text.replace('"0001_tables"', '"0001_tables","9999_later"')), 'from a later epirefit'],
  ])
    expect(await cli(['restore', write('bad.gz', content)], env)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(cause),
    });
  expect(await jsonOf(['status'], env)).toEqual([]);
  expect((await cli(['backup', scratch('no/such.gz')])).stderr).toContain('cannot be written');
});

it("keeps a user's views in a backup and through a restore, and names all else of theirs", async () => {
  await stack.sql(`create role analyst; create schema "My own";
    create view "My own".z with (security_barrier) as select region, as_of from runs;
    comment on view "My own".z is 'It''s mine';
    create view a as select count(*) as runs from "My own".z;
    create table refit.notes (id serial primary key, note text); insert into refit.notes (note) values ('a note');
    create view noted as select note from refit.notes;
    create materialized view frozen as select * from a;
    create function twice(n integer) returns integer return 2 * n;
    create index by_error on refit.runs (error);
    create view theirs as select region from runs; alter view theirs owner to analyst;
    grant select on runs to analyst`);
  const others = [
    'function public.twice(integer)',
    'index refit.by_error',
    'materialized view public.frozen',
    'table refit.notes',
    'the grants to analyst',
  ];
  const named = ({ stderr }) => stderr.trim().split('\n  ').slice(1);
  const saved = await cli(['backup', scratch('own.gz')]);
  expect([saved.stdout, named(saved)]).toEqual([expect.stringContaining('and 4 view(s)'), others]);

  const env = await database('inhabited');
  const target = new Database(env.DATABASE_URL);
  await migrate(target);
  await target.rows(`alter default privileges in schema public grant select on tables to analyst;
    create view y as select region from region_status; create view b as select count(*) as regions from y;
    revoke select on y from analyst; grant select (region) on runs to analyst;
    create materialized view cached as select * from b; create table mine (region text references refit.regions)`);
  const restored = await cli(['restore', scratch('own.gz')], env);
  expect(named(restored).slice(0, 6)).toEqual([
    ...others,
    expect.stringMatching(/^view public.noted .*does not exist.*SELECT note/s),
  ]);
  expect(
    await target.rows(`select runs, regions, obj_description(oid) as comment, reloptions, (select regions from cached) as cached,
      (select count(*) from pg_constraint where conname = 'mine_region_fkey') as keys,
      (select viewowner from pg_views where viewname = 'theirs'),
      array[has_table_privilege('analyst', 'b', 'select'), has_column_privilege('analyst', 'runs', 'region', 'select'),
        has_table_privilege('analyst', 'y', 'select'), has_table_privilege('analyst', 'runs', 'select')] as may
      from a, b, pg_class where relname = 'z'`),
  ).toEqual([
    {
      runs: 3,
      regions: 2,
      cached: 0,
      keys: 1,
      comment: "It's mine",
      reloptions: ['security_barrier=true'],
      viewowner: 'analyst',
      may: [true, true, false, false],
    },
  ]);
  await target.close();
});

it('reads dates rightly under another DateStyle', async () => {
  const env = await database('european');
  await stack.sql(`alter database european set datestyle = 'SQL, DMY'`);
  await ok(['restore', scratch('backup.gz')], env);
  expect(await jsonOf(['runs', 'demo'], env)).toEqual(await stack.client.runs('demo'));
});

it('says in one line that a role may not migrate', async () => {
  await stack.sql(`create role visitor login password 'only-for-this-test'`);
  const role = { username: 'visitor', password: 'only-for-this-test' };
  const existing = { DATABASE_URL: Object.assign(new URL((await stack.services.database()).url), role).href };
  for (const env of [await database('forbidden', role), existing])
    expect(await cli(['migrate'], env)).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^error: .*role may not.*CREATE on the database.*\n$/),
    });
});

it('says how to mend a self-signed certificate, and both remedies work', async () => {
  const [key, cert] = [scratch('key.pem'), scratch('cert.pem')];
  execFileSync(
    'openssl',
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-subj', '/CN=localhost', '-keyout', key, '-out', cert],
    { stdio: 'ignore' },
  );
  const url = new URL((await stack.services.database()).url);
  const port = Number(url.port);
  // Postgres's side of the handshake, in front of the embedded server.
  const server = createServer((socket) =>
    socket.once('data', () => {
      socket.write('S');
      const secure = new TLSSocket(socket, { isServer: true, key: readFileSync(key), cert: readFileSync(cert) });
      pipeline(secure, connectTcp(port, '127.0.0.1'), secure, () => undefined);
    }),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const attempt = (search) =>
    cli(['migrate'], {
      DATABASE_URL: Object.assign(url, { hostname: 'localhost', port: server.address().port, search }).href,
    });
  expect((await attempt('sslmode=require')).stderr).toMatch(
    /error: .*self.signed.*sslrootcert=FILE.*uselibpqcompat=true/,
  );
  for (const search of ['sslmode=require&uselibpqcompat=true', `sslmode=verify-full&sslrootcert=${cert}`])
    expect(await attempt(search)).toMatchObject({ code: 0, stderr: '' });
  server.close();
});

it('sends reads together as one statement, each with its own values and order, and a later one alone', async () => {
  const opened = await stack.services.database();
  const sent = [];
  const counted = { rows: (...given) => sent.push(given) && opened.rows(...given) };
  const found = await together(counted, (each) => [
    each.rows('select n from generate_series($1::integer, $2::integer) n order by n desc', [1, 3]),
    each.rows('select $2::text as text, $1::date as date', ['2024-02-29', `it's $1`]),
    each.rows('select where false').then((none) => each.rows('select $1::integer as count', [none.length])),
  ]);
  expect(found).toEqual([[{ n: 3 }, { n: 2 }, { n: 1 }], [{ text: `it's $1`, date: '2024-02-29' }], [{ count: 0 }]]);
  expect(sent).toHaveLength(2);
});
