import { expect, it } from 'vitest';
import { fit } from '../../../../src/fit.js';
import { resolveRegion } from '../../../../src/input/regions/resolve.js';
import { cli } from '../../../support/cli.js';
import { gap, real, total, wave, withRealData, write } from '../../../support/files.js';
import { estimateIn, fitFeed, quantileIn, tableOf, withHospital } from '../../../support/reports.js';

const { cases, deaths, admissions, ward, icu } = withHospital(wave());
const beds = { icuCapacity: 400 };
const assumedIn = ({ forecast }) => [...new Set(forecast.filter(({ assumed }) => assumed).map(({ target }) => target))];

it('starts beds from the last count, and learns the stays and shares', async () => {
  const result = await fitFeed(tableOf({ new_cases: cases, new_deaths: deaths, admissions, ward, icu }));
  expect(gap(quantileIn(result, 'icu', 'day', 1), icu.at(-1).value)).toBeLessThan(0.05);
  expect(gap(estimateIn(result, 'icuDays').value, 20)).toBeLessThan(0.25);
  expect(gap(estimateIn(result, 'wardDays').value, 6)).toBeLessThan(0.3);
  expect(gap(estimateIn(result, 'icuShare').value, 0.25)).toBeLessThan(0.2);
  expect(gap(quantileIn(result, 'admissions', 'week', 2), quantileIn(result, 'cases', 'week', 2) / 20)).toBeLessThan(
    0.25,
  );
  expect(assumedIn(result)).toEqual([]);
});

it('says of beds that are not counted that they are assumed, and widens them', async () => {
  const result = await fitFeed(tableOf({ new_cases: cases, icu }), { beds: { admittedShare: 0.05 } });
  expect(assumedIn(result)).toEqual(['severe', 'ward']);
  const width = (bed) => quantileIn(result, bed, 'day', 1, 0.975) / quantileIn(result, bed, 'day', 1, 0.025);
  expect(width('ward')).toBeGreaterThan(5 * width('icu'));
});

it('says so in an overflow warning too', async () => {
  const warning = async (columns, ...more) =>
    (
      await cli([
        'forecast',
        'T',
        '--pathogen',
        'covid-19',
        '--population',
        '5000000',
        '--data',
        write('beds.csv', tableOf(columns)),
        '--set',
        `beds.icuCapacity=${beds.icuCapacity}`,
        ...more,
      ])
    ).stderr;
  expect(await warning({ new_cases: cases }, '--set', 'beds.admittedShare=0.05')).toMatch(
    /ICU demand is likely.*rest on assumed/,
  );
  expect(await warning({ new_cases: cases, admissions, icu })).toMatch(/ICU demand is likely[^.]*\.\n/);
});

it('does not start from a partial last report, or from counts that have stopped', async () => {
  const partial = await fitFeed(tableOf({ new_cases: cases, icu: icu.with(-1, { value: 40 }) }));
  expect(gap(quantileIn(partial, 'icu', 'day', 1), icu.at(-2).value)).toBeLessThan(0.1);
  expect(partial.series.at(-1)).toMatchObject({ series: 'icu', reported: 40, status: 'left out' });
  const hospitalFeed = write('stopped.csv', tableOf({ admissions: admissions.slice(0, 100), icu }));
  const stopped = await fitFeed(tableOf({ new_cases: cases }), { hospitalFeed });
  expect(quantileIn(stopped, 'icu', 'day', 1)).toBeUndefined();
  expect(quantileIn(stopped, 'admissions', 'week', 1)).toBeUndefined();
});

it.each([
  ['no cases', () => ({ feed: undefined })],
  ['cases that have ended', () => ({ feed: write('ended.csv', tableOf({ new_cases: cases.slice(0, 80) })) })],
])('fits a region with %s to its admissions', async (_, main) => {
  const result = await fitFeed('', { ...main(), hospitalFeed: write('hospital.csv', tableOf({ admissions, icu })) });
  expect(result.asOf).toBe('2021-05-30');
  expect(quantileIn(result, 'cases', 'week', 2)).toBeUndefined();
  expect(quantileIn(result, 'admissions', 'week', 2)).toBeGreaterThan(total(admissions.slice(-7)));
  expect(result.curve.at(-1)).toMatchObject({ cases: null, admissions: expect.any(Number) });
  expect(result.flags.at(-1).explanation).toContain('admissions');
});

withRealData('São Paulo on 2021-03-01', () => {
  it('starts from its 7,281 ICU patients, and passes the 9,429 beds', async () => {
    const hospitalFeed = real('sao-paulo/plano_sp_leitos_internacoes.state-rows.csv');
    const region = await resolveRegion({
      name: 'São Paulo',
      population: 44.6e6,
      pathogen: 'covid-19',
      feed: real('sao-paulo/sp.csv'),
      hospitalFeed,
    });
    const result = await fit(region, { asOf: '2021-03-01' });
    expect(gap(quantileIn(result, 'icu', 'day', 1), 7281)).toBeLessThan(0.03);
    expect(quantileIn(result, 'icu', 'day', 28)).toBeGreaterThan(9429);
  });
});
