import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { addDays } from '../../src/base/dates.js';
import { range } from '../../src/base/numbers.js';
import { packagePath } from '../../src/base/package.js';
import { ok } from '../support/cli.js';
import { realText, TODAY, withRealData } from '../support/files.js';
import { useStack } from '../support/stack.js';

const stack = useStack();

/** Serves a file as it stood on each of some days to a schedule, and gives the status and the new alerts after each. */
async function throughSchedule(id, file, days, population) {
  const upTo = (last) => file.replace(/^(\d{4}-\d\d-\d\d),.*\n/gm, (line, date) => (date > last ? '' : line));
  await stack.add(id, upTo(days[0]), { pathogen: 'ebola', population });
  const mornings = [];
  for (const asOf of days) {
    stack.feeds.serve(`/${id}.csv`, upTo(asOf));
    await stack.client.schedule(id, { everySeconds: 1, asOf });
    const ended = `select from runs where region = $1 and cut_off = $2 and status in ('published', 'unchanged') limit 1`;
    await expect.poll(() => stack.sql(ended, [id, asOf])).toHaveLength(1);
    const [status] = await stack.client.status(id);
    const alerts = await stack.sql('select kind, text from alerts where region = $1 order by created_at', [id]);
    const changes = (await stack.client.changes(id)).map(({ text }) => text);
    mornings.push({ ...status, changes, alerts: alerts.slice(mornings.flatMap((one) => one.alerts).length) });
  }
  await stack.client.deleteSchedule(id);
  return mornings;
}

const textsOf = (mornings, kind) =>
  mornings.flatMap(({ alerts }) => alerts.filter((one) => one.kind === kind).map(({ text }) => text));

it('follows an outbreak from its first week, and tells of its end and its return once each', async () => {
  const file = readFileSync(packagePath('examples/outbreak/simulated-cases.csv'), 'utf8');
  const days = ['2024-03-09', '2024-08-17', '2024-09-28', '2024-10-05', '2024-11-23', '2024-11-30'];
  const mornings = await throughSchedule('simulated', file, days, 4e5);
  expect(mornings.map(({ rt }) => rt !== null)).toEqual([true, false, false, false, false, false]);
  expect(mornings.map(({ chance_over }) => chance_over && chance_over > 0.95)).toEqual([
    null,
    false,
    true,
    true,
    null,
    null,
  ]);
  expect(mornings.map(({ alerts }) => alerts.map(({ kind }) => kind).join())).toEqual([
    '',
    '',
    'outbreak',
    '',
    'outbreak',
    '',
  ]);
  expect(textsOf(mornings, 'outbreak')).toEqual([
    expect.stringMatching(/The outbreak is very likely over \(99%\)\. It had 325 cases from 2024-03-03 to 2024-07-23/),
    expect.stringMatching(/The outbreak has returned, with 2 cases since 2024-11-23/),
  ]);
  expect(await stack.sql('select first_case, cases, is_over from latest_outbreaks')).toEqual([
    { first_case: '2024-11-23', cases: 2, is_over: false },
  ]);
  expect(mornings[2].changes).toContainEqual(expect.stringContaining('very likely over'));
  expect(mornings[1].changes).toContainEqual(expect.stringContaining('now too few cases for a trend'));
  expect(await stack.client.rt('simulated')).toEqual([]);
  expect(await ok(['outlook', 'simulated', '--as-of', days[1]])).toContain('An end is not declared before 42 days');
});

it('takes down the forecasts from zeros that are no longer believed', async () => {
  const days = range(-119, 0).map((day) => `${addDays(TODAY, day)},${day < -90 ? 8 : 0}\n`);
  const settings = { pathogen: 'ebola', population: 1e6 };
  await stack.add('doubted', `date,new_cases\n${days.join('')}`, { ...settings, reportedUntil: TODAY });
  await stack.client.run('doubted');
  expect(await stack.client.status('doubted')).toMatchObject([{ state: 'ok', as_of: TODAY, chance_over: 0.99 }]);
  await stack.add('doubted', `date,new_cases\n${days.join('')}`, settings);
  await stack.client.run('doubted');
  expect(await stack.client.status('doubted')).toMatchObject([
    { state: 'stale', as_of: addDays(TODAY, -70), chance_over: null },
  ]);
  expect(await stack.sql(`select from alerts where region = 'doubted' and kind = 'stale'`)).toHaveLength(1);
});

withRealData('Ebola in Sierra Leone', () => {
  it('goes through a schedule from its first cases to an end that a person confirms', async () => {
    const lull = range(1, 84).map((day) => `${addDays('2015-09-12', day)},0\n`);
    const file = `${realText('outbreaks/ebola-sierra-leone.csv').replace('cases', 'new_cases').trim()}\n${lull.join('')}`;
    // EPIREFIT_ALL_SEASONS serves every week, which takes three minutes.
    const weeks = process.env.EPIREFIT_ALL_SEASONS ? range(0, 80) : [0, 17, 35, 70, 80];
    const days = weeks.map((week) => addDays('2014-05-24', 7 * week));
    const mornings = await throughSchedule('sierra-leone', file, days, 7_092_000);
    const on = (date) => mornings.find(({ as_of }) => as_of === date);
    expect([on('2014-05-24').rt_upper > 3, on('2014-09-20').trend, on('2015-01-24').trend]).toEqual([
      true,
      expect.stringContaining('growing'),
      'declining',
    ]);
    expect(textsOf(mornings, 'regime_change')[0]).toMatch(/Rt rose .* around 2014-08/);
    expect([textsOf(mornings, 'stale').length, textsOf(mornings, 'failed_run')]).toEqual([1, []]);
    // The file ends at several cases a day, so its zeros are no end until a person says so.
    expect([mornings.at(-1).state, mornings.at(-1).as_of, textsOf(mornings, 'outbreak')]).toEqual([
      'stale',
      '2015-10-03',
      [],
    ]);
    await ok(['run', 'sierra-leone', '--set', `reportedUntil=${days.at(-1)}`, '--as-of', days.at(-1)]);
    expect(await stack.sql(`select text from alerts where region = 'sierra-leone' and kind = 'outbreak'`)).toEqual([
      { text: expect.stringMatching(/11,903 cases.*stopped abruptly/) },
    ]);
  }, 600_000);
});
