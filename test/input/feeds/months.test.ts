import { describe, expect, it } from 'vitest';
import { addDays, toDate } from '../../../src/base/dates.js';
import { range } from '../../../src/base/numbers.js';
import { stepOf } from '../../../src/core/series/step.js';
import { read, running, said } from './support.js';

const VALUES = [310, 280, 150, 420, 90, 260];
const ENDS = ['2023-11-30', '2023-12-31', '2024-01-31', '2024-02-29', '2024-03-31', '2024-04-30'];
const MONTHS = ENDS.map((date, i) => `${date} ${VALUES[i]} ${date.slice(8)}`);
const on = (day) => ENDS.map((date) => `${date.slice(0, 7)}${day}`);
const fileOf = (header, dates, values = VALUES) =>
  `${header}\n${dates.flatMap((date, i) => (date ? `${date},${values[i % values.length]}\n` : [])).join('')}`;
const shown = (counts) => counts.map(({ day, value, days }) => `${toDate(day)} ${value} ${days}`);

describe.each([
  ['month', on('')],
  ['date', on('-01')],
  ['date', on('-15')],
  ['date', on('-05')],
  ['date', ENDS],
  ['date', ['November 2023', 'December 2023', 'January 2024', 'February 2024', 'March 2024', 'April 2024']],
  ['year,month', ['2023,11', '2023,12', '2024,1', '2024,2', '2024,3', '2024,4']],
  ['date', ['2023-11-24', '2023-12-29', '2024-01-26', '2024-02-23', '2024-03-29', '2024-04-26']],
])('months under %s, as %j', (header, dates) => {
  it.each([
    ['new_cases', undefined],
    ['value', 'per-100k'],
    ['value', 'concentration'],
  ])('are dated by their last days, for %s in the unit %s, even with one missing', async (column, unit) => {
    for (const missing of [-1, 2]) {
      const given = dates.map((date, i) => (i === missing ? '' : date));
      const { observations } = await read(fileOf(`${header},${column}`, given), { options: { unit } });
      const counts = observations[unit ? 'levels' : 'cases'];
      expect([shown(counts), stepOf(counts)]).toEqual([MONTHS.filter((_, i) => i !== missing), 'month']);
    }
  });
});

it.each([[on('')], [on('-01')], [ENDS], [ENDS.map((date) => addDays(date, 3))]])(
  'takes months from running totals on %j',
  async (dates) => {
    const { observations } = await read(fileOf('month,cumulative_cases', dates, running(VALUES)));
    expect(shown(observations.cases)).toEqual(['2023-11-30 310 0', ...MONTHS.slice(1)]);
  },
);

it('says which month it took a date within one for, and can be told', async () => {
  const file = fileOf(
    'date,new_cases',
    ENDS.map((date) => addDays(date, 5)),
  );
  expect(said(await read(file))).toContain('the calendar month of its date');
  expect(shown((await read(file, { options: { weekDate: 'end' } })).observations.cases)).toEqual(MONTHS);
});

it('gives a last row from within its month as evidence, and as no count', async () => {
  const { observations, completeness } = await read(fileOf('date,new_cases', [...ENDS, '2024-05-12']));
  expect([shown(observations.cases), shown(completeness.cases.map(({ soFar }) => soFar))]).toEqual([
    MONTHS,
    ['2024-05-31 310 31'],
  ]);
});

it('gives a zero to a month with no row, when told to', async () => {
  const { observations } = await read(fileOf('month,new_cases', on('').with(3, '')), {
    options: { missingDays: 'zero' },
  });
  expect(shown(observations.cases)).toEqual(MONTHS.with(3, '2024-02-29 0 29'));
});

it.each(['daily', 'weekly'])('refuses to take a month for one of %s counts', (counts) =>
  expect(read(fileOf('month,cases', on('')), { options: { counts } })).rejects.toThrow('to cumulative or new'),
);

const every = (days, count = 6) => range(0, count - 1).map((i) => addDays('2022-01-01', days * i));

it('reads counts of four weeks as covering those, and refuses such rates', async () => {
  const { observations } = await read(fileOf('date,new_cases', every(28)));
  expect(observations.cases.map(({ days }) => days)).toEqual(VALUES.map(() => 28));
  await expect(read(fileOf('date,value', every(28)), { options: { unit: 'per-100k' } })).rejects.toThrow(
    '28 days apart',
  );
});

it('takes the scattered days of a rare disease for days', async () => {
  const { observations } = await read(
    fileOf('date,new_cases', ['2022-01-04', '2022-03-11', '2022-07-02', '2022-08-20']),
  );
  expect(observations.cases.map(({ days }) => days)).toEqual([1, 1, 1, 1]);
});

describe.each([
  ['quarterly', 'date', ['2023-Q3', '2023-Q4', '2024-Q1']],
  ['quarterly', 'date', ['Q3 2023', 'Q4 2023']],
  ['quarterly', 'quarter', ['2023Q3', '2023Q4']],
  ['quarterly', 'year,quarter', ['2023,3', '2023,4']],
  ['quarterly', 'date', ['2023-1', '2023-2', '2023-3', '2023-4', '2024-1']],
  ['quarterly', 'date', ['2023-01-01', '2023-04-01', '2023-10-01', '2024-01-01']],
  ['quarterly', 'date', ['2023-03-31', '2023-06-30', '2023-09-30']],
  ['quarterly', 'date', ['2023-02-15', '2023-05-15', '2023-08-15']],
  ['quarterly', 'month', ['2023-03', '2023-06', '2023-09']],
  ['quarterly', 'date', every(91)],
  ['half-yearly', 'date', ['2023-H1', '2023-H2']],
  ['half-yearly', 'date', ['2023S1', '2023S2', '2024S1']],
  ['half-yearly', 'date', ['2023-01-01', '2023-07-01', '2024-01-01']],
  ['yearly', 'year', ['2022', '2023', '2024']],
  ['yearly', 'date', ['2022', '2023', '2024']],
  ['yearly', 'date', ['2021/22', '2022/23', '2023/24']],
  ['yearly', 'date', ['2022-12-31', '2023-12-31']],
  ['for 2 months each', 'date', ['2023-01-01', '2023-03-01', '2023-05-01']],
  ['for several months each', 'date', ['Jan-Mar 2023', 'Apr-Jun 2023']],
  ['for 35 days each', 'date', every(35)],
  ['for 42 days each', 'date', every(42)],
])('figures that are %s, under %s as %j', (name, header, dates) =>
  it.each([
    ['new_cases', undefined],
    ['cumulative_cases', undefined],
    ['rate', 'per-100k'],
  ])('are refused by name as %s', (column, unit) =>
    expect(read(fileOf(`${header},${column}`, dates, running(VALUES)), { options: { unit } })).rejects.toThrow(
      new RegExp(`figures are ${name}:.*daily, weekly or monthly feed`),
    ),
  ),
);

it('refuses years that head the columns', () =>
  expect(read('place,2021,2022,2023\nKent,5,6,7\n', { options: { series: 'cases' } })).rejects.toThrow('are yearly'));
