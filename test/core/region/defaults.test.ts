import { expect, it } from 'vitest';
import { withFlags } from '../../../src/cli/region-argument.js';
import { youngElderRegion } from '../../../src/core/models/two-ages/settings.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { fit, simulate } from '../../../src/index.js';
import { feedOf, wave } from '../../support/files.js';
import { fitFeed } from '../../support/reports.js';

const base = { id: 't', name: 'T', population: 1e6, model: 'young-elder', pathogen: 'covid-19' };
const flu = (more = {}) => parseRegion({ ...base, pathogen: 'influenza', ...more });
const stored = (region) => JSON.parse(JSON.stringify(region));

it('says how to load a region that is passed as it was written', () =>
  expect(fit({ name: 'T', population: 1e6, feed: 'cases.csv' })).rejects.toThrow(/not a loaded region.*loadRegion/s));

it.each([
  ['parameters', 'incubation', [1 / 5.8, 1 / 5.8], [1 / 1.4, 1 / 1.4]],
  ['parameters', 'asymptomaticRecovery', [1 / 12, 1 / 14], [1 / (3.2 - 1.4), 1 / (3.2 - 1.4)]],
  ['parameters', 'onset', [0.25, 0.25], [1 / (3.2 - 1.4), 1 / (3.2 - 1.4)]],
  ['parameters', 'mildRecovery', [1 / 13, 1 / 16], [1 / (3.2 - 1.4), 1 / (3.2 - 1.4)]],
  ['parameters', 'severeRecovery', [1 / 12, 1 / 21], [0.25, 0.25]],
])("keeps a written %s.%s that equals COVID-19's default", (section, key, ofCovid, ofFlu) => {
  expect([parseRegion(base)[section][key], flu()[section][key]]).toEqual([ofCovid, ofFlu]);
  const written = flu({ [section]: { [key]: ofCovid } });
  expect(written[section][key]).toEqual(ofCovid);
  expect(parseRegion(stored(written))).toEqual(written);
  expect(parseRegion({ ...stored(written), pathogen: 'rsv' })[section][key]).toEqual(ofCovid);

  const edited = stored(flu());
  edited[section][key] = ofCovid;
  expect(parseRegion(edited)[section][key]).toEqual(ofCovid);
});

it("lets a stored region's defaults follow a new pathogen, but not one that --set repeats", async () => {
  const covid = stored(parseRegion(base));
  const after = async (...set) => parseRegion(await withFlags(covid, { set }));
  expect(await after(['pathogen', 'influenza'])).toEqual(flu());
  expect(await after(['beds.icuShare', '0.35'], ['pathogen', 'influenza'])).toEqual(flu({ beds: { icuShare: 0.35 } }));
  expect(parseRegion({ ...stored(flu()), pathogen: undefined })).toEqual(parseRegion({ name: 'T', population: 1e6 }));
});

const FILLED = { hospitalFatality: 0.25, icuShare: 0.35, wardDays: 8.3, icuDays: 14.7 };

it('reads a region that 0.2.0 stored or printed as it meant it', () => {
  const beds = { ...FILLED, wardDays: 5 };
  const spelledOut = stored(youngElderRegion.parse({ ...base, pathogen: 'influenza', beds }));
  expect(parseRegion(spelledOut)).toEqual(flu({ beds: { wardDays: 5 } }));
});

it("takes no share or stay that 0.3.0 filled in for the user's, but keeps the same ones when written", () => {
  const printed = { ...stored(flu()), beds: { ...FILLED, icuDays: 9, icuCapacity: 50 } };
  printed.defaults.beds = FILLED;
  expect(parseRegion(printed)).toEqual(flu({ beds: { icuDays: 9, icuCapacity: 50 } }));
  expect(parseRegion(stored(flu({ beds: FILLED }))).beds).toEqual(FILLED);
});

it('follows a pathogen that a program sets on a loaded region', () => {
  const start = '2024-01-01';
  expect(simulate({ ...parseRegion({ ...base, start }), pathogen: 'influenza' }, 30)).toEqual(
    simulate(flu({ start }), 30),
  );
});

it('keeps a written seed of 1, and fits one that is not written', async () => {
  const fitted = async (parameters) =>
    (await fitFeed(feedOf(wave(), 40), { start: '2021-01-01', parameters })).stages[0].estimates.map(
      ({ parameter }) => parameter,
    );
  expect(await fitted({})).toContain('seed');
  expect(await fitted({ seed: 1 })).toEqual(await fitted({ seed: 2 }));
  expect(await fitted({ seed: 1 })).not.toContain('seed');
});
