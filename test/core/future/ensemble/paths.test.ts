import { expect, it } from 'vitest';
import { toDate } from '../../../../src/base/dates.js';
import { mean, quantileOfSorted, range } from '../../../../src/base/numbers.js';
import { countsAt, mediansOf, samplePaths } from '../../../../src/core/future/ensemble/paths.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { refit } from '../../../../src/core/run/refit.js';
import { LEVELS, Z_VALUES } from '../../../../src/core/statistics/quantiles.js';
import { readStart } from '../../../../src/runtime/local-start.js';
import { write } from '../../../support/files.js';
import { hubFile, seasons } from '../../../support/weekly.js';

const runOf = async (settings, date = '2023-12-13', places = seasons()) => {
  const region = parseRegion({
    name: 'T',
    population: 12e6,
    place: '01',
    feed: write('paths.csv', hubFile(places)),
    ...settings,
  });
  return refit((await readStart(region, date)).input);
};
const { forecast, outlook } = await runOf({ pathogen: 'influenza' });
const margins = outlook.margins.admissions;
const countsOn = (paths, end) => Float64Array.from(paths, (path) => path(end)).sort();

it("has the forecast's quantiles as its weekly margins", () => {
  const { firstDay, quantiles } = forecast.forecasts.find(({ period }) => period === 'week');
  const paths = samplePaths(margins);
  const gaps = quantiles.flatMap((row, week) =>
    LEVELS.map((level, i) => Math.abs(quantileOfSorted(countsOn(paths, firstDay + 7 * week), level) / row[i] - 1)),
  );
  expect([gaps.length, Math.max(...gaps) < 0.02]).toEqual([5 * 23, true]);
});

it('are the same however late the run is, and still have its quantiles as their margins', async () => {
  const cut = seasons().map((counts) => counts.filter(({ day }) => day <= margins.now));
  const late = await runOf({ pathogen: 'influenza' }, '2024-03-01', cut);
  expect(late.outlook.margins).toEqual(outlook.margins);
  const { quantiles } = late.forecast.forecasts.find(({ period }) => period === 'week');
  expect(quantiles[8]).toEqual(countsAt(margins.weeks[(margins.now - margins.first) / 7 + 9], Z_VALUES));
});

it('gives the same paths again from what is stored', () => {
  const ends = range(0, 20).map((week) => margins.now + 7 * week);
  const [first, second] = [margins, JSON.parse(JSON.stringify(margins))].map((own) =>
    samplePaths(own, 100).map((path) => ends.map(path)),
  );
  expect(second).toEqual(first);
  expect(new Set(first.map(String)).size).toBe(100);
});

it('keeps a high path high in the next week, and less so ten weeks on', () => {
  const paths = samplePaths(margins);
  const agreeing = (later) => {
    const isHigh = (path, end) => path(end) > mediansOf(margins)(end);
    return mean(
      paths.map((path) => Number(isHigh(path, margins.now + 14) === isHigh(path, margins.now + 14 + 7 * later))),
    );
  };
  expect([agreeing(1) > 0.75, agreeing(10) < 0.68]).toEqual([true, true]);
});

it("runs to the season's end, with the last reports uncertain and the earlier ones as they were", () => {
  const paths = samplePaths(margins, 100);
  const distinct = (end) => new Set(countsOn(paths, end)).size;
  expect([margins.season.first, margins.season.last].map(toDate)).toEqual(['2023-08-05', '2024-07-27']);
  expect([distinct(margins.now - 21), distinct(margins.now) > 10, distinct(margins.season.last) > 10]).toEqual([
    1,
    true,
    true,
  ]);
  expect(paths[0](margins.season.last + 7)).toBeNaN();
  expect(mediansOf(margins)(margins.season.last)).toBeLessThan(mediansOf(margins)(margins.now) / 5);
});

it('begins a southern season in January, or when the region says, and gives COVID-19 none', async () => {
  const starts = [
    await runOf(
      { pathogen: 'influenza' },
      '2023-06-14',
      seasons().map((counts) => counts.map((count) => ({ ...count, day: count.day - 182 }))),
    ),
    await runOf({ pathogen: 'influenza', outlook: { seasonStart: '10-01' } }),
    await runOf({ pathogen: 'covid-19' }),
  ].map((run) => run.outlook.season?.start);
  expect(starts).toEqual(['2023-01-01', '2023-10-01', undefined]);
  expect(() => parseRegion({ name: 'T', population: 1e6, outlook: { seasonStart: '02-30' } })).toThrow('such as 08-01');
});
