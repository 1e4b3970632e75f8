import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection } from '@temporalio/client';
import pg from 'pg';
import { afterAll, expect, it, vi } from 'vitest';
import { range } from '../../src/base/numbers.js';
import { isListening } from '../../src/runtime/embedded/processes.js';
import { StateFolder } from '../../src/runtime/embedded/state.js';
import { temporalCli } from '../../src/runtime/embedded/temporal-cli.js';
import { cli, jsonOf, OWN_PROCESS, ok, startCli, startNode, up } from '../support/cli.js';
import { feedOf, scratch, wave, write } from '../support/files.js';
import { hang, startFeedServer } from '../support/server.js';

const state = new StateFolder(process.env.EPIREFIT_HOME);
const feeds = await startFeedServer();
afterAll(() => feeds.close());

const listening = (folder = state) =>
  Promise.all([folder.read().postgres.port, folder.read().temporal.port].map(isListening));
const databaseUrl = () =>
  `postgres://epirefit:${state.read().postgres.password}@127.0.0.1:${state.read().postgres.port}/postgres`;
const add = (id, ...route) =>
  ok([
    'region',
    'add',
    id,
    '--pathogen',
    'covid-19',
    '--population',
    '5000000',
    '--time-zone',
    'America/Sao_Paulo',
    '--data',
    feeds.serve(`/${id}`, ...route),
  ]);

async function sql(text) {
  const client = new pg.Client(databaseUrl());
  await client.connect();
  return (await client.query(text).finally(() => client.end())).rows;
}
const published = (region) =>
  sql(`select as_of::text from runs where region = '${region}' and status = 'published' order by as_of`).then((rows) =>
    rows.map(({ as_of }) => as_of),
  );

async function schedule(id) {
  const connection = await Connection.connect({ address: `127.0.0.1:${state.read().temporal.port}` });
  return new Client({ connection }).schedule
    .getHandle(`epirefit/schedule/${id}`)
    .describe()
    .catch(() => undefined)
    .finally(() => connection.close());
}

it('starts both services for one command, stops them cleanly, and keeps the data', async () => {
  expect(await ok(['demo'], OWN_PROCESS)).toMatch(/simulated.*^beta .*^publish +published.*Forecast for demo.*Next:/ms);
  expect(await listening()).toEqual([false, false]);
  expect(existsSync(state.path('postgres/data/postmaster.pid'))).toBe(false);
  expect(statSync(state.path('services.json')).mode & 0o777).toBe(0o600);
  expect(await ok(['demo'])).toContain('unchanged');
});

it('stops the services though a full disk has left an empty lease', async () => {
  writeFileSync(state.path('leases', '4194000-full-disk'), '');
  await ok(['status']);
  expect([await listening(), readdirSync(state.path('leases'))]).toEqual([[false, false], []]);
});

it("runs behind a proxy, and keeps Temporal's file", async () => {
  const proxy = new URL(feeds.serve('/', '')).origin;
  const { code, stderr } = await cli(['run', 'demo'], {
    https_proxy: proxy,
    http_proxy: proxy,
    no_proxy: '',
    NO_PROXY: '',
  });
  expect([code, stderr.includes('.old')]).toEqual([0, false]);
});

it('lets commands that overlap share the services', async () => {
  const results = await Promise.all(
    [['run', 'demo', '--force'], ['status'], ['parameters', 'demo'], ['run', 'demo', '--as-of', '2024-05-01']].map(
      (args) => cli(args, OWN_PROCESS),
    ),
  );
  expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
  expect(await listening()).toEqual([false, false]);
});

it("keeps a schedule, in the region's time zone, through a restart and the loss or upgrade of Temporal's file", async () => {
  await add('daily', feedOf(wave(), 100));
  await ok(['schedule', 'create', 'daily', '--at', '07:30']);
  await ok(['schedule', 'pause', 'daily']);
  const mishaps = {
    restart: () => undefined,
    loss: () => rmSync(state.path('temporal'), { recursive: true }),
    upgrade: () => state.write({ temporal: { ...state.read().temporal, version: '1.5.1' } }),
    damage: () => writeFileSync(state.path('temporal/temporal.db'), 'not a database'.repeat(1000)),
  };
  for (const [name, mishap] of Object.entries(mishaps)) {
    mishap();
    const running = await up();
    expect(await schedule('daily'), name).toMatchObject({
      state: { paused: true },
      spec: { timezone: 'America/Sao_Paulo', calendars: [{ hour: [{ start: 7 }], minute: [{ start: 30 }] }] },
    });
    expect(/which is now .*\.old/.test(running.stderr), name).toBe(['upgrade', 'damage'].includes(name));
    expect(await running.stop()).toBe(0);
  }
  expect(readdirSync(state.path('temporal')).filter((file) => file.endsWith('.old'))).toHaveLength(2);
  expect(await jsonOf(['schedule', 'list'])).toMatchObject([{ id: 'daily', at: '07:30', paused: true }]);
});

