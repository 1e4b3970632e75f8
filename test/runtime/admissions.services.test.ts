import { expect, it, onTestFinished, vi } from 'vitest';
import { Admissions } from '../../src/runtime/admissions.js';
import { createLogger } from '../../src/runtime/log.js';
import { reconcile } from '../../src/runtime/reconcile.js';
import { cli, jsonOf, ok } from '../support/cli.js';
import { feedOf, wave } from '../support/files.js';
import { hang } from '../support/server.js';
import { useStack } from '../support/stack.js';

// The test's own client stands for any other account on the machine: it reaches Temporal, and not Postgres.
const stack = useStack({ embedded: true });
const temporal = async () => (await stack.services.temporal()).client;
const sweep = () => reconcile(stack.services, createLogger('silent'));
const statuses = async (id) => (await stack.client.runs(id)).map(({ status }) => status).reverse();
const good = feedOf(wave(), 60);
const REFUSED = /Postgres has no request for this workflow.*epirefit allow/;

/** What a workflow gives, or why it failed. */
async function started(type, input, workflowId = `other/${Math.random()}`) {
  return (await temporal()).workflow
    .execute(type, { workflowId, taskQueue: 'epirefit', args: [input] })
    .catch((error) => {
      let cause = error;
      while (cause.cause) cause = cause.cause;
      return cause.message;
    });
}

it('refuses every workflow that nobody asked for, and records nothing of it', async () => {
  await stack.add('kent', good);
  await stack.client.run('kent');
  await stack.client.schedule('kent');
  const [{ id: feed }] = await stack.sql('select id from refit.feeds');
  const scheduledAt = new Date().toISOString();
  const attempts = await Promise.all([
    started('refitRegion', { region: 'kent', force: true }, 'epirefit/refit/kent/today'),
    started('refitRegion', { region: 'kent', scheduledAt }),
    started('refitRegions', { force: true }),
    started('refitSeveral', { runs: [{ region: 'kent' }], force: true }),
    started('backfillRegion', { region: 'kent', from: '2021-02-20', to: '2021-02-21' }),
    started('feedAnnounced', { feed }),
    started('scheduledRefit', { schedule: 'kent' }),
    started('watchFeeds', { schedule: 'kent' }),
  ]);
  expect(attempts.map((one) => (one.failures ? one.failures[0].cause : one))).toEqual(
    attempts.map(() => expect.stringMatching(REFUSED)),
  );
  expect([await statuses('kent'), stack.feeds.requestsTo('/kent.csv').length]).toEqual([['published'], 1]);
  expect(await stack.sql(`select from alerts where kind = 'failed_run' union all select from refit.requests`)).toEqual(
    [],
  );
});

it("takes the owner's own client once or always, with just the input that was allowed", async () => {
  expect(await ok(['allow', 'refitRegion', '{"region": "kent", "force": true}'])).toMatch(/once.*127\.0\.0\.1:\d+/);
  await stack.client.allow('refitRegions', { regions: ['kent'] }, { always: true });
  expect(await started('refitRegion', { region: 'kent', force: true, asOf: '2021-02-20' })).toMatch(REFUSED);
  expect(await started('refitRegion', { force: true, region: 'kent' }, 'own')).toMatchObject({ outcome: 'published' });
  expect(await started('refitRegion', { force: true, region: 'kent' }, 'own')).toMatch(REFUSED);
  for (const _ of [1, 2]) expect(await started('refitRegions', { regions: ['kent'] })).toMatchObject({ unchanged: 1 });
  expect(await jsonOf(['allow'])).toEqual([{ workflow: 'refitRegions', input: '{"regions":["kent"]}', always: true }]);
  await ok(['allow', 'refitRegions', '{"regions": ["kent"]}', '--revoke']);
  expect(await started('refitRegions', { regions: ['kent'] })).toMatch(REFUSED);
  expect((await cli(['allow', 'refitRegion', 'kent'])).stderr).toContain('Write it as JSON');
});

