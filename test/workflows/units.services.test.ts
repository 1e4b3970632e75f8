import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { addDays, toDay } from '../../src/base/dates.js';
import { cli, ok, parseCsv } from '../support/cli.js';
import { real, scratch, withRealData } from '../support/files.js';
import { tableOf } from '../support/reports.js';
import { useStack } from '../support/stack.js';
import { seasons } from '../support/weekly.js';

const stack = useStack();

it('takes a share through the workflows to its scores and its page, each in its unit', async () => {
  const shares = seasons()[3].map((count) => ({ ...count, value: count.value / 1e5 }));
  const upTo = (date) => shares.filter(({ day }) => day <= toDay(date));
  const [first, second] = ['2023-12-30', '2024-01-06'];
  const feed = { source: stack.feeds.serve('/share.csv', tableOf({ value: upTo(first) })), unit: 'proportion' };
  await stack.client.addRegion({ name: 'Visits', pathogen: 'influenza', feed });
  await stack.client.run('visits');
  const before = await stack.client.forecast('visits');
  stack.feeds.serve('/share.csv', tableOf({ value: upTo(second) }));
  await stack.client.runAll();
  expect(await stack.client.forecast('visits', { asOf: first })).toEqual(before);

  const last = upTo(second).at(-1).value;
  expect(await stack.client.status('visits')).toMatchObject([
    { unit: 'proportion', series: 'levels', last_week: last, last_week_rate: null, method: 'statistical' },
  ]);
  const [{ observed, wis, wis_log }] = await stack.client.scores('visits');
  // On the log scale, an error is about the relative one.
  expect([observed, wis_log / (wis / last) > 0.5, wis_log / (wis / last) < 2]).toEqual([last, true, true]);
  const peak = (await stack.client.outlook('visits')).find(
    ({ output, output_id }) => output === 'peak_size' && output_id === '0.5',
  );
  expect([peak.value >= 0.9 * last, peak.value < 5 * last]).toEqual([true, true]);

  await ok(['report', 'visits', '--out', scratch('visits.html')]);
  const page = readFileSync(scratch('visits.html'), 'utf8');
  for (const text of [
    `A proportion of ${Number(last.toPrecision(3))} in the week to <span>${second}</span>`,
    'Proportion each week',
    'and phases need counts',
  ])
    expect(page).toContain(text);
  expect(await cli(['forecast', 'visits'])).toMatchObject({
    stdout: expect.stringContaining('The unit is proportion.'),
    stderr: expect.not.stringContaining('could not be fitted'),
  });
});

withRealData("the hubs' published files", () => {
  it('give a COVID-19 round with the admissions and the share of emergency visits in one file', async () => {
    const [file, hub] = ['time-series.parquet', 'tasks.json'].map((name) =>
      real(`weekly/us-covid-ed-2025/as-published/${name}`),
    );
    // EPIREFIT_ALL_SEASONS takes every state.
    const places = process.env.EPIREFIT_ALL_SEASONS ? [] : ['--place', 'Texas'];
    for (const preset of ['us-covid-19', 'us-covid-19-ed'])
      await ok(['run', preset, '--data', file, '--as-of', '2025-09-24', ...places]);
    expect(
      await stack.sql(`select signal, last_date from latest_signals where region like 'covid-%texas' order by 1`),
    ).toEqual([
      { signal: 'admissions', last_date: '2025-09-20' },
      { signal: 'ed-visits', last_date: '2025-09-20' },
    ]);
    const round = '2025-09-27';
    const path = await ok(['export', '--hub', hub, '--model', 'team-model', '--round', round, '--out', scratch('out')]);
    const rows = parseCsv(readFileSync(path.trim(), 'utf8')).filter(({ location }) => location === '48');
    const of = (target, type) => rows.filter((row) => row.target.includes(target) && row.output_type === type);
    expect(
      ['hosp', 'prop ed'].flatMap((target) => [of(target, 'quantile').length, of(target, 'sample').length > 0]),
    ).toEqual([115, true, 115, true]);
    const medianOf = (target, horizon) =>
      Number(
        of(target, 'quantile').find(
          (row) => row.target_end_date === addDays(round, 7 * horizon) && row.output_type_id === '0.5',
        ).value,
      );
    expect([medianOf('hosp', 0) > 100, medianOf('prop ed', 0) > 0.005, medianOf('prop ed', -1) < 0.02]).toEqual([
      true,
      true,
      true,
    ]);
    expect(Math.max(...of('prop ed', 'sample').map(({ value }) => Number(value)))).toBeLessThan(0.05);
  }, 600_000);
});
