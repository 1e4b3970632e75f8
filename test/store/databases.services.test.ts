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
  await ok(['backup', scratch('backup.gz')]);
  expect(statSync(scratch('backup.gz')).mode & 0o777).toBe(0o600);

  const env = { EPIREFIT_HOME: scratch('new-home') };
  const restored = await connect({ home: env.EPIREFIT_HOME });
  try {
    await ok(['restore', scratch('backup.gz')], env);
    expect(await everything((await ok(['url'], env)).trim())).toEqual(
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