it('puts back a schedule that was deleted, paused or changed', async () => {
  const handle = (await temporal()).schedule.getHandle('epirefit/schedule/kent');
  const seen = () =>
    handle.describe().then(
      ({ state, spec }) => [state.paused, spec.calendars[0].hour[0].start],
      () => 'gone',
    );
  const { note } = (await handle.describe()).state;
  const spec = { calendars: [{ hour: 23, month: 'FEBRUARY', dayOfMonth: 29 }] };
  for (const harm of [
    () => handle.delete(),
    () => handle.pause(note),
    () => handle.update((own) => ({ ...own, spec })),
  ]) {
    await harm();
    await expect.poll(seen).not.toEqual([false, 6]);
    await expect.poll(() => sweep().then(seen), { interval: 500 }).toEqual([false, 6]);
  }
});

it('makes up a firing that was missed, and takes it only once', async () => {
  await stack.add('owed', good);
  await stack.client.schedule('owed', { everySeconds: 30 * 86_400 });
  await stack.sql(`update refit.schedules set (created_at, set_at) = ('2020-01-01', '2020-01-01') where id = 'owed'`);
  await expect.poll(() => sweep().then(() => statuses('owed')), { interval: 500 }).toEqual(['published']);
  expect(await started('scheduledRefit', { schedule: 'owed' })).toMatch(REFUSED);
});

it.each([
  ['terminate', 'firing'],
  ['cancel', 'firing'],
  ['terminate', 'child'],
])('starts a scheduled run again after another has said to %s its %s', async (verb, which) => {
  const id = `${verb}-${which}`;
  await stack.add(id, good, {}, hang);
  await stack.client.schedule(id, { everySeconds: 30 * 86_400 });
  await stack.sql(`update refit.schedules set (created_at, set_at) = ('2020-01-01', '2020-01-01') where id = $1`, [id]);
  await expect.poll(() => sweep().then(() => stack.feeds.requestsTo(`/${id}.csv`))).toHaveLength(1);
  const [firing] = await stack.sql(`select workflow_id from refit.requests where input ->> 'schedule' = $1`, [id]);
  const workflowId = which === 'child' ? `epirefit/refit/${id}/today` : firing.workflow_id;
  await (await temporal()).workflow.getHandle(workflowId)[verb]();
  await expect.poll(() => sweep().then(() => statuses(id)), { interval: 500 }).toContain('published');
});

it("takes no activity that another's worker asks for beyond what its workflow was admitted to", async () => {
  const admissions = new Admissions(stack.services);
  const check = async (type, taskQueue, activityType, first) => {
    const options = { workflowId: `other/${Math.random()}`, taskQueue, args: [{ region: 'kent' }] };
    const { workflowId, firstExecutionRunId: runId } = await (await temporal()).workflow.start(type, options);
    return admissions.check({ activityType, workflowExecution: { workflowId, runId } }, first);
  };
  await stack.client.allow('refitRegion', { region: 'kent' }, { always: true });
  await check('refitRegion', 'epirefit', 'openRun', { region: 'kent' });
  for (const attempt of [
    () => check('refitRegion', 'epirefit', 'openRun', { region: 'kent', force: true }),
    () => check('deliverAlert', 'epirefit', 'openRun', { region: 'kent' }),
    () => check('deliverAlert', 'theirs', 'abandonAlert', 'id'),
    () => admissions.check({ activityType: 'openRun' }, { region: 'kent' }),
  ])
    await expect(attempt()).rejects.toThrow(REFUSED);
});

it('does not trust the embedded server for being named in TEMPORAL_ADDRESS', async () => {
  onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv('TEMPORAL_ADDRESS', (await stack.services.temporal()).config.connectionOptions.address);
  expect(await stack.services.trustsTemporal()).toBe(false);
  vi.stubEnv('TEMPORAL_ADDRESS', 'temporal.example.org:7233');
  expect(await stack.services.trustsTemporal()).toBe(true);
});
