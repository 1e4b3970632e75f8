import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { toDate } from '../../src/base/dates.js';
import { range } from '../../src/base/numbers.js';
import { readText } from '../../src/input/feeds/formats/decode.js';

import { openSnapshot } from '../../src/store/feeds.js';
import { jsonOf, ok } from '../support/cli.js';
import { feedOf, readReal, real, wave, withRealData } from '../support/files.js';
import { answer, hang, reset } from '../support/server.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const good = (days) => feedOf(wave(), days);
const state = async (region) => (await stack.client.status(region))[0];
const kinds = async (region) => (await stack.client.warnings(region)).map(({ kind }) => kind);

describe('a broken release is quarantined, and the next good one recovers', () => {
  let days = 100;
  it.each([
    ['conflict markers', (text) => `${text}<<<<<<< HEAD\n=======\n>>>>>>> 1\n`, 'conflict markers'],
    ['an error page', () => '<html><body>Try again\0</body></html>', 'HTML'],
    ['an empty body', () => '', 'empty'],
    ['a file cut off', (text) => text.slice(0, -8), 'cut off'],
    ['a missing column', (text) => text.replace(/,[^,\n]*$/gm, ''), 'column of deaths is missing'],
    ['conflicting rows', (text) => `${text}2021-02-01,5,5\n`, 'conflicting rows'],
    ['a short history', () => good(30), 'shrank sharply'],
  ])('%s', async (_, spoil, cause) => {
    await stack.add('daily', good(days));
    await stack.client.run('daily');
    const before = [await stack.client.observations('daily'), await stack.client.forecast('daily')];

    const broken = spoil(good(++days));
    stack.feeds.serve('/daily.csv', broken);
    await expect(stack.client.run('daily')).rejects.toMatchObject({
      kind: 'data',
      message: expect.stringContaining(cause),
    });
    expect([await stack.client.observations('daily'), await stack.client.forecast('daily')]).toEqual(before);
    expect(await state('daily')).toMatchObject({ state: 'quarantined', error: expect.stringContaining(cause) });
    const [{ snapshot }] = await stack.sql(
      `select snapshot from feed_releases where status = 'quarantined' order by id desc limit 1`,
    );
    expect((await readText(openSnapshot(await stack.services.database(), snapshot))).text).toBe(broken);

    stack.feeds.serve('/daily.csv', good(days));
    expect((await stack.client.run('daily')).outcome).toBe('published');
    expect(await kinds('daily')).not.toContain('quarantined');
  });

  it('unless a person accepts it', async () => {
    stack.feeds.serve('/daily.csv', `${good(50)}<<<<<<< HEAD\n`);
    await expect(stack.client.run('daily')).rejects.toThrow('conflict markers');
    expect(await ok(['status', 'daily'])).toContain('conflict markers');
    await ok(['accept', 'daily']);
    expect((await stack.client.run('daily')).asOf).toBe('2021-02-19');
    expect((await state('daily')).as_of).toBe('2021-02-19');
    expect(await kinds('daily')).toEqual(expect.arrayContaining(['accepted', 'skipped', 'withdrawn']));
  });
});

it('keeps each version of restated history, and replays a date with what was known then', async () => {
  await stack.add('restated', good(100));
  await stack.client.run('restated');
  const [first, firstForecast] = [await stack.client.observations('restated'), await stack.client.forecast('restated')];
  await stack.sql(`update refit.releases set known_at = '2021-04-10T18:00Z' where region_id = 'restated'`);

  const restated = wave();
  restated.cases[95].value += 300;
  stack.feeds.serve('/restated.csv', feedOf(restated, 103));
  await stack.client.run('restated');
  expect(await kinds('restated')).toContain('restated');
  expect(
    await stack.sql(
      `select value from observation_versions where region = 'restated' and series = 'cases' and date = '2021-04-06' order by release_id`,
    ),
  ).toEqual([{ value: first[95].value }, { value: first[95].value + 300 }]);
  expect(await stack.client.observations('restated', { knownAt: '2021-04-11T00:00Z' })).toEqual(
    first.map((row) => ({ ...row, known_at: '2021-04-10T18:00:00.000Z' })),
  );

  await stack.client.run('restated', { asOf: '2021-04-10', force: true });
  expect((await stack.client.forecast('restated', { asOf: '2021-04-10' })).map(({ value }) => value)).toEqual(
    firstForecast.map(({ value }) => value),
  );
  expect((await stack.client.runs('restated'))[0].hindsight).toBe(false);
});

it('holds a copy of an older release, and once that is accepted drops the forecast from the days that it lacks', async () => {
  stack.feeds.serve('/restated.csv', good(100));
  await expect(stack.client.run('restated')).rejects.toThrow('a copy of an older release');
  await stack.client.accept('restated');
  expect((await stack.client.run('restated')).outcome).toBe('unchanged');
  expect((await state('restated')).as_of).toBe('2021-04-10');
});

it('shows every treatment in `status`, and lets excluded dates conflict', async () => {
  const odd = wave();
  [odd.cases[80].value, odd.cases[90].value] = [50_000, -400];
  await stack.add('odd', `${feedOf(odd)}2021-02-01,5,5\n`, { exclude: ['2021-02-01'] });
  await stack.client.run('odd');
  expect((await jsonOf(['status', 'odd']))[0].warnings.map(({ kind }) => kind)).toEqual(
    expect.arrayContaining(['dump', 'correction', 'conflict', 'excluded', 'stale']),
  );
});

