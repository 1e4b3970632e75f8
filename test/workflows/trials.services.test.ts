import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { loadRegion } from '../../src/index.js';
import { createLogger } from '../../src/runtime/log.js';
import { reconcile } from '../../src/runtime/reconcile.js';
import { beginTrial } from '../../src/store/trials.js';
import { cli, ok } from '../support/cli.js';
import { current, feedOf, TODAY, wave, write } from '../support/files.js';
import { answer, hang } from '../support/server.js';
import { useStack } from '../support/stack.js';

const stack = useStack({
  // A batch that is to be cancelled must outlast the time that a cancellation takes to reach its children.
  adapt: (activities) => ({
    ...activities,
    refitAtOnce: (run) => sleep(run.region.startsWith('many-') ? 1000 : 0).then(() => activities.refitAtOnce(run)),
  }),
  before: ({ feeds }) =>
    Object.assign(process.env, {
      EPIREFIT_WEBHOOK_URL: feeds.serve('/hook', answer(200)),
      EPIREFIT_WEBHOOK_SECRET: 'a test',
    }),
});
const good = feedOf(current(60));
const posted = (region) =>
  stack.feeds
    .requestsTo('/hook')
    .map(({ body }) => JSON.parse(body))
    .filter((alert) => alert.region === region)
    .map(({ kind }) => kind);
const stateOf = async (id) => (await stack.client.status(id))[0].state;
const all = async (id) => ({
  settings: await ok(['region', 'show', id]),
  state: await stateOf(id),
  rows: await Promise.all(
    ['observation_versions', 'feed_releases', 'alerts', 'latest_changes', 'data_warnings'].map((view) =>
      stack.sql(`select * from ${view} own where region = $1 order by own::text`, [id]),
    ),
  ),
});

it('leaves a region as it was when a run under other settings fails', async () => {
  await stack.add('kept', good);
  await ok(['run', 'kept']);
  const before = await all('kept');
  const attempts = [
    ['--data', write('page.csv', '<html>Not found</html>')],
    ['--data', stack.feeds.serve('/gone.csv', answer(404))],
    ['--column', 'cases=absent'],
    ['--population', '1000'],
    // This one is read and stored before its run fails.
    ['--data', write('later.csv', feedOf(current(50, 1.1))), '--as-of', '2001-01-01'],
  ];
  for (const flags of attempts) {
    const { code, stderr } = await cli(['run', 'kept', ...flags]);
    expect([code, stderr], flags.join()).toEqual([1, expect.stringContaining('The stored settings are as they were')]);
    expect(await all('kept'), flags.join()).toEqual(before);
  }
  expect((await stack.client.run('kept')).outcome).toBe('unchanged');
  expect([before.state, posted('kept')]).toEqual(['ok', []]);

  await ok(['run', 'kept', '--data', write('moved.csv', good)]);
  expect(await ok(['region', 'show', 'kept'])).toContain('moved.csv');
});

it('stores such settings all the same by the remedy that it names', async () => {
  await ok(['region', 'add', 'kept', '--data', write('page.csv', '<html>Not found</html>')]);
  await cli(['run', 'kept']);
  expect(await stateOf('kept')).toBe('quarantined');
});

it("records a stored feed's own fault, though the run's other settings are taken back", async () => {
  await stack.add('own', good);
  await ok(['run', 'own']);
  stack.feeds.serve('/own.csv', '<html>');
  expect((await cli(['run', 'own', '--population', '6000000'])).code).toBe(1);
  expect(await stack.client.status('own')).toMatchObject([{ state: 'quarantined', population: 5e6 }]);
  await expect.poll(() => posted('own')).toEqual(['quarantine']);
});

it('leaves nothing of a first run that is refused, and sends the alerts of one that is not', async () => {
  for (const [people, text] of [
    ['5000000', '<html>'],
    ['1000', good],
  ]) {
    const { code, stderr } = await cli([
      'run',
      'First',
      '--pathogen',
      'covid-19',
      '--population',
      people,
      '--data',
      write('first.csv', text),
    ]);
    expect([code, stderr]).toEqual([1, expect.stringContaining('No new region was stored')]);
    expect(await stack.sql(`select from region_status where region = 'first'`)).toEqual([]);
  }
  await ok([
    'run',
    'First',
    '--pathogen',
    'covid-19',
    '--population',
    '5000000',
    '--data',
    write('first.csv', feedOf(wave(), 60)),
  ]);
  await expect.poll(() => posted('first')).toEqual(['stale']);
});

it('takes back the settings of a command that died', async () => {
  const region = await stack.add('orphan', good);
  await beginTrial(await stack.services.database(), [await loadRegion({ ...region, population: 1000 })]);
  await stack.sql(`update refit.trials set began_at = now() - interval '1 hour'`);
  await reconcile(stack.services, createLogger('silent'));
  expect(await stack.client.status('orphan')).toMatchObject([{ population: 5e6 }]);
});

it('keeps the state of a region whose run is cancelled', async () => {
  await stack.add('halted', good);
  await stack.client.run('halted');
  stack.feeds.serve('/halted.csv', good, hang);
  const abort = new AbortController();
  const run = stack.client.run('halted', { signal: abort.signal }).catch((error) => error.message);
  await expect.poll(() => stack.feeds.requestsTo('/halted.csv')).toHaveLength(2);
  abort.abort();
  expect(await run).toBe('The run was cancelled.');
  await reconcile(stack.services, createLogger('silent'));
  expect((await stack.client.runs('halted')).map(({ error }) => error)).toEqual(['The run was cancelled.', null]);
  expect([await stateOf('halted'), posted('halted')]).toEqual(['ok', []]);
});

it('keeps the state of the regions of a batch that is cancelled', async () => {
  const feed = stack.feeds.serve('/many.csv', good);
  const regions = Array.from({ length: 90 }, (_, i) => `many-${i}`);
  for (const id of regions) await stack.client.addRegion({ id, name: id, population: 5e6, pathogen: 'covid-19', feed });
  const abort = new AbortController();
  const batch = stack.client.runAll({ regions, concurrency: 3, signal: abort.signal }).catch((error) => error.message);
  await expect
    .poll(() => stack.sql(`select from runs where region like 'many-%' limit 1`), { interval: 20 })
    .toHaveLength(1);
  abort.abort();
  expect(await batch).toBe('The run was cancelled.');
  await reconcile(stack.services, createLogger('silent'));
  expect(await stack.sql(`select distinct state from region_status where region like 'many-%' order by 1`)).toEqual([
    { state: 'empty' },
    { state: 'ok' },
  ]);
});

it('backfills only from the first day of the data, and fails once for a range before it', async () => {
  await stack.add('early', feedOf(wave(), 60));
  const { stdout, stderr } = await cli(['backfill', 'early', '--from', '1990-01-01', '--to', '2021-01-20']);
  expect([stdout, stderr]).toEqual([
    '20 published, 0 unchanged, 0 failed\n',
    expect.stringContaining('begin on 2021-01-01, so no earlier date'),
  ]);
  const refused = await cli(['backfill', 'early', '--from', '2020-01-01', '--to', '2020-12-01']);
  expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining('The cases begin on 2021-01-01')]);
  await stack.add('never', '<html>');
  await expect(stack.client.backfill('never', { from: '2020-01-01', to: TODAY })).rejects.toThrow('in quarantine');
  expect(await stack.sql(`select from runs where status = 'failed' and region in ('early', 'never')`)).toEqual([]);
});
