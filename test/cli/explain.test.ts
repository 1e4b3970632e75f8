import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { toDate } from '../../src/base/dates.js';
import { sum } from '../../src/base/numbers.js';
import { resolveRegion } from '../../src/input/regions/resolve.js';
import { readNewest } from '../../src/input/regions/source.js';
import { csv, day, noisy, running } from '../input/feeds/support.js';
import { cli, csvOf } from '../support/cli.js';
import { total, write } from '../support/files.js';

const [cases, deaths] = [noisy(30, 2000), noisy(30, 9, 2)];
const file = write(
  'by-age.csv',
  csv(
    'Week commencing,Area,Virus,Age,Sick,Died',
    cases,
    (value, date, i) =>
      ['flu,0-59', 'flu,60+', 'rsv,60+'].map(
        (group, more) => `${date},Kent,${group},"${(value + more).toLocaleString('en')}",${running(deaths)[i] + more}`,
      ),
    7,
  ),
);
const flags = ['--column', 'cases=Sick', '--where', 'Virus=flu'];

it('shows what was understood, and settings that give the same reading with nothing assumed', async () => {
  const { stdout } = await cli(['read', file, ...flags, '--sum-over', 'Age', '--explain']);
  expect(stdout).toMatch(/# rows +90 in the file, of which "where" keeps 60/);
  expect(stdout).toMatch(/# parts +added over "Age": "0-59", "60\+"/);
  expect(stdout).toMatch(/# cases +"Sick": new counts of a week, since it often falls/);
  expect(stdout).toMatch(/# deaths +"Died": running totals, since it hardly ever falls/);

  const { feed } = parse(stdout);
  expect(feed).toMatchObject({ counts: { cases: 'weekly', deaths: 'cumulative' }, weekDate: 'start', decimal: '.' });
  const { observations, warnings } = await readNewest(
    await resolveRegion({ name: 'Kent', population: 1e6, pathogen: 'covid-19', feed }),
  );
  expect(observations.cases.map(({ value }) => value)).toEqual(cases.map((value) => 2 * value + 1));
  expect([toDate(observations.deaths[0].day), total(observations.deaths), warnings]).toEqual([
    day(6),
    2 * sum(deaths) + 1,
    [],
  ]);
});

it('shows as much as it can of a feed that it refuses', async () =>
  expect(await cli(['read', file, ...flags, '--explain'])).toEqual({
    code: 1,
    stdout: expect.stringContaining('date: "Week commencing"'),
    stderr: expect.stringContaining('--sum-over Age'),
  }));

it('takes repeated flags, and a kind for one series over that for all', async () => {
  const more = [
    '--where',
    'Virus=rsv',
    '--where',
    'Age=60+',
    '--sum-over',
    'Virus',
    '--counts',
    'deaths=cumulative',
    '--counts',
    'weekly',
  ];
  expect((await csvOf(['read', file, ...flags, ...more])).at(-1)).toEqual({
    date: day(209),
    cases: String(2 * cases[29] + 3),
    deaths: String(2 * deaths[29]),
  });
});
