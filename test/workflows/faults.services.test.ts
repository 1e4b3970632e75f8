import pg from 'pg';
import { afterEach, expect, it } from 'vitest';
import { packagePath } from '../../src/base/package.js';
import { loadRegion } from '../../src/index.js';
import { stopPostgres } from '../../src/runtime/embedded/postgres.js';
import { commandOf, freePort } from '../../src/runtime/embedded/processes.js';
import { StateFolder } from '../../src/runtime/embedded/state.js';
import { cli, startCli, startNode, up } from '../support/cli.js';
import { feedOf, wave } from '../support/files.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ worker: false, embedded: true });
const state = new StateFolder(process.env.EPIREFIT_HOME);
const workers = [];
afterEach(() => Promise.all(workers.splice(0).map((worker) => worker.stop('SIGKILL'))));

async function started(worker) {
  workers.push(worker);
  await worker.printed('Ready.');
  return worker;
}
const worker = (env?) => started(startCli(['worker'], env));
const heldWorker = () => started(startNode(packagePath('test/support/held-worker.mjs'), []));

const SETTINGS = {
  beds: { admittedShare: 0.05, icuShare: 0.35, wardDays: 8, icuDays: 14 },
  isolation: { date: '2021-01-25' },
  protection: [{ date: '2021-02-15' }],
  scenarios: { days: 20, plans: [{ name: 'masks', actions: [{ action: 'protect', inDays: 1, factor: 0.7 }] }] },
};
const add = (...regions) => Promise.all(regions.map((region) => stack.add(region, feedOf(wave()), SETTINGS)));
let undisturbed: unknown;

async function expectUndisturbed(...regions) {
  for (const region of regions) expect(await stack.results(region), region).toEqual(undisturbed);
  expect(
    await stack.sql(`select region from runs where status in ('running', 'failed') and region = any($1)`, [regions]),
  ).toEqual([]);
}

it('an undisturbed run has one date, a whole forecast and one flag', async () => {
  await Promise.all([add('calm'), worker()]);
  await stack.client.run('calm');
  undisturbed = await stack.results('calm');
  expect(undisturbed).toMatchObject({
    published: ['2021-05-30'],
    forecast: { length: 4692 },
    flags: { length: 1 },
    scenarios: { length: 12 },
  });
});

it('survives kill -9 of the worker before and after each step', async () => {
  const steps = [
    'listfeeds',
    'fetchfeed',
    'ingestfeed',
    'openrun',
    'beta',
    'k',
    'epsilon',
    'alpha',
    'checkregimes',
    'track',
    'fitphases',
    'forecast',
    'publish',
  ];
  for (const when of ['before', 'after']) {
    const alone = steps.map((step) => `${when}-${step}`);
    const batched = ['refitatonce'].map((step) => `${when}-${step}-batched`);
    const [doomed] = await Promise.all([heldWorker(), add(...alone, ...batched)]);
    const runs = Promise.all([
      ...alone.map((region) => stack.client.run(region)),
      stack.client.runAll({ regions: batched }),
    ]);
    for (const region of [...alone, ...batched]) await doomed.printed(`holding ${region}\n`);
    // Until it is published, nothing of a run can be seen.
    expect(
      (await stack.sql('select distinct region from forecasts where region like $1', [`${when}-%`]))
        .map(({ region }) => region)
        .sort(),
    ).toEqual(when === 'after' ? ['after-publish', 'after-refitatonce-batched'] : []);
    await doomed.stop('SIGKILL');
    const heir = await worker();
    await runs;
    await heir.stop();
    await expectUndisturbed(...alone, ...batched);
  }
});

it('shares a batch between two workers', async () => {
  const regions = Array.from({ length: 16 }, (_, i) => `pair-${i}`);
  const [first, second] = await Promise.all([worker(), worker(), add(...regions)]);
  expect(await stack.client.runAll({ regions })).toMatchObject({ published: 16 });
  await expectUndisturbed(...regions);
  for (const { stderr } of [first, second])
    expect(
      stderr
        .split('\n')
        .filter((line) => line.startsWith('{'))
        .map((line) => JSON.parse(line).msg),
    ).toContain('run finished');
});

it('survives a restart of Postgres in the middle of publishing', async () => {
  await Promise.all([add('pg'), worker()]);
  const blocker = new pg.Client((await stack.services.database()).url).on('error', () => undefined);
  await blocker.connect();
  await blocker.query('begin; lock table refit.flags in exclusive mode');
  const run = stack.client.run('pg');
  await expect
    .poll(() =>
      stack.sql(`select from pg_stat_activity where wait_event_type = 'Lock' and query like '%update refit.flags%'`),
    )
    .toHaveLength(1);
  expect(await stack.sql(`select from forecasts where region = 'pg'`)).toEqual([]);
  await state.locked(() => stopPostgres(state));
  await run;
  await expectUndisturbed('pg');
});