it('retries a feed that hangs, resets, or answers 429 and 500, no sooner than it asks', async () => {
  vi.stubEnv('EPIREFIT_FETCH_IDLE_SECONDS', '2');
  const faults = {
    hangs: hang,
    resets: reset,
    throttles: answer(429, { 'retry-after': '4' }),
    errs: answer(500),
    calm: undefined,
  };
  for (const [region, fault] of Object.entries(faults))
    await stack.add(region, good(150), {}, ...(fault ? [fault] : []));
  await Promise.all(Object.keys(faults).map((region) => stack.client.run(region)));
  vi.unstubAllEnvs();
  for (const region of Object.keys(faults)) expect(await stack.results(region)).toEqual(await stack.results('calm'));
  const [first, second] = stack.feeds.requestsTo('/throttles.csv');
  expect(second.at - first.at).toBeGreaterThanOrEqual(4000);
});

it('fails at once on a wrong address, and keeps the last forecast', async () => {
  stack.feeds.serve('/calm.csv', answer(404));
  await expect(stack.client.run('calm')).rejects.toMatchObject({
    kind: 'settings',
    message: expect.stringContaining('HTTP 404'),
  });
  expect(stack.feeds.requestsTo('/calm.csv')).toHaveLength(2);
  expect(await state('calm')).toMatchObject({ state: 'failed', as_of: '2021-05-30' });
});

it.each([
  ['is down', answer(503), 'unreachable'],
  ['is broken', '<html>', 'quarantined'],
])('forecasts while the isolation feed %s', async (_, route, kind) => {
  await stack.add(kind, good(150), {
    isolationFeed: stack.feeds.serve(`/${kind}`, route),
    isolation: { date: '2021-02-01' },
  });
  expect((await stack.client.run(kind)).outcome).toBe('published');
  expect(await kinds(kind)).toContain(kind);
});

it('keeps credentials out of the history and the database', async () => {
  vi.stubEnv('EPIREFIT_FEED_TOKEN', 'hunter2');
  const token = `\${${'EPIREFIT_FEED_TOKEN'}}`;
  await stack.add('private', '', {
    feed: {
      source: `${stack.feeds.serve('/locked', answer(401), answer(500))}?token=${token}`,
      headers: { Authorization: `Bearer ${token}` },
    },
  });
  await expect(stack.client.run('private')).rejects.toThrow('HTTP 401');
  await stack.add('echoed', '', {
    feed: `${stack.feeds.serve('/echo', 'error,no such key as hunter2\n1,2\n')}?token=${token}`,
  });
  await expect(stack.client.run('echoed')).rejects.toThrow('no such key as ***');
  vi.unstubAllEnvs();
  expect(stack.feeds.requestsTo('/locked')[1]).toMatchObject({
    url: '/locked?token=hunter2',
    headers: { authorization: 'Bearer hunter2' },
  });
  const history = JSON.stringify(await stack.history('epirefit/refit/private/today'), (key, value) =>
    key === 'data' && typeof value === 'string' ? Buffer.from(value, 'base64').toString() : value,
  );
  const rows = JSON.stringify(
    await Promise.all(['feeds', 'regions', 'runs', 'alerts'].map((table) => stack.sql(`select * from refit.${table}`))),
  );
  expect([history, rows].map((text) => [text.includes('HTTP 401'), text.includes('hunter2')])).toEqual([
    [true, false],
    [true, false],
  ]);
});

withRealData('dated releases, replayed in order through the workflow', () => {
  it.each([
    ['seade-sp', ['2020-08-01T1706.csv', '2021-04-17.csv']],
    ['datadista-nacional', ['2020-04-21.csv']],
  ])("%s ends with the last release's series", async (folder, broken) => {
    const files = readdirSync(real(`vintages/${folder}`)).sort();
    const refused = [];
    for (const file of files) {
      await stack.add(folder, readFileSync(real(`vintages/${folder}/${file}`)), { population: 45e6 });
      await stack.client.run(folder).catch(() => refused.push(file));
    }
    const { cases, deaths } = (await readReal(`vintages/${folder}/${files.at(-1)}`)).observations;
    expect(refused).toEqual(broken);
    expect((await stack.client.observations(folder)).map(({ date, value }) => [date, value])).toEqual(
      [...cases, ...deaths].map(({ day, value }) => [toDate(day), value]),
    );
    expect((await state(folder)).as_of).toBe(toDate(cases.at(-1).day));
  });

  it('seade-municipal, cut off mid-row, is quarantined', async () => {
    await stack.add('adamantina', readFileSync(real('vintages/seade-municipal/2020-06-05.csv')));
    await expect(stack.client.run('adamantina')).rejects.toThrow('cut off mid-row');
    expect(await stack.client.observations('adamantina')).toEqual([]);
  });
});

it('goes on reading a stored feed as before when its numbers come to fit both kinds', async () => {
  const totals = range(0, 29).map((week) => 300 * week);
  const weeks = (from) =>
    `date,cases\n${totals
      .map((value, week) => `${toDate(18_600 + 7 * week)},${value}\n`)
      .slice(from)
      .join('')}`;
  await stack.add('weekly-totals', weeks(2));
  await stack.client.run('weekly-totals');
  stack.feeds.serve('/weekly-totals.csv', weeks(6));
  await stack.client.run('weekly-totals');
  const messages = (await stack.client.warnings('weekly-totals')).map(({ message }) => message);
  expect(messages.join()).toContain('read as running totals, since it has been so far');
  await stack.add('weekly-unknown', weeks(6));
  await expect(stack.client.run('weekly-unknown')).rejects.toThrow('is ambiguous');
});
