import { describe, expect, it } from 'vitest';
import { range, sum } from '../../../src/base/numbers.js';
import { cli, parseCsv } from '../../support/cli.js';
import { total, write } from '../../support/files.js';
import { caseValues, csv, day, noisy, read, running, said } from './support.js';

const counts = noisy(30, 400);
const WHOLE = sum(counts);
const refusalOf = (text, request?) =>
  read(text, request).then(
    () => 'It was read.',
    ({ message }) => message,
  );

/** Reads a file with the command, then again with the first flags that its refusal gives, and adds up the cases. */
async function afterAdvice(text, ...flags) {
  const args = ['read', write('advised.csv', text), '--format', 'csv', ...flags];
  const { stderr } = await cli(args);
  const advised = /\(or (--[^)]*)\)/
    .exec(stderr)[1]
    .match(/"[^"]*"|\S+/g)
    .map((word) => word.replaceAll('"', ''));
  return sum(parseCsv((await cli([...args, ...advised])).stdout).map(({ cases }) => Number(cases)));
}

const revised = (header, version = (date) => date) =>
  csv(header, counts, (value, date, i) =>
    [0.8, 0.95, 1].map((share, back) => `${date},${version(day(i + back + 1), back)},${Math.round(share * value)}`),
  );

describe('rows that restate a count', () => {
  it.each(['version', 'issue', 'as_of_date', 'vintage'])('are read as versions under "%s"', async (name) =>
    expect(await caseValues(revised(`date,${name},new_cases`))).toEqual(counts),
  );

  it.each([
    ['another name', revised('date,extracted,new_cases')],
    ['numbers for dates', revised('date,version,new_cases', (_, back) => `v${8 + back}`)],
  ])('lead by their advice to the newest under %s', async (_, text) => {
    expect(await afterAdvice(text)).toBe(WHOLE);
    expect(await refusalOf(text)).not.toContain('sum-over');
  });

  it('are never added up', async () =>
    expect(await refusalOf(revised('date,release,new_cases'), { options: { sumOver: ['release'] } })).toContain(
      '--column version=release',
    ));

  it('are told from further events by a later date, for which both are offered', async () => {
    const text = csv('date,reported,new_cases', counts, (value, date, i) => [
      `${date},${day(i + 1)},${value}`,
      `${date},${day(i + 2)},3`,
    ]);
    expect(await refusalOf(text)).toMatch(
      /If each row restates.*version=reported.*If each holds only further events.*--sum-over reported/,
    );
  });
});

describe('places of several sizes', () => {
  const sized = (header, [nation, district] = ['Nation', 'District']) =>
    csv(header, counts, (value, date, i) => [
      `Northland,${nation},${date},${value}`,
      ...noisy(3, value / 5, i + 1).map((own, at) => `Place ${at},${district},${date},${own}`),
    ]);

  it.each([
    ['by the name of their column', sized('area_name,geo_level,date,new_cases', ['0', '2'])],
    ['by what they are called', sized('area_name,kind,date,new_cases')],
  ])('are not added up, %s', async (_, text) => expect(await afterAdvice(text, '--place', 'all')).toBe(WHOLE));

  it('warn, where only their numbers show it', async () => {
    const text = csv('place,date,new_cases', counts, (value, date) =>
      [1, 0.4, 0.58, 0.2, 0.19, 0.31, 0.27].map((share, at) => `Place ${at},${date},${Math.round(share * value)}`),
    );
    expect(said(await read(text, { place: 'all' }))).toContain('"Place 0" may be the total');
  });
});

