import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { toDate } from '../../../src/base/dates.js';
import { packagePath } from '../../../src/base/package.js';
import { csvOf, ok, startCli } from '../../support/cli.js';
import { scratch, wave, write } from '../../support/files.js';
import { useStack } from '../../support/stack.js';

const stack = useStack({ worker: false });
const env = { NODE_OPTIONS: `--import ${packagePath('test/support/more-series.mjs')}` };

const rows = wave().cases.flatMap(({ day, value }, i) =>
  ['A', 'B'].map((place) => `${toDate(day)},${place},${value},${i === 140 ? 9000 : 20 + (i % 3)},${100 + i}\n`),
);
const feed = write('feed.csv', `date,place,new_cases,new_visits,ventilated\n${rows.join('')}`);

it('reads a newly declared flow and stock, adding places but not days', async () => {
  expect((await csvOf(['read', feed, '--place', 'all'], env))[1]).toMatchObject({ visits: '42', ventilated: '202' });
});

it('treats, stores, forecasts, scores and draws them, in a region stored before they were declared', async () => {
  await stack.client.addRegion({ name: 'A', population: 5e6, pathogen: 'covid-19', feed });
  const worker = startCli(['worker'], env);
  await worker.printed('Ready.');
  try {
    await stack.client.run('a', { asOf: '2021-05-01' });
    await stack.client.run('a');
  } finally {
    await worker.stop();
  }
  expect(
    await stack.sql(
      `select series, value from observations where date = '2021-01-02' and series <> 'cases' order by 1`,
    ),
  ).toEqual([
    { series: 'ventilated', value: 101 },
    { series: 'visits', value: 21 },
  ]);
  expect(await stack.sql(`select series from data_warnings where kind = 'dump'`)).toEqual([{ series: 'visits' }]);
  expect(await stack.sql(`select observed from forecast_scores where target = 'visits' and horizon = 1`)).toEqual([
    { observed: 147 },
  ]);
  expect(await ok(['export', 'a'], env)).toContain('inc visit');
  await ok(['report', 'a', '--out', scratch('a.html')], env);
  expect(readFileSync(scratch('a.html'), 'utf8').match(/(?<=<figcaption>)[^<]*(visits|ventilated)/g)).toEqual([
    'New visits',
    'ventilated',
    'Weekly visits',
  ]);
  // The feed's reading is the same one, so earlier releases still count as its own.
  expect(await stack.sql('select distinct reading_key from refit.releases')).toEqual(
    await stack.sql('select reading_key from refit.region_feeds'),
  );
});
