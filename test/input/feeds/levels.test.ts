import { expect, it } from 'vitest';
import { addDays, toDate } from '../../../src/base/dates.js';
import { range } from '../../../src/base/numbers.js';
import { readReal, write } from '../../support/files.js';
import { open } from './support.js';

const SUNDAY = '2024-01-07';
const read = async (text, options, place?) => (await readReal(write('levels.csv', text), place, options)).observations;
const weeksIn = (counts) => counts.map(({ day, value }) => [toDate(day), value]);
const days = (header, count, cells) =>
  `${header}\n${range(0, count - 1)
    .map((i) => `${addDays(SUNDAY, i)},${cells(i)}\n`)
    .join('')}`;
const weeks = (header, rows) =>
  `${header}\n${rows.map((cells, i) => `${addDays(SUNDAY, 6 + 7 * i)},${cells}\n`).join('')}`;

it('finds the one column that is no count, reads nothing else, and takes 1.250 for no thousand', async () => {
  const { levels, cases } = await read(weeks('date,new_cases,percent_positive', ['5,1.250', '6,2.5%', '7,', '8,3']), {
    unit: 'percent',
  });
  expect([weeksIn(levels), cases]).toEqual([
    [
      ['2024-01-13', 1.25],
      ['2024-01-20', 2.5],
      ['2024-02-03', 3],
    ],
    [],
  ]);
});

it("makes a week's share from its days, weighted by their denominators", async () => {
  const file = days('date,share,tests', 16, (i) => (i % 7 ? '0.1,100' : '0.8,10'));
  const [plain, weighted] = [
    await read(file, { unit: 'proportion' }),
    await read(file, { unit: 'proportion', columns: { denominator: 'tests' } }),
  ];
  expect(weeksIn(plain.levels)).toEqual([
    ['2024-01-13', 0.2],
    ['2024-01-20', 0.2],
  ]);
  expect([weighted.levels[0].value, weighted.denominator[0].value]).toEqual([0.111475, 610]);
});

it('averages samples that are taken twice a week', async () => {
  const rows = range(0, 7).map((i) => `${addDays(SUNDAY, 1 + 7 * (i >> 1) + 3 * (i % 2))},${i % 2 ? 3e5 : 1e5}\n`);
  const { levels } = await read(`date,copies\n${rows.join('')}`, {
    unit: 'concentration',
    columns: { levels: 'copies' },
  });
  expect(levels.map(({ value }) => value)).toEqual([2e5, 2e5, 2e5, 2e5]);
});

it('adds up daily rates, or takes those of seven days on Saturdays, and never guesses which', async () => {
  const file = days('date,rate', 14, (i) => i + 0.5);
  await expect(read(file, { unit: 'per-100k' })).rejects.toThrow('daily or rolling-week');
  const valuesAs = async (counts) => (await read(file, { unit: 'per-100k', counts })).levels.map(({ value }) => value);
  expect([await valuesAs('daily'), await valuesAs('rolling-week')]).toEqual([
    [24.5, 73.5],
    [6.5, 13.5],
  ]);
});

const byAge = `date,age,value\n${range(0, 3)
  .map((i) => ['young,0.1', 'old,0.3'].map((cells) => `${addDays(SUNDAY, 7 * i)},${cells}\n`).join(''))
  .join('')}`;

it.each([
  ['places added up', byAge.replace('age', 'place'), {}, /cannot be added up/, 'all'],
  ['ages added up', byAge, { sumOver: ['age'] }, /cannot be added up/],
  ['several targets', byAge.replace('age', 'target'), {}, /Several targets could be the levels/],
  ['a percent as a proportion', weeks('date,value', [12, 14, 15]), {}, /above 1.*--unit/],
  ['a header that names another unit', weeks('date,pct_visits', [0.2, 0.4, 0.3]), {}, /in the unit percent/],
  ['percentages as a rate', weeks('date,value', ['2%', '4%', '3%']), { unit: 'per-100k' }, /in the unit percent/],
  ['a negative value', weeks('date,value', [0.2, -0.4, 0.3]), {}, /negative/],
  [
    'two columns that could be meant',
    weeks('date,place,flu_share,rsv_share', ['A,0.1,0.2', 'A,0.1,0.2']),
    {},
    /columns\.levels/,
  ],
  ['a rate with no unit', weeks('date,rate_per_100k', [1.5, 2.5, 3.5]), { unit: undefined }, /set "unit"/],
])('refuses %s', async (_, file, options, why, place?) => {
  await expect(read(file, { unit: 'proportion', ...options }, place)).rejects.toThrow(why);
});

it.each([
  ['percent', {}, 4],
  ['percent', { incompleteDays: 0 }, 4],
  ['per-100k', { counts: 'daily' }, 24],
])('gives a week under way of a daily %s (%j) as evidence, and as no value', async (unit, options, soFar) => {
  const file = days('date,value', 20, (i) => (i < 14 ? 2 : 4));
  const { observations, completeness } = await readReal(write('levels.csv', file), undefined, { unit, ...options });
  expect(weeksIn(observations.levels).map(([date]) => date)).toEqual(['2024-01-13', '2024-01-20']);
  expect(weeksIn(completeness.levels.map((one) => one.soFar))).toEqual([['2024-01-27', soFar]]);
});

it('takes what the unit rules out on a date that is edited, and keeps it out of its week', async () => {
  const levelsOf = async (file, edited) => {
    const opened = await open(file, { options: { unit: 'percent' } });
    return opened.select({ excused: (day) => toDate(day) === edited }).observations.levels.map(({ value }) => value);
  };
  expect(await levelsOf(weeks('date,value', [2, 250, 3]), '2024-01-20')).toEqual([2, 250, 3]);
  expect(
    await levelsOf(
      days('date,value', 14, (i) => (i === 9 ? 250 : 2)),
      '2024-01-16',
    ),
  ).toEqual([2, 2]);
});