it('survives kill -9 of Temporal in the middle of a run, and fails its health checks meanwhile', async () => {
  const port = await freePort();
  const [both] = await Promise.all([up().then(started), started(startCli(['worker', '--health-port', String(port)]))]);
  const health = () =>
    Promise.all([`http://127.0.0.1:${port}`, `${both.url}/readyz`].map(async (url) => (await fetch(url)).status));
  const seen = [await health()];
  await stack.add('temporal', feedOf(wave()), SETTINGS, async (_, response) => {
    // The lock keeps the workers from starting it again.
    await state.locked(async () => {
      process.kill(state.read().temporal.pid, 'SIGKILL');
      seen.push(await health());
    });
    response.end(feedOf(wave()));
  });
  const { pid } = state.read().temporal;
  await stack.client.run('temporal');
  expect(commandOf(pid)).toBe('');
  await expectUndisturbed('temporal');
  expect(seen.flat()).toEqual([200, 200, 503, 503]);
  await expect.poll(health).toEqual([200, 200]);
});

it('publishes once when a schedule and two people start the same run', async () => {
  await add('race');
  await stack.client.schedule('race');
  await stack.sql(`update refit.schedules set created_at = now() - interval '2 days'`);
  const { client } = await stack.services.temporal();
  const runs = [
    client.schedule.getHandle('epirefit/schedule/race').trigger(),
    stack.client.run('race'),
    stack.client.run('race'),
    stack.client.run('race', { asOf: '2021-05-30' }),
  ];
  await worker();
  await Promise.all(runs);
  await expect
    .poll(async () => (await stack.client.runs('race')).map(({ status }) => status).sort())
    .toEqual(['published', 'unchanged', 'unchanged']);
  await expectUndisturbed('race');
});

it('lets two processes migrate at once', async () => {
  await stack.sql('create database fresh');
  const env = { DATABASE_URL: (await stack.services.database()).url.replace(/postgres$/, 'fresh') };
  const outputs = await Promise.all([1, 2, 3].map(() => cli(['migrate'], env)));
  expect(outputs.map(({ code, stdout }) => [code, stdout.slice(0, 7)]).sort()).toEqual([
    [0, 'Applied'],
    [0, 'The dat'],
    [0, 'The dat'],
  ]);
});

it("resumes the percolation fit from its heartbeat after a worker's death, and can cancel it", async () => {
  const city = await loadRegion(packagePath('examples/percolation/region.yaml'));
  const stages = { ...city.stages, starts: { from: '2024-01-05', to: '2024-01-24' } };
  const { client } = await stack.services.temporal();
  const checkpoint = async (region) => {
    const [activity] = await client.workflow
      .getHandle(`epirefit/refit/${region}/today`)
      .describe()
      .then(
        ({ raw }) => raw.pendingActivities,
        () => [],
      );
    const data = activity?.heartbeatDetails?.payloads?.[0]?.data;
    return { attempt: activity?.attempt, dates: data?.length ? JSON.parse(Buffer.from(data).toString()).length : 0 };
  };
  for (const id of ['resumed', 'cancelled']) await stack.client.addRegion({ ...city, id, stages });

  const doomed = await worker();
  const run = stack.client.run('resumed');
  await expect.poll(async () => (await checkpoint('resumed')).dates).toBeGreaterThan(2);
  await doomed.stop('SIGKILL');
  const reached = (await checkpoint('resumed')).dates;
  await worker();
  await expect.poll(() => checkpoint('resumed')).toSatisfy(({ attempt, dates }) => attempt === 2 && dates !== reached);
  // Its first heartbeat is for one more date, not for the first again.
  expect((await checkpoint('resumed')).dates).toBeGreaterThan(reached);
  await run;
  expect(
    (await stack.client.parameters('resumed')).find(({ parameter }) => parameter === 'infectionChance').value,
  ).toBeCloseTo(0.04, 2);

  const abort = new AbortController();
  const cancelled = stack.client.run('cancelled', { signal: abort.signal }).catch((error) => error.message);
  await expect.poll(async () => (await checkpoint('cancelled')).dates).toBeGreaterThan(0);
  abort.abort();
  expect(await cancelled).toBe('The run was cancelled.');
  expect(await stack.client.runs('cancelled')).toMatchObject([{ status: 'failed', error: 'The run was cancelled.' }]);
  expect(await stack.client.forecast('cancelled')).toEqual([]);
});

it('gives the same results with several regions to a child, through a failure and kill -9 of the worker', async () => {
  const sound = ['several-a', 'several-c', 'several-d', 'several-e'];
  // A batch whose feeds arrive at different times is divided, so these share one.
  const source = stack.feeds.serve('/several.csv', feedOf(wave()));
  const [doomed] = await Promise.all([
    worker(),
    ...sound.map((region) => stack.add(region, '', { ...SETTINGS, feed: source })),
    stack.add('several-b', '', { feed: { source, columns: { cases: 'absent' } } }),
  ]);
  const batch = stack.client.runAll({ regions: [...sound, 'several-b'], concurrency: 2 });
  await expect.poll(() => stack.sql(`select from runs where region = 'several-a'`), { interval: 20 }).toHaveLength(1);
  await doomed.stop('SIGKILL');
  await worker();
  expect(await batch).toMatchObject({ published: 4, failed: 1, failures: [{ region: 'several-b' }] });
  await expectUndisturbed(...sound);
  const children = await stack.sql('select distinct workflow_id from refit.runs where region_id = any($1)', [sound]);
  expect(children).toHaveLength(2);
});
