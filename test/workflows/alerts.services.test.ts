import { Webhook } from 'standardwebhooks';
import { expect, it } from 'vitest';
import { createLogger } from '../../src/runtime/log.js';
import { reconcile } from '../../src/runtime/reconcile.js';
import { ok } from '../support/cli.js';
import { current, feedOf, wave } from '../support/files.js';
import { answer } from '../support/server.js';
import { useStack } from '../support/stack.js';

const SECRET = `whsec_${Buffer.from('only for this test').toString('base64')}`;
const stack = useStack({
  before: ({ feeds }) =>
    Object.assign(process.env, {
      EPIREFIT_WEBHOOK_URL: feeds.serve('/hook', answer(200)),
      EPIREFIT_WEBHOOK_SECRET: SECRET,
    }),
});
const posts = (region) => stack.feeds.requestsTo('/hook').filter(({ body }) => JSON.parse(body).region === region);
const outbox = (region) => stack.sql('select kind, status from alerts where region = $1 order by kind', [region]);
const delivered = (...kinds) => kinds.map((kind) => ({ kind, status: 'delivered' }));

it('sends a regime change, a likely overflow and a stale feed once each, signed, as plain text for Slack', async () => {
  await stack.add('news', feedOf(wave(), 130), {
    name: '<!channel> & co',
    beds: { icuCapacity: 20, hospitalFatality: 0.25 },
  });
  await stack.client.run('news');
  await stack.client.run('news', { force: true });
  await expect.poll(() => outbox('news')).toEqual(delivered('overflow', 'regime_change', 'stale'));
  expect(posts('news')).toHaveLength(3);
  for (const { body, headers } of posts('news')) {
    expect(new Webhook(SECRET).verify(body, headers)).toMatchObject({
      event_id: headers['webhook-id'],
      text: expect.stringMatching(/^&lt;!channel&gt; &amp; co: /),
    });
  }
});

it('sends a quarantine and a failed run once each', async () => {
  for (const route of ['<html>', answer(404)]) {
    await stack.add('trouble', route);
    for (const _ of [1, 2]) await expect(stack.client.run('trouble')).rejects.toThrow();
  }
  await expect.poll(() => outbox('trouble')).toEqual(delivered('failed_run', 'quarantine'));
  expect(posts('trouble')).toHaveLength(2);
});

it('stays quiet through a backfill', async () => {
  await stack.add('past', feedOf(wave(), 130), { beds: { icuCapacity: 20, hospitalFatality: 0.25 } });
  expect(await stack.client.backfill('past', { from: '2021-05-09', to: '2021-05-10' })).toMatchObject({ published: 2 });
  expect([(await stack.client.regimes('past')).length, await outbox('past')]).toEqual([1, []]);
});

it('publishes while the receiver is dead, and delivers under the same id when it is back', async () => {
  stack.feeds.serve('/hook', answer(503));
  await stack.add('patient', feedOf(wave(), 60));
  expect((await stack.client.run('patient')).outcome).toBe('published');
  await expect.poll(() => posts('patient').length).toBeGreaterThan(1);
  expect(await outbox('patient')).toEqual([{ kind: 'stale', status: 'pending' }]);
  stack.feeds.serve('/hook', answer(200));
  await expect.poll(() => outbox('patient')).toEqual(delivered('stale'));
  expect(new Set(posts('patient').map(({ body }) => body)).size).toBe(1);
});

it('tells in the live run what a backfill found first', async () => {
  await stack.add('later', feedOf(wave(), 130), { beds: { icuCapacity: 20, hospitalFatality: 0.25 } });
  await stack.client.backfill('later', { from: '2021-05-09', to: '2021-05-10' });
  expect((await stack.client.run('later')).outcome).toBe('unchanged');
  await expect.poll(() => outbox('later')).toEqual(delivered('overflow', 'regime_change', 'stale'));
});

it('announces recovery from a quarantine, a failure, staleness and a likely overflow, after the trouble', async () => {
  const states = [
    ['<html>', {}],
    [feedOf(current(90), 80), { population: 1000 }],
    [feedOf(current(90), 80), { beds: { icuCapacity: 20, hospitalFatality: 0.25 } }],
    [feedOf(current(90)), { beds: { icuCapacity: 1e5, hospitalFatality: 0.25 } }],
  ];
  for (const [content, settings] of states) {
    await stack.add('mends', content, settings);
    await stack.client.run('mends').catch(() => undefined);
  }
  await expect
    .poll(() =>
      posts('mends')
        .map(({ body }) => JSON.parse(body))
        .map(({ kind, topic }) => `${kind} ${topic}`),
    )
    .toEqual([
      'quarantine quarantine',
      'recovery quarantine',
      'failed_run failure',
      'recovery failure',
      'overflow overflow/icu',
      'stale stale',
      'recovery overflow/icu',
      'recovery stale',
    ]);
  // One post a second, measured where they arrive, and so with some jitter.
  const times = posts('mends').map(({ at }) => at);
  expect(times.at(-1) - times[0]).toBeGreaterThan(6500);
});

it('holds every post for as long as the receiver asks', async () => {
  stack.feeds.serve('/hook', answer(200), answer(429, { 'retry-after': '4' }));
  await stack.add('throttled', feedOf(wave(), 60), { beds: { icuCapacity: 20, hospitalFatality: 0.25 } });
  await stack.client.run('throttled');
  await expect.poll(() => outbox('throttled')).toEqual(delivered('overflow', 'stale'));
  const [refused, next] = posts('throttled');
  expect(next.at - refused.at).toBeGreaterThanOrEqual(4000);
});

it('delivers an alert whose workflow was lost, from the outbox', async () => {
  await stack.sql(
    `insert into refit.alerts (id, region_id, kind, text, status) values ('orphan', 'past', 'stale', 'Left behind.', 'pending')`,
  );
  await reconcile(stack.services, createLogger('silent'));
  await expect.poll(() => outbox('past')).toEqual(delivered('stale'));
});

it('posts nothing more after a 410, and tells a new address what never arrived, before a one-off command ends', async () => {
  stack.feeds.serve('/hook', answer(410));
  await stack.add('moved', feedOf(wave(), 60), { beds: { icuCapacity: 20, hospitalFatality: 0.25 } });
  await stack.client.run('moved');
  await expect
    .poll(async () => (await outbox('moved')).map(({ status }) => status))
    .toEqual(['undeliverable', 'undeliverable']);
  expect(posts('moved')).toHaveLength(1);

  await stack.worker.stop();
  const secret = 'a secret from before the prefix';
  await ok(['run', 'moved'], {
    EPIREFIT_WEBHOOK_URL: stack.feeds.serve('/new', answer(200)),
    EPIREFIT_WEBHOOK_SECRET: secret,
  });
  expect(
    stack.feeds
      .requestsTo('/new')
      .map(({ body, headers }) => new Webhook(secret, { format: 'raw' }).verify(body, headers).kind),
  ).toEqual(['overflow', 'stale']);
});
