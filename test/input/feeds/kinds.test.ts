import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { toDay } from '../../../src/base/dates.js';
import { range, sum } from '../../../src/base/numbers.js';
import { real, total, withRealData } from '../../support/files.js';
import { caseValues, csv, day, noisy, open, read, running, said } from './support.js';

const cases = noisy(42, 300);
const deaths = noisy(42, 6, 2);
const both = (header, a, b) => csv(header, a, (value, date, i) => `${date},${value},${b[i]}`);
const series = async (...args) => {
  const { observations } = await read(...args);
  return [observations.cases, observations.deaths].map((counts) => counts.map(({ value }) => value));
};
const named = (name) => ({ options: { columns: { cases: name } } });
const mapped = { columns: { cases: 'a', deaths: 'b' } };
const sums = (span, of = cases) => range(span - 1, 41).map((i) => sum(of, i - span + 1, i));

describe('each column has its own kind', () => {
  it.each([
    ['new cases beside total deaths', cases, running(deaths)],
    ['total cases beside new deaths', running(cases), deaths],
  ])('%s', async (_, a, b) =>
    expect(await series(both('date,a,b', a, b), { options: mapped })).toEqual([cases, deaths]),
  );

  it("lets a town's few deaths follow its cases", async () => {
    const few = cases.map((_, i) => Number(i === 30));
    expect(await series(both('date,cases,deaths', running(cases), running(few)))).toEqual([cases, few]);
  });

  it("refuses a feed-wide setting that one column's numbers rule out, and takes one for that column", async () => {
    const file = both('date,a,b', cases, running(deaths));
    await expect(read(file, { options: { ...mapped, counts: 'daily' } })).rejects.toThrow(
      /"b" holds.*--counts deaths=KIND/,
    );
    expect(await series(file, { options: { ...mapped, counts: { deaths: 'cumulative' } } })).toEqual([cases, deaths]);
  });

  it("does not give a named column its layout's kind", async () => {
    const file = csv(
      'data,stato,nuovi_positivi,deceduti,totale_casi',
      cases,
      (value, date, i) => `${date}T17:00:00,ITA,${value},${sum(deaths, 0, i)},${sum(cases, 0, i)}`,
    );
    expect(await series(file)).toEqual([cases, deaths]);
    expect(await series(file, { options: { columns: { cases: 'nuovi_positivi', deaths: 'deceduti' } } })).toEqual([
      cases,
      deaths,
    ]);
  });
});

describe('a name and its numbers', () => {
  it.each([
    ['Cases - Total', cases, 'daily'],
    ['cumulative', cases, 'daily'],
    ['New Jersey', running(cases), 'cumulative'],
    ['cases New York', running(cases), 'cumulative'],
    ['new_cases', running(cases), 'cumulative'],
  ])('disagree in %s', async (name, values, counts) => {
    const file = csv(`date,${name}`, values);
    await expect(read(file, named(name))).rejects.toThrow(
      /by its name, but .* by its numbers.*"counts" \(or --counts\)/,
    );
    expect(await caseValues(file, { options: { columns: { cases: name }, counts } })).toEqual(cases);
  });

  it.each(['Lincoln', 'Newcastle', 'Princeton', 'Villanovas'])('finds no word inside %s', async (name) =>
    expect(await caseValues(csv(`date,${name}`, running(cases)), named(name))).toEqual(cases),
  );

  it('believes new cases that grow without a fall', async () => {
    const growing = range(0, 39).map((i) => Math.round(50 * 1.07 ** i));
    expect(await caseValues(csv('date,new_cases', growing))).toEqual(growing);
  });

  it('takes small corrections for what they are', async () => {
    const totals = [63_490, 63_543, 63_541, 63_586, 63_597, 63_610, 63_662, 63_709, 63_649, 63_648];
    expect((await caseValues(csv('date,total_cases', totals))).at(-1)).toBe(-1);
  });

  const rising = range(0, 17).map((i) => Math.round(90 * 1.15 ** i));
  it('refuses a short rising weekly series, unless a stored region has always read it one way', async () => {
    const file = await open(csv('date,cases', rising, undefined, 7));
    expect(() => file.select()).toThrow(/ambiguous.*--counts/);
    const reading = file.select({ accepted: () => [{ day: 0, value: 90, days: 0 }] });
    expect([total(reading.observations.cases), said(reading)]).toEqual([
      rising.at(-1),
      expect.stringContaining('either kind'),
    ]);
  });
});