it("makes up a day missed while everything was down, with Temporal's file lost", async () => {
  let running = await up();
  await sql(`update refit.schedules set paused = false, set_at = '2020-01-01', fired_at = now() - interval '2 days'`);
  await running.stop();
  rmSync(state.path('temporal'), { recursive: true });
  running = await up();
  await expect.poll(() => published('daily')).toEqual(['2021-04-10']);
  await running.stop();
});

it("makes up a daily firing and an interval's, missed while everything was down, with Temporal's file kept", async () => {
  feeds.serve('/daily', feedOf(wave(), 101));
  // With the services up the commands are quick, so that even a busy machine is down again before the firing.
  const before = await up();
  await add('interval', feedOf(wave(), 100));
  const due = new Date(Math.ceil((Date.now() + 40_000) / 60_000) * 60_000);
  await ok([
    'schedule',
    'create',
    'daily',
    '--at',
    due.toLocaleTimeString('en-GB', { timeZone: 'America/Sao_Paulo', timeStyle: 'short' }),
  ]);
  // The longest interval that comes round at that same minute.
  const every = range(1, 44_000).findLast((minutes) => (due / 60_000) % minutes === 0);
  await ok(['schedule', 'create', 'interval', '--every', `${every}m`]);
  await before.stop();
  expect(Date.now()).toBeLessThan(due.getTime());
  await sleep(due - Date.now() + 1000);
  const running = await up();
  await expect.poll(() => published('daily')).toEqual(['2021-04-10', '2021-04-11']);
  await expect.poll(() => published('interval')).toEqual(['2021-04-10']);
  expect((await schedule('interval')).policies.catchupWindow).toBe(60_000 * every);
  await ok(['schedule', 'delete', 'interval']);
  expect(await jsonOf(['schedule', 'list'])).toMatchObject([{ fired_at: due.toISOString() }]);
  await ok(['schedule', 'delete', 'daily']);
  expect([await schedule('daily'), await jsonOf(['schedule', 'list'])]).toEqual([undefined, []]);
  await running.stop();
}, 300_000);

it.each(['kept', 'lost'])(
  "finishes a requested run after the services' owner is killed, with Temporal's file %s",
  async (file) => {
    await add(file, feedOf(wave()), hang);
    const owner = startCli(['run', file]);
    await expect.poll(() => feeds.requestsTo(`/${file}`)).toHaveLength(1);
    await owner.stop('SIGKILL');
    expect(await listening()).toEqual([true, true]);
    if (file === 'lost') {
      process.kill(state.read().temporal.pid, 'SIGKILL');
      rmSync(state.path('temporal'), { recursive: true });
    }
    const heir = await up();
    await expect.poll(() => published(file)).toEqual(['2021-05-30']);
    expect(await sql(`select count(*)::int from regime_changes where region = '${file}'`)).toEqual([{ count: 1 }]);
    await heir.stop();
    expect(await listening()).toEqual([false, false]);
  },
);

it('uses the servers that DATABASE_URL and TEMPORAL_ADDRESS name, and `doctor` says when it cannot', async () => {
  const running = await up();
  await sql('create database elsewhere');
  const env = {
    DATABASE_URL: databaseUrl().replace(/postgres$/, 'elsewhere'),
    TEMPORAL_ADDRESS: `127.0.0.1:${state.read().temporal.port}`,
    EPIREFIT_TASK_QUEUE: 'other',
    EPIREFIT_HOME: scratch('unused'),
  };
  expect(await ok(['run', 'examples/demo/region.yaml', '--as-of', '2024-06-01'], env)).toMatch(/^Forecast for demo/);
  expect(
    (await jsonOf(['doctor', '--feeds'], env)).filter(({ result }) => result === 'ok').map(({ check }) => check),
  ).toEqual(['node', 'build', 'settings', 'postgres', 'temporal', 'regions', 'feeds']);
  expect(existsSync(scratch('unused'))).toBe(false);
  await running.stop();

  const { code, stdout } = await cli(['doctor'], env);
  expect(code).toBe(1);
  expect(stdout).toMatch(/postgres +problem .*Check DATABASE_URL.*\ntemporal +problem .*Check TEMPORAL_ADDRESS/);
  expect(stdout).not.toContain(state.read().postgres.password);
});

/** Hard links cost nothing, where the file system allows them. */
function linkOrCopy(from, to) {
  if (spawnSync('cp', ['-RLl', from, to]).status === 0) return;
  rmSync(to, { recursive: true, force: true });
  execFileSync('cp', ['-RL', from, to]);
}

