import { describe, expect, it } from 'vitest';
import { withFlags } from '../../../../src/cli/region-argument.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { fit } from '../../../../src/fit.js';
import { completeRegion } from '../../../../src/input/regions/load.js';
import { cli, csvOf } from '../../../support/cli.js';
import { gap, wave, write } from '../../../support/files.js';
import { estimateIn, fitFeed, quantileIn, tableOf, withHospital } from '../../../support/reports.js';

const { cases, deaths, admissions, icu } = withHospital(wave(1, 100));
const FEEDS = {
  cases: tableOf({ new_cases: cases, new_deaths: deaths }),
  admissions: tableOf({ admissions }),
  icu: tableOf({ new_cases: cases, admissions, icu }),
};
const bedsIn = ({ forecast }) =>
  ['severe', 'ward', 'icu'].filter((bed) => forecast.some(({ target }) => target === bed));
const noticesIn = ({ warnings }) => warnings.flatMap(({ kind, message }) => (kind === 'beds' ? message : []));

it.each([
  ['cases', {}, []],
  ['admissions', {}, []],
  ['icu', { icuCapacity: 100 }, ['icu']],
  ['cases', { icuShare: 0.1, icuDays: 5 }, []],
  ['admissions', { wardDays: 5 }, ['severe', 'ward']],
  ['cases', { admittedShare: 0.1 }, ['severe', 'ward', 'icu']],
  ['cases', { hospitalFatality: 0.1 }, ['severe', 'ward', 'icu']],
])('forecasts a feed of %s with %j as %j', async (feed, beds, targets) =>
  expect(bedsIn(await fitFeed(FEEDS[feed], { pathogen: 'ebola', beds }))).toEqual(targets),
);

it('estimates nothing per severe case where nothing says how many are severe', async () => {
  const result = await fitFeed(FEEDS.cases);
  expect(['severeShare', 'trackedAlpha'].map((name) => estimateIn(result, name))).toEqual([undefined, undefined]);
  expect(noticesIn(result)).toEqual([]);
});

it("fills beds by the region's values, and names those that its pathogen adds", async () => {
  const own = await fitFeed(FEEDS.admissions, { beds: { icuShare: 0.1, icuDays: 5 } });
  expect(gap(quantileIn(own, 'icu', 'day', 1), 40 * 0.1 * 5)).toBeLessThan(0.15);
  expect(noticesIn(own)).toEqual([expect.stringContaining('The ward beds take "wardDays" 8.3 from the pathogen')]);
});

it("gives one's own pathogen nothing of COVID-19's", async () => {
  const pathogen = { generationDays: 5, immunityDays: 900, seasonal: false };
  await expect(fitFeed(FEEDS.admissions, { pathogen, beds: { icuCapacity: 9, icuShare: 0.1 } })).rejects.toThrow(
    'Add "beds.icuDays",',
  );
});

describe('a capacity alone', () => {
  it.each([
    ['cases', 'icuCapacity', '"beds.admittedShare", "beds.icuShare" and "beds.icuDays"'],
    ['admissions', 'icuCapacity', 'Add "beds.icuShare" and "beds.icuDays"'],
    ['icu', 'wardCapacity', 'Add "beds.icuShare" and "beds.wardDays"'],
  ])('is refused for a feed of %s and a %s', (feed, key, keys) =>
    expect(fitFeed(FEEDS[feed], { beds: { [key]: 100 } })).rejects.toThrow(keys),
  );

  it('goes on without beds in a stored region and says why, unless it is set anew', async () => {
    const feed = write('stored.csv', FEEDS.cases);
    const stored = parseRegion({ name: 'T', population: 5e6, pathogen: 'covid-19', feed, beds: { icuCapacity: 10 } });
    const result = await fit(await completeRegion(stored));
    expect(bedsIn(result)).toEqual([]);
    expect(noticesIn(result)).toEqual([expect.stringMatching(/no forecast of ICU beds.*"beds.icuDays"/)]);
    const changed = await withFlags(stored, { set: [['beds.icuCapacity', '20']] });
    await expect(completeRegion(changed)).rejects.toThrow('is not enough');
  });

  it('is refused by a scenario, which has no beds either', async () => {
    const plans = write('plans.yaml', 'plans: [{ name: open, actions: [{ action: release, inDays: 7, share: 1 }] }]');
    const data = [
      '--data',
      write('plain.csv', FEEDS.cases),
      '--pathogen',
      'covid-19',
      '--population',
      '5000000',
      '--isolated-now',
      '0.3',
    ];
    const args = ['scenario', 'T', plans, ...data];
    expect(Object.keys((await csvOf(args))[0]).filter((column) => /peak_(ward|icu)/.test(column))).toEqual([]);
    for (const more of [
      ['--icu-capacity', '50'],
      ['--search', 'date'],
    ])
      expect((await cli([...args, ...more])).stderr).toContain('Add "beds.admittedShare"');
  });
});