describe('a rate', () => {
  const incidence = (scale) =>
    csv('target,location,truth_date,value', counts, (value, date) => `ILI incidence,AT,${date},${value / scale}`, 7);

  it("is no count in a hub's layout, and is named even when it is whole or forced", async () => {
    expect(await refusalOf(incidence(7), { options: { series: 'cases' } })).toContain('fractions, as rates do');
    expect(said(await read(incidence(7), { options: { series: 'cases', counts: 'weekly' } }))).toContain(
      'fractions, as rates do',
    );
    expect(said(await read(incidence(1), { options: { series: 'cases' } }))).toContain('often a rate');
  });

  it('is given as the reason that a series is missing', async () => {
    expect(await refusalOf(csv('date,cases_per_100k', counts))).toContain(
      '"cases_per_100k" is not read as the cases: it holds rates',
    );
    const beside = csv('date,new_cases,case_rate,death_rate', counts, (value, date) => `${date},${value},1.5,0.1`);
    expect(said(await read(beside))).toBe('"death_rate" is not read as the deaths: it holds rates, not counts.');
  });

  it('is not added to a count', async () => {
    const text = csv('date,unit,new_cases', counts, (value, date) => [
      `${date},number,${value}`,
      `${date},per 100000,4`,
    ]);
    expect(await afterAdvice(text)).toBe(WHOLE);
    expect(await refusalOf(text, { options: { sumOver: ['unit'] } })).toContain('different measures');
  });
});

it('takes no row of data for the header', async () => {
  const text = csv('datum,entries,type,unit', counts, (value, date) => `${date},${value},Cases,day`);
  expect(await refusalOf(text)).toMatch(/^Line 1: a column of .* is missing.*"entries"/);
});

it('asks about weekly counts that only rise, and still knows weekly totals', async () => {
  const weekly = (values) => csv('week_end,cases', values, undefined, 7);
  for (const growth of [1.06, 1.4])
    expect(await refusalOf(weekly(range(0, 29).map((week) => Math.round(500 * growth ** week))))).toContain(
      'ambiguous',
    );
  expect(await caseValues(weekly(running(counts)))).toEqual(counts);
});

it.each([
  ['wide', `what,${counts.map((_, i) => day(i))}\nNew cases,${counts}\nNew deaths,${counts.map(() => 2)}\n`],
  [
    'wide, after a place',
    `region,,${counts.map((_, i) => day(i))}\nKent,New cases,${counts}\nKent,New deaths,${counts.map(() => 2)}\n`,
  ],
  ['long', csv('date,what,value', counts, (value, date) => [`${date},New cases,${value}`, `${date},New deaths,2`])],
])('reads a series on each row of a file that is %s', async (_, text) => {
  const { cases, deaths } = (await read(text)).observations;
  expect([total(cases), total(deaths)]).toEqual([WHOLE, 60]);
});

it('does not choose among viruses', async () => {
  const text = csv('date,signal,value', counts, (value, date) => [
    `${date},covid_admissions,9`,
    `${date},flu_admissions,${value}`,
  ]);
  expect(await refusalOf(text)).toContain('Several targets could be the admissions');
});

describe("the field's usual names", () => {
  it("are Delphi's", async () => {
    const rows = (value, date) =>
      ['ca', 'tx'].map(
        (place) => `${place},confirmed_admissions_covid_1d,state,${date.replaceAll('-', '')},20240301,${value}`,
      );
    const { observations } = await read(csv('geo_value,signal,geo_type,time_value,issue,value', counts, rows), {
      place: 'tx',
    });
    expect(total(observations.admissions)).toBe(WHOLE);
  });

  it('give a place and its population, which a forecast needs no flag for', async () => {
    const text = csv('jurisdiction,date,new_cases,Total Population (2020)', counts, (value, date) => [
      `Kent,${date},${value},1600000`,
      `Essex,${date},1,5`,
    ]);
    expect((await read(text, { place: 'Kent' })).population).toBe(1_600_000);
  });

  it('make no place of a population', async () => {
    const reading = await read(
      csv('date,flu,population', counts, (value, date) => `${date},${value},90000`),
      { options: { series: 'cases' } },
    );
    expect([total(reading.observations.cases), reading.population]).toEqual([WHOLE, 90_000]);
  });
});

it('takes the lulls of a sparse line list as they are', async () => {
  const days = [0, 1, 1, 2, 3, 4, 5, 6, 38];
  const reading = await read(`id,date\n${days.map((after, i) => `${i},${day(after)}\n`).join('')}`, {
    options: { counts: 'rows' },
  });
  expect([total(reading.observations.cases), said(reading)]).toEqual([days.length, '']);
});
