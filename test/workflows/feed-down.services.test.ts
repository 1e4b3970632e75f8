import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import pg from 'pg';
import { expect, it } from 'vitest';
import { range, sum } from '../../src/base/numbers.js';
import { startCli } from '../support/cli.js';
import { current, feedOf } from '../support/files.js';
import { answer, hang } from '../support/server.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ trusted: true });
const states = async (prefix) =>
  (await stack.sql('select state from region_status where region like $1 order by region', [`${prefix}%`])).map(
    ({ state }) => state,
  );
const alerts = (prefix) =>
  stack.sql(`select kind, text from alerts where region like $1 order by created_at`, [`${prefix}%`]);
const many = (prefix, count, route, more = {}) => {
  const feed = stack.feeds.serve(`/${prefix}`, route);
  return Promise.all(
    range(1, count).map((i) =>
      stack.client.addRegion({ name: `${prefix} ${i}`, population: 5e6, pathogen: 'covid-19', feed, ...more }),
    ),
  );
};
const ids = (...groups) => groups.flat().map(({ id }) => id);
const good = feedOf(current(60));

it('fails every region of a feed that stays down, with one alert, and holds up no other', async () => {
  let answerSlowly = () => undefined;
  const slow = (_, response) => {
    answerSlowly = () => response.end(good);
  };
  const regions = ids(await many('down', 30, answer(503)), await many('slow', 2, slow), await many('well', 2, good));
  regions.push(...ids(await many('both', 1, good, { deathFeed: stack.feeds.serve('/slow', slow) })));
  const batch = stack.client.runAll({ regions });

  await expect.poll(() => states('well')).toEqual(['ok', 'ok']);
  expect(await states('slow')).toEqual(['empty', 'empty']);
  answerSlowly();
  await expect.poll(async () => [...(await states('slow')), ...(await states('both'))]).toEqual(['ok', 'ok', 'ok']);
  expect(await stack.sql(`select from runs where region like 'down%'`)).toEqual([]);

  expect(await batch).toMatchObject({
    published: 5,
    unchanged: 0,
    failed: 30,
    failures: expect.arrayContaining([{ region: 'down-1', cause: expect.stringContaining('HTTP 503') }]),
  });
  expect([
    await states('down'),
    ...['/down', '/slow', '/well'].map((path) => stack.feeds.requestsTo(path).length),
  ]).toEqual([Array(30).fill('failed'), 5, 1, 1]);
  expect(await alerts('down')).toEqual([{ kind: 'failed_run', text: expect.stringMatching(/30 regions.*HTTP 503/) }]);

  stack.feeds.serve('/down', good);
  await stack.client.runAll({ regions: ['down-1', 'down-2'] });
  expect((await alerts('down')).map(({ kind }) => kind)).toEqual(['failed_run', 'recovery']);
});

it('waits for a late feed without dividing the batch, if all its regions read that one', async () => {
  const regions = ids(await many('only', 2, (_, response) => setTimeout(() => response.end(good), 3000)));
  const { client } = await stack.services.temporal();
  const { taskQueue } = stack.services.settings;
  const batch = await client.workflow.start('refitRegions', { taskQueue, workflowId: 'only', args: [{ regions }] });
  expect(await batch.result()).toMatchObject({ published: 2, failed: 0 });
  const { events } = await client.workflow.getHandle('only', batch.firstExecutionRunId).fetchHistory();
  expect(
    events.flatMap((event) => event.childWorkflowExecutionStartedEventAttributes?.workflowType.name ?? []),
  ).toEqual(['refitSeveral', 'refitSeveral']);
});

it('runs each region once where late feeds fall on several pages of feeds', async () => {
  const lateOnce = (_, response) => setTimeout(() => response.writeHead(404).end(), 5000);
  const regions = await Promise.all(range(1, 110).map((i) => stack.add(`paged-${i}`, i % 5 ? answer(404) : lateOnce)));
  expect(await stack.client.runAll({ regions: ids(regions) })).toMatchObject({ failed: 110 });
  expect(
    await stack.sql(`select count(*), count(distinct region) as regions from runs where region like 'paged%'`),
  ).toEqual([{ count: 110, regions: 110 }]);
});

it('tells of a broken release once, however many regions read it', async () => {
  expect(await stack.client.runAll({ regions: ids(await many('broken', 5, '<html>')) })).toMatchObject({ failed: 5 });
  expect(await alerts('broken')).toEqual([{ kind: 'quarantine', text: expect.stringMatching(/HTML.*4 other region/) }]);
});

it('gives the fetch of a scheduled batch 40 minutes', async () => {
  const { client } = await stack.services.temporal();
  const args = [{ regions: ['well-1'], scheduledAt: new Date().toISOString() }];
  await client.workflow.execute('refitRegions', { workflowId: 'patient', taskQueue: 'epirefit', args });
  const { retryPolicy } = (await stack.history('patient')).events
    .map((event) => event.activityTaskScheduledEventAttributes)
    .find((one) => one?.activityType.name === 'fetchFeed');
  const [first, longest] = [retryPolicy.initialInterval, retryPolicy.maximumInterval].map(({ seconds }) =>
    Number(seconds),
  );
  const pauses = range(0, retryPolicy.maximumAttempts - 2).map((i) =>
    Math.min(first * retryPolicy.backoffCoefficient ** i, longest),
  );
  expect(Math.round(sum(pauses) / 60)).toBe(40);
});

it('leaves a scheduled run going when a command that joined it is interrupted', async () => {
  await stack.add('joined', good, {}, hang);
  await stack.client.schedule('joined');
  await (await stack.services.temporal()).client.schedule.getHandle('epirefit/schedule/joined').trigger();
  await expect.poll(() => stack.feeds.requestsTo('/joined.csv')).toHaveLength(1);
  const command = startCli(['run', 'joined']);
  await expect
    .poll(() => stack.sql(`select from refit.requests where workflow_id = 'epirefit/refit/joined/today'`))
    .toHaveLength(1);
  expect([await command.stop('SIGINT'), command.stderr]).toEqual([1, expect.stringContaining('so it goes on')]);
  stack.feeds.requestsTo('/joined.csv')[0].response.end(good);
  await expect.poll(async () => (await stack.client.runs('joined')).map(({ status }) => status)).toEqual(['published']);
});

it("outlives a feed that exhausts its reader's memory, and one that unpacks past the limit", async () => {
  await stack.add(
    'bomb',
    Buffer.concat([gzipSync('date,new_cases\n'), ...Array(100).fill(gzipSync('2021-01-01,1\n'.repeat(1e6)))]),
  );
  await expect(stack.client.run('bomb')).rejects.toThrow('larger than 1024 MB after decompression');

  await stack.add('killed', good);
  const blocker = new pg.Client((await stack.services.database()).url);
  await blocker.connect();
  await blocker.query('begin; lock table refit.changes');
  const run = stack.client.run('killed').catch((error) => error.message);
  await expect
    .poll(() =>
      stack.sql(`select from pg_stat_activity where wait_event_type = 'Lock' and query like '%refit.changes%'`),
    )
    .toHaveLength(1);
  // As V8 or the kernel would end it.
  execFileSync('pkill', ['-KILL', '-P', String(process.pid), '-f', 'reader-process']);
  await blocker.end();
  expect(await run).toContain('ran out of memory or was killed');
  expect((await stack.client.run('killed')).outcome).toBe('published');
});