describe('what is not a new count', () => {
  it.each([
    ['active_cases', 'active cases'],
    ['casos_ativos', 'active cases'],
    ['cases_per_100k', 'rates'],
    ['caseRate', 'rates'],
    ['% positive', 'percentages'],
    ['cases_14d', 'sums of several weeks'],
  ])('%s is refused', (name, what) =>
    expect(read(csv(`date,${name}`, cases), named(name))).rejects.toThrow(`holds ${what}`),
  );

  it('is told by its fractions and percent signs too', async () => {
    await expect(
      read(
        csv(
          'date,x',
          cases.map((value) => value / 7 + 0.01),
        ),
        named('x'),
      ),
    ).rejects.toThrow('fractions');
    await expect(
      read(
        csv(
          'date,cases',
          cases.map((value) => `${value}%`),
        ),
      ),
    ).rejects.toThrow('percentages');
  });

  it('is passed over among indicators', async () => {
    const file = csv('date,indicator,value', cases, (value, date, i) =>
      [
        `Active cases,${12 * value}`,
        `Case rate,${value / 9}`,
        `Hospitalised cases,${i}`,
        `NewConfirmed,${value}`,
        `Deaths,${deaths[i]}`,
      ].map((row) => `${date},${row}`),
    );
    expect(await series(file)).toEqual([cases, deaths]);
  });

  it.each(['weekly_cases', 'cases_last_7_days'])('a seven-day sum called %s gives whole weeks', async (name) => {
    const file = csv(`date,${name}`, sums(7));
    await expect(read(file, named(name))).rejects.toThrow(/--counts.*rolling-week/);
    await expect(read(file, { options: { columns: { cases: name }, counts: 'weekly' } })).rejects.toThrow(
      'rolling-week',
    );
    const { observations } = await read(file, { options: { columns: { cases: name }, counts: 'rolling-week' } });
    expect(observations.cases).toEqual(
      [5, 12, 19, 26, 33].map((i) => ({ day: toDay(day(i)), value: sums(7)[i], days: 7 })),
    );
  });

  it('notices most seven-day sums of five weeks by their numbers alone, and doubts no daily counts', async () => {
    const refused = async (shape) => {
      const files = range(1, 100).map((seed) => csv('date,cases', shape(noisy(42, 300, seed))));
      const outcomes = await Promise.allSettled(files.map((file) => read(file)));
      return outcomes.filter(({ reason }) => reason?.message.includes('rolling-week')).length;
    };
    expect(await refused((daily) => sums(7, daily))).toBeGreaterThan(80);
    expect(await refused((daily) => daily)).toBe(0);
  });

  it('prefers daily counts to the weekly sums beside them', async () =>
    expect(await caseValues(both('date,weekly_cases,new_cases', sums(7), cases))).toEqual(cases.slice(0, 36)));

  it('reads an average, and says what that costs', async () =>
    expect(said(await read(csv('date,cases_avg', cases), named('cases_avg')))).toContain('is an average'));
});

withRealData('on real series with a header that says nothing', () => {
  it('never takes daily counts and running totals for each other', async () => {
    const file = await open(readFileSync(real('nyt/us-states.csv')));
    const outcomes = { right: 0, refused: 0, wrong: 0 };
    for (const [i, { place }] of file.places().entries())
      for (const counts of Object.values(file.select({ place }).observations).filter(({ length }) => length > 500)) {
        const all = counts.map(({ value }) => value);
        for (const [values, firstSpan] of [
          [all, 1],
          [running(all), 0],
        ]) {
          const reading = await read(csv('date,cases', values.slice(100 + 5 * i, 160 + 5 * i))).catch(() => undefined);
          outcomes[!reading ? 'refused' : reading.observations.cases[0].days === firstSpan ? 'right' : 'wrong']++;
        }
      }
    expect(outcomes.wrong).toBe(0);
    expect(outcomes.right).toBeGreaterThan(20 * outcomes.refused);
  });
});