it('runs as an ordinary user', async () => {
  const home = scratch('ordinary');
  const env = { HOME: home, EPIREFIT_HOME: '', XDG_STATE_HOME: '', TEMPORAL_CLI_PATH: scratch('temporal') };
  mkdirSync(home);
  linkOrCopy((await temporalCli(() => undefined)).path, env.TEMPORAL_CLI_PATH);
  let program = 'dist/src/cli/main.js';
  let account = {};
  write('ordinary.csv', feedOf(wave(), 60));
  const region = write('ordinary.yaml', 'name: Kent\npopulation: 5000000\npathogen: covid-19\nfeed: ordinary.csv\n');
  if (process.getuid() === 0) {
    // The checkout may lie where only root can go, so the other account gets a copy.
    mkdirSync(scratch('copy'));
    for (const part of ['package.json', 'dist', 'migrations', 'views', 'presets', 'examples', 'node_modules'])
      linkOrCopy(part, scratch(`copy/${part}`));
    chownSync(home, 65_534, 65_534);
    [program, account] = [scratch(`copy/${program}`), { uid: 65_534, gid: 65_534, cwd: home }];
  }
  expect(
    execFileSync(process.execPath, [program, 'run', region, '--format', 'json'], {
      env: { ...process.env, ...env },
      encoding: 'utf8',
      stdio: 'pipe',
      ...account,
    }),
  ).toMatch(/"outcome": "published"/);
  expect(await listening(new StateFolder(join(home, '.local/state/epirefit')))).toEqual([false, false]);

  mkdirSync(scratch('locked/leases'), { recursive: true });
  chmodSync(scratch('locked'), 0o555);
  for (const folder of [scratch('locked'), scratch('locked/new'), '/proc/epirefit/state']) {
    const attempt = startNode(program, ['status'], { ...env, EPIREFIT_HOME: folder }, account);
    expect([await attempt.ended, attempt.stderr]).toEqual([
      1,
      expect.stringMatching(/^error: The state folder .* cannot be written/),
    ]);
  }
  chmodSync(scratch('locked'), 0o755);
});

it('takes the CLI from a release only if its checksum is right', async () => {
  vi.stubEnv('XDG_CACHE_HOME', scratch('cache'));
  vi.stubEnv('EPIREFIT_TEMPORAL_SOURCE', 'official');
  vi.stubEnv('TEMPORAL_CLI_PATH', '');
  mkdirSync(scratch('release'));
  write('release/temporal', 'a stand-in');
  const archive = execFileSync('tar', ['-czf', '-', '-C', scratch('release'), 'temporal']);
  const name = `temporal_cli_1.9.1_${process.platform}_${process.arch === 'x64' ? 'amd64' : process.arch}.tar.gz`;
  const releases = feeds.serve(`/v1.9.1/${name}`, archive).split('/v1.9.1')[0];
  feeds.serve('/v1.9.1/checksums.txt', `${'0'.repeat(64)}  ${name}\n`);
  await expect(temporalCli(() => undefined, releases)).rejects.toThrow(/checksum is wrong.*TEMPORAL_CLI_PATH/);
  feeds.serve('/v1.9.1/checksums.txt', `${createHash('sha256').update(archive).digest('hex')}  ${name}\n`);
  const { path, source } = await temporalCli(() => undefined, releases);
  expect([readFileSync(path, 'utf8'), source, (await temporalCli(() => undefined, releases)).source]).toEqual([
    'a stand-in',
    'the official release',
    'the cache',
  ]);
  vi.unstubAllEnvs();
});

it('tries conda-forge after the official release and before PyPI, and asks for no other channel', async () => {
  mkdirSync(scratch('programs'));
  const installer = write(
    'programs/micromamba',
    `#!/bin/sh\n[ "$1" = --version ] && echo 2.0 && exit\nmkdir -p "$5/bin" && echo "$*" > "$5/bin/temporal"\n`,
  );
  chmodSync(installer, 0o755);
  vi.stubEnv('PATH', `${scratch('programs')}:${process.env.PATH}`);
  vi.stubEnv('XDG_CACHE_HOME', scratch('second-cache'));
  vi.stubEnv('EPIREFIT_TEMPORAL_SOURCE', '');
  vi.stubEnv('TEMPORAL_CLI_PATH', '');
  const said = [];
  const { path } = await temporalCli((message) => said.push(message), feeds.serve('/no-releases', ''));
  vi.unstubAllEnvs();
  expect(said).toEqual([expect.stringContaining('the official release'), expect.stringContaining('conda-forge')]);
  expect(readFileSync(path, 'utf8')).toMatch(/--override-channels --channel conda-forge temporalio-cli=1.7.0$/m);
});
