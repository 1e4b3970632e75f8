import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { freePort, isListening } from '../src/runtime/embedded/processes.js';
import { temporalCli } from '../src/runtime/embedded/temporal-cli.js';
import { Database } from '../src/store/database.js';
import { cli, jsonOf, OWN_PROCESS, ok, startCli } from './support/cli.js';
import { current, feedOf, scratch, TODAY, write } from './support/files.js';
import { startFeedServer } from './support/server.js';

// As an agency would: a distribution's Postgres, a role that owns one database and no more, a Temporal server that
// somebody else runs, and a worker and a web server in processes of their own.

const PASSWORD = 'only-for-this-test';
const idOfPostgres = (flag) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
const account = process.getuid() === 0 ? { uid: idOfPostgres('-u'), gid: idOfPostgres('-g') } : undefined;
const postgres = (program, ...args) =>
  execFileSync(join(process.env.EPIREFIT_TEST_POSTGRES, program), ['-D', scratch('postgres/data'), ...args], {
    ...account,
    cwd: scratch('postgres'),
    stdio: 'ignore',
  });
const stops = [];
const { env } = process;
const feeds = await startFeedServer();

beforeAll(async () => {
  mkdirSync(scratch('postgres'));
  if (account) chownSync(scratch('postgres'), account.uid, account.gid);
  const port = await freePort();
  postgres(
    'initdb',
    '-U',
    'admin',
    `--pwfile=${write('password', PASSWORD)}`,
    '--auth=scram-sha-256',
    '--encoding=UTF8',
  );
  postgres('pg_ctl', 'start', '-w', '-l', 'log', '-o', `-p ${port} -h 127.0.0.1 -k ''`);
  stops.push(() => postgres('pg_ctl', 'stop', '-m', 'fast'));
  const admin = new Database(`postgres://admin:${PASSWORD}@127.0.0.1:${port}/postgres`);
  await admin.rows(`create role forecaster login password '${PASSWORD}'`);
  for (const name of ['forecasts', 'restored']) await admin.rows(`create database ${name} owner forecaster`);
  await admin.close();
  env.DATABASE_URL = `postgres://forecaster:${PASSWORD}@127.0.0.1:${port}/forecasts`;

  const temporalPort = await freePort();
  const flags = ['--headless', '--ip', '127.0.0.1', '--port', String(temporalPort), '--namespace', 'health'];
  const temporal = spawn((await temporalCli(() => undefined)).path, ['server', 'start-dev', ...flags], {
    stdio: 'ignore',
    env: { HOME: scratch(''), TEMPORAL_VERSION_CHECK_DISABLED: '1' },
  });
  stops.push(() => temporal.kill() && once(temporal, 'close'));
  while (!(await isListening(temporalPort))) await new Promise((resolve) => setTimeout(resolve, 200));
  Object.assign(env, { TEMPORAL_ADDRESS: `127.0.0.1:${temporalPort}`, TEMPORAL_NAMESPACE: 'health' });
});

afterAll(async () => {
  feeds.close();
  for (const stop of stops.reverse()) await stop();
});

it('migrates, keeps a schedule, answers, backs up and restores with no superuser and no embedded service', async () => {
  expect(await ok(['migrate'])).toContain('Applied 0001');
  const [worker, web] = [['worker'], ['serve', '--port', '0']].map((args) => startCli(args));
  stops.push(() => Promise.all([worker.stop(), web.stop()]));
  await Promise.all([worker.printed('Ready.'), web.printed('Ready.')]);
  const url = /API: (\S+)/.exec(web.stdout)[1];

  const region = ['Kent', '--population', '5000000', '--data', feeds.serve('/kent.csv', feedOf(current(90)))];
  await ok(['schedule', 'create', ...region, '--every', '2s']);
  await worker.printed('run finished');
  await ok(['schedule', 'pause', 'Kent']);
  expect((await fetch(`${url}/readyz`)).status).toBe(200);
  expect(await (await fetch(`${url}/regions/kent`)).text()).toContain(TODAY);

  const query = `select region, state, as_of, rolsuper, version() like '%Debian%' as debian from region_status, pg_roles where rolname = user`;
  const expected = [{ region: 'kent', state: 'ok', as_of: TODAY, rolsuper: false, debian: true }];
  expect(await jsonOf(['sql', query])).toEqual(expected);
  expect(await cli(['doctor', '--feeds'], OWN_PROCESS)).toMatchObject({ code: 0 });

  await ok(['backup', scratch('backup.gz')]);
  const elsewhere = { DATABASE_URL: env.DATABASE_URL.replace(/\w+$/, 'restored') };
  await ok(['restore', scratch('backup.gz')], elsewhere);
  expect(await jsonOf(['sql', query], elsewhere)).toEqual(expected);
  expect(existsSync(process.env.EPIREFIT_HOME)).toBe(false);
});
