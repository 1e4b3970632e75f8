import { expect, it } from 'vitest';
import { toDate } from '../../../src/base/dates.js';
import { range } from '../../../src/base/numbers.js';
import { feedsOf } from '../../../src/core/region/feeds.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { SERIES } from '../../../src/core/series/names.js';
import { openFile } from '../../../src/input/feeds/fetch.js';
import { readFeed } from '../../../src/input/feeds/read.js';
import { openRegionFeed } from '../../../src/input/regions/load.js';
import { selectFor } from '../../../src/input/regions/source.js';
import { write } from '../../support/files.js';

const rows = (header, cells) =>
  `${header}\n${range(1, 20)
    .map((i) => `${toDate(19_000 + i)},${cells(i)}\n`)
    .join('')}`;
const read = async (content, options?, source = 'feed.csv') =>
  (await readFeed(openFile(write('hospital.csv', content)), { source, options, expected: 'cases' })).select();
const held = ({ observations }) => SERIES.filter((series) => observations[series].length);
const wavy = (i) => 50 + ((i * 7) % 11);

it.each([
  [
    'date,new_cases,admissions,icu_patients',
    (i) => `${wavy(i)},${wavy(i + 1)},${wavy(i + 2)}`,
    {},
    ['cases', 'admissions', 'icu'],
  ],
  ['date,new_cases,icu_total', (i) => `${wavy(i)},${wavy(i)}`, {}, ['cases']],
  ['date,new_admissions', wavy, { columns: { cases: 'new_admissions' } }, ['cases']],
  ['date,new_cases,ward', (i) => `${wavy(i)},${3 + (i % 2)}`, { sumOver: ['ward'] }, ['cases']],
  ['date,value,hospitalizations', (i) => `${wavy(i)},${wavy(i)}`, {}, ['cases']],
  ['date,target,value', (i) => `wk inc flu hosp,${wavy(i)}`, { counts: 'daily' }, ['admissions']],
  ['date,target,value', (i) => `wk inc flu hosp,${wavy(i)}`, { counts: 'daily', series: 'cases' }, ['cases']],
  ['date,target,value', (i) => `ICU deaths,${wavy(i)}`, {}, ['deaths']],
])('reads %s (%#) as it is meant', async (header, cells, options, series) =>
  expect(held(await read(rows(header, cells), options))).toEqual(series),
);

it.each([
  ['a running total', (i) => 10 * i, 'never falls'],
  ['words', () => 'North', 'not a number'],
])('leaves out an unasked column of %s, and says why', async (_, cell, cause) => {
  const reading = await read(rows('date,new_cases,icu', (i) => `${wavy(i)},${cell(i)}`));
  expect(held(reading)).toEqual(['cases']);
  expect(reading.warnings).toEqual([
    expect.objectContaining({ kind: 'unread', message: expect.stringContaining(cause) }),
  ]);
});

it('goes on reading admissions as cases for a region that has stored them so', async () => {
  const source = write('target-hospital-admissions.csv', rows('date,value', wavy));
  const [feed] = feedsOf(parseRegion({ name: 'T', population: 1e6, feed: source }));
  const file = await openRegionFeed(feed, [undefined]);
  expect(held(selectFor(feed, file))).toEqual(['admissions']);
  const accepted = (series) => (series === 'cases' ? [{ day: 19_001, value: 57, days: 1 }] : []);
  expect(held(selectFor({ ...feed, selection: { accepted } }, file))).toEqual(['cases']);
});

it('adds up a reporting triangle however its headers are spelt, and knows no count whose first part is blank', async () => {
  const cells = (i) => `${i === 5 ? '' : wavy(i)},7,3`;
  for (const header of ['date,value_0d,value_1d,value_>1d', 'Date,Value 0D,Value 1D,Value >1D']) {
    const { admissions } = (await read(rows(header, cells), { series: 'admissions' })).observations;
    expect(admissions.map(({ day, value }) => [day - 19_000, value])).toEqual(
      range(1, 20).flatMap((i) => (i === 5 ? [] : [[i, wavy(i) + 10]])),
    );
  }
});
