import { expect, it } from 'vitest';
import { today } from '../../src/base/clock.js';
import { addDays } from '../../src/base/dates.js';
import { slug } from '../../src/base/text.js';
import { parseRegion } from '../../src/core/region/schema.js';
import { fit } from '../../src/index.js';
import { prune } from '../../src/store/prune.js';
import { ok } from '../support/cli.js';
import { feedOf, wave, write } from '../support/files.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const state = async (region) => (await stack.client.status(region))[0];
const scaled = (factor, { cases, ...rest } = wave()) => ({
  ...rest,
  cases: cases.map((count) => ({ ...count, value: Math.round(factor * count.value) })),
});

it.each([
  [
    'a mistyped total',
    (text) => text.replace(/,(\d+),(\d+)\n$/, (_, cases, deaths) => `,${cases}0,${deaths}\n`),
    'mistyped',
  ],
  ['a doubled history', () => feedOf(scaled(2), 101), 'counted twice'],
  ['running totals under a daily header', (text) => text.replaceAll('total_', 'new_'), 'running totals by its numbers'],
])('holds %s, keeps the last forecast, and recovers by itself', async (name, spoil, cause) => {
  const id = slug(name);
  await stack.add(id, feedOf(wave(), 100));
  await stack.client.run(id);
  stack.feeds.serve(`/${id}.csv`, spoil(feedOf(wave(), 101)));
  await expect(stack.client.run(id)).rejects.toThrow(cause);
  expect(await state(id)).toMatchObject({ state: 'quarantined', as_of: '2021-04-10' });
  stack.feeds.serve(`/${id}.csv`, feedOf(wave(), 102));
  expect(await stack.client.run(id)).toMatchObject({ outcome: 'published', asOf: '2021-04-12' });
});

it('publishes nothing absurd, and keeps the last good forecast', async () => {
  await stack.add('absurd', feedOf(wave()));
  await stack.client.run('absurd');
  const before = await stack.client.forecast('absurd');
  await stack.add('absurd', feedOf(wave()), { population: 1000 });
  await expect(stack.client.run('absurd')).rejects.toMatchObject({
    kind: 'data',
    message: expect.stringContaining('Check "population"'),
  });
  expect([await stack.client.forecast('absurd'), (await state('absurd')).state]).toEqual([before, 'failed']);
});

it('refuses a future date at every way in', async () => {
  const { client } = stack;
  // Tomorrow must still be tomorrow when it is asked for.
  await expect.poll(() => 86_400_000 - (Date.now() % 86_400_000)).toBeGreaterThan(30_000);
  const [asOf, region] = [addDays(today('UTC'), 2), 'absurd'];
  const { workflow } = (await stack.services.temporal()).client;
  await client.allow('refitRegion', { region, asOf });
  const attempts = await Promise.allSettled([
    client.run(region, { asOf }),
    client.run(region, { asOf: addDays(today('UTC'), 1) }),
    client.runAll({ asOf }),
    client.backfill(region, { from: '2021-01-01', to: asOf }),
    client.schedule(region, { asOf }),
    client.forecast(region, { asOf }),
    client.parameters(region, { asOf }),
    fit(
      parseRegion({ name: 'Local', population: 5e6, pathogen: 'covid-19', feed: write('local.csv', feedOf(wave())) }),
      { asOf },
    ),
    workflow
      .execute('refitRegion', { workflowId: 'future', taskQueue: 'epirefit', args: [{ region, asOf }] })
      .catch((error) => Promise.reject(error.cause.cause)),
  ]);
  expect(attempts.map(({ reason }) => reason?.message)).toEqual(
    Array(9).fill(expect.stringContaining('is in the future')),
  );
});

it('retracts a run: it is kept, the one before is latest again, and it does not come back unless forced', async () => {
  await stack.add('wrong', feedOf(wave(), 100));
  const first = await stack.client.run('wrong');
  const before = await stack.results('wrong');
  await stack.add('wrong', feedOf(wave()));
  const second = await stack.client.run('wrong');
  const sameDay = await stack.client.forecast('wrong');
  await stack.add('wrong', feedOf(scaled(1.3)));
  const third = await stack.client.run('wrong');

  expect(await ok(['retract', 'wrong', String(third.runId), '--reason', 'Counted 30% twice.'])).toContain(
    `The latest of wrong is run ${second.runId}`,
  );
  expect(await stack.client.forecast('wrong')).toEqual(sameDay);
  expect((await stack.client.runs('wrong'))[0]).toMatchObject({
    status: 'retracted',
    error: expect.stringContaining('Counted 30% twice.'),
  });
  await expect(stack.client.run('wrong')).rejects.toThrow(`run ${third.runId}, which was retracted`);

  for (const _ of [1, 2])
    expect((await stack.client.retract('wrong', second.runId)).latest).toEqual({
      run_id: first.runId,
      as_of: '2021-04-10',
    });
  expect(await stack.results('wrong')).toEqual({
    ...before,
    flags: [expect.objectContaining({ status: 'withdrawn' })],
  });
  expect(await stack.sql(`select from alerts where region = 'wrong' and kind = 'retraction'`)).toHaveLength(2);
  expect(
    await stack.sql('select run_id from refit.packed_runs where run_id = any($1)', [[second.runId, third.runId]]),
  ).toHaveLength(2);

  expect((await stack.client.retract('wrong', first.runId)).latest).toBeNull();
  expect((await stack.client.run('wrong', { force: true })).outcome).toBe('published');
  await expect(stack.client.retract('absurd', first.runId)).rejects.toMatchObject({ kind: 'not-found' });
});

it.each(['after a live run', 'alone'])('scores a backfill at once, %s', async (name) => {
  await stack.add(slug(name), feedOf(wave()));
  if (name !== 'alone') await stack.client.run(slug(name));
  await stack.client.backfill(slug(name), { from: '2021-04-10', to: '2021-04-11' });
  expect(await stack.client.scores(slug(name))).toHaveLength(2 * 2 * 4);
});

it("prunes a removed region's snapshot, however new, and nobody else's", async () => {
  await stack.add('leaving', feedOf(wave(9)));
  await stack.client.run('leaving');
  await stack.client.removeRegion('leaving');
  expect((await prune(await stack.services.database(), 400)).snapshots).toBe(1);
  expect(await stack.sql('select from feed_releases where snapshot not in (select hash from refit.snapshots)')).toEqual(
    [],
  );
});
