import { rmSync } from 'node:fs';
import { expect, it } from 'vitest';
import { withFlags } from '../../../src/cli/region-argument.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { naturalHistoryOf, PATHOGEN_NAMES } from '../../../src/core/settings/pathogens.js';
import { readLocations } from '../../../src/evaluation/backtest/backtest.js';
import { resolveRegion } from '../../../src/input/regions/resolve.js';
import { cli, jsonOf, ok } from '../../support/cli.js';
import { write } from '../../support/files.js';

const base = { name: 'T', population: 1e6 };
const regionFile = (pathogen) => write('region.yaml', `name: T\npopulation: 1000000\npathogen: ${pathogen}\n`);
const OWN = 'generationDays: 6\nimmunityDays: 182.625\nseasonal: false\n';

it.each(PATHOGEN_NAMES)('reads a copy of %s as that pathogen, and needs the copy no longer', async (name) => {
  const copy = write('copy.yaml', await ok(['pathogens', name]));
  const region = JSON.stringify(await resolveRegion(regionFile('copy.yaml')));
  rmSync(copy);
  const [copied, named] = [parseRegion(JSON.parse(region)), parseRegion({ ...base, pathogen: name })];
  expect(naturalHistoryOf(copied)).toEqual(naturalHistoryOf(named));
  expect({ ...copied, pathogen: name }).toEqual(named);
});

it('names a pathogen after its file, or after the one that it extends', async () => {
  write('lassa.yml', OWN);
  write('slow.json', '{"extends": "mpox", "generationDays": 14}');
  expect((await resolveRegion(regionFile('lassa.yml'))).pathogen).toMatchObject({ name: 'lassa', generationDays: 6 });
  expect((await resolveRegion(regionFile('slow.json'))).pathogen).toMatchObject({ name: 'mpox', generationDays: 14 });
});

it.each([
  ['missing.yaml', OWN, /missing\.yaml does not exist/],
  ['own.yaml', 'generationDays: 6\n', /own\.yaml: "immunityDays" is missing/],
  ['own.yaml', 'generationDays: 6,5\nimmunityDays: 900\n', /own\.yaml: "generationDays".*6,5/],
  ['own.yaml', 'generationDays: 6\nimmunityDays: 36.500\n', /own\.yaml: "immunityDays".*thousands/],
  ['own.yaml', `${OWN}latentdays: 2\n`, /own\.yaml: unknown key "latentdays".*"latentDays"/],
  ['https://localhost/own.yaml', OWN, /cannot be a URL/],
])('refuses %s with %j', async (reference, content, message) => {
  write('own.yaml', content);
  await expect(resolveRegion(regionFile(reference))).rejects.toThrow(message);
});

it('takes a pathogen from the flags, and changes its values with --set', async () => {
  const file = write('own.yaml', OWN);
  const given = async (flags) => parseRegion(await withFlags({ ...base, pathogen: 'rsv' }, flags)).pathogen;
  const set = [['pathogen.dispersion', '0.5']];
  expect(await given({ pathogen: 'ebola' })).toBe('ebola');
  expect(await given({ set })).toEqual({ ...naturalHistoryOf({ pathogen: 'rsv' }), dispersion: 0.5 });
  expect(await given({ pathogen: file, set })).toMatchObject({ name: 'own', generationDays: 6, dispersion: 0.5 });
  expect(await given({ set: [['pathogen', file]] })).toMatchObject({ name: 'own' });
  const locations = await readLocations(write('locations.csv', 'location,population\nA,5000\n'), file);
  expect(locations.get('A').pathogen).toMatchObject({ name: 'own' });
});

it('lists the library, and suggests a name', async () => {
  const rows = await jsonOf(['pathogens']);
  expect(rows.map(({ pathogen }) => pathogen)).toEqual(PATHOGEN_NAMES);
  expect(rows).toContainEqual(expect.objectContaining({ pathogen: 'ebola', generation_days: 15.3 }));
  expect(await cli(['pathogens', 'colera'])).toMatchObject({ code: 1, stderr: expect.stringContaining('"cholera"?') });
});
