import { expect, it } from 'vitest';
import { TrackedModel } from '../../../src/core/models/dynamics/tracked-model.js';
import { regionsByLocation } from '../../../src/core/publish/hub/locations.js';
import { pathogenNotices } from '../../../src/core/region/pathogen-notices.js';
import { modelOf } from '../../../src/core/region/region.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { simulate } from '../../../src/core/region/simulate.js';
import {
  naturalHistoryOf,
  PATHOGEN_NAMES,
  pathogenLabel,
  pathogenMentioned,
} from '../../../src/core/settings/pathogens.js';
import { libraryFile } from '../../../src/input/regions/pathogen-files.js';
import { partOf, roundIn } from '../publish/hub/support.js';

const region = (pathogen?, more = {}) => parseRegion({ name: 'T', population: 1e6, pathogen, ...more });
const stored = (one) => parseRegion(JSON.parse(JSON.stringify(one)));
/** The model counts whole days, which adds half of one. */
const modelDays = (one) => new TrackedModel(modelOf(one).core({})).generationDays - 0.5;
const OTHERS = PATHOGEN_NAMES.filter((name) => name !== 'covid-19');
const OUTBREAKS = OTHERS.filter((name) => !['influenza', 'rsv'].includes(name));

it.each(PATHOGEN_NAMES)('gives each value of %s a source, or marks it as assumed', (name) => {
  const values = libraryFile(name).match(/^ *\w+: ([\d.]+|true|false).*/gm);
  expect(values.length).toBeGreaterThan(4);
  expect(values.filter((line) => !/ # (assumed|[A-Z].* \d{4})/.test(line))).toEqual([]);
  expect(naturalHistoryOf({ pathogen: name }).name).toBe(name);
});

it.each(OTHERS)("gives the model %s's generation time, and stores it as it is", (name) => {
  const ratio = modelDays(region(name)) / naturalHistoryOf({ pathogen: name }).generationDays;
  expect(Math.abs(ratio - 1)).toBeLessThan(0.15);
  expect(stored(region(name))).toEqual(region(name));
});

it.each(OUTBREAKS)("leaves %s none of COVID-19's stays, and its region no beds", (name) => {
  const { beds, generationSd } = naturalHistoryOf({ pathogen: name });
  expect(Object.keys(beds).sort()).toEqual(['icuDays', 'icuShare', 'wardDays']);
  expect(region(name).beds).toEqual({});
  expect(generationSd).toBeGreaterThan(0);
});

it("simulates a pathogen's fatality", () => {
  const last = simulate(region('ebola', { start: '2024-01-01' }), 700).at(-1);
  expect(last.deaths_cumulative / last.cases_cumulative).toBeCloseTo(0.708, 2);
});

it.each([
  [{ generationDays: 8, immunityDays: 900, seasonal: true }, {}, 8],
  [{ generationDays: 1, immunityDays: 900, seasonal: true }, {}, 1],
  [{ generationDays: 8, immunityDays: 900, seasonal: true }, { model: 'isolation-release' }, 8],
  ['ebola', { generationDays: 9 }, 9],
  [{ extends: 'ebola', generationDays: 9 }, {}, 9],
  [{ extends: 'covid-19', generationDays: 9 }, {}, 9],
  ['covid-19', {}, 18.1],
  ['covid-19', { generationDays: 3 }, 18.1],
  [{ extends: 'covid-19', immunityDays: 90 }, {}, 18.1],
])('gives the model of %j with %j a generation time of %d days', (pathogen, more, days) =>
  expect(Math.abs(modelDays(stored(region(pathogen, more))) / days - 1)).toBeLessThan(0.15),
);

it("changes one value of a library's pathogen, and keeps the rest", () => {
  const ebola = naturalHistoryOf({ pathogen: 'ebola' });
  expect(region({ extends: 'ebola', beds: { wardDays: 10 } }).pathogen).toEqual({
    ...ebola,
    beds: { ...ebola.beds, wardDays: 10 },
  });
  const halved = { ...ebola, generationDays: 7.65, generationSd: 4.65, latentDays: 5.7 };
  expect(region({ extends: 'ebola', generationDays: 7.65 }).pathogen).toEqual(halved);
  expect(naturalHistoryOf(region('ebola', { generationDays: 7.65 }))).toEqual(halved);
  expect(region({ extends: 'ebola', generationDays: 1 }).pathogen.latentDays).toBe(0.5);
});

it.each([
  ['ebloa', 'Did you mean "ebola"?'],
  ['Ebola', 'Did you mean "ebola"?'],
  ['monkeypox', 'Did you mean "mpox"?'],
  ['sars-cov-2', 'Did you mean "covid-19"?'],
  ['pandemic influenza', 'Did you mean "pandemic-influenza"?'],
  ['constructor', 'The library has cholera, covid-19'],
  [5, 'expected a name, a path'],
  [{ extends: 'measels' }, '"pathogen.extends": "measels" is unknown. Did you mean "measles"?'],
  [{ extends: 'ebola', generationSD: 4 }, 'unknown key "pathogen.generationSD". Did you mean "generationSd"'],
  [{ extends: 'ebola', latentDays: 15 }, '"pathogen.latentDays": expected at least half a day less'],
  [{ extends: 'ebola', caseFatality: 70 }, '"pathogen.caseFatality"'],
  [{ generationDays: 3 }, '"pathogen.immunityDays" is missing'],
  [{ generationDays: 3, immunityDays: 900 }, '"pathogen.seasonal" is missing: expected true if it returns in seasons'],
])('refuses %j', (pathogen, message) => expect(() => region(pathogen)).toThrow(message));

it.each([
  ['SARS-CoV-2 admissions', 'covid-19'],
  ['sars_cov2', 'covid-19'],
  ['SARS2', 'covid-19'],
  ['SARS coronavirus 2', 'covid-19'],
  ['SARS 2003', 'sars'],
  ['pandemic-influenza', 'influenza'],
  ['wk inc monkeypox', 'mpox'],
  ['mpox-clade-i', 'mpox'],
  ['farmers', undefined],
])('reads %j as %s', (text, name) => expect(pathogenMentioned(text)).toBe(name));

it('writes names as a sentence does', () =>
  expect(['covid-19', 'ebola', 'mers', 'measles', 'pandemic-influenza', 'X'].map(pathogenLabel)).toEqual([
    'COVID-19',
    'Ebola',
    'MERS',
    'measles',
    'pandemic influenza',
    'X',
  ]));

const OWN = { generationDays: 17, immunityDays: 900, seasonal: true };

it.each([
  [{ pathogen: 'sars' }, 'wk inc covid hosp', false],
  [{ pathogen: 'dengue' }, 'inc dengue cases', true],
  [{ pathogen: 'cholera' }, 'inc dengue cases', false],
  [{ pathogen: OWN }, 'inc dengue cases', false],
  [{ pathogen: { ...OWN, name: 'dengue 2' } }, 'inc dengue cases', true],
  [{ pathogen: 'influenza', disease: 'Grippe' }, 'wk inc flu hosp', true],
  [{ pathogen: 'influenza', disease: 'RSV' }, 'wk inc flu hosp', false],
  [{ pathogen: 'covid-19' }, 'inc case', true],
  [{}, 'wk inc flu hosp', false],
  [{}, 'wk inc covid hosp', false],
  [{}, 'inc case', false],
  [{ disease: 'Influenza' }, 'wk inc flu hosp', true],
  [{ disease: 'Influenza' }, 'wk inc covid hosp', false],
  [{ disease: 'avian influenza' }, 'wk inc flu hosp', false],
  [{ disease: 'salmonellosis' }, 'inc salmonellosis cases', true],
  [{ hubTarget: 'inc case' }, 'inc case', true],
  [{ hubTarget: 'wk inc flu hosp' }, 'wk flu hosp rate change', true],
  [{ hubTarget: 'wk inc flu hosp' }, 'wk inc covid hosp', false],
])("takes a region of %j for a hub's %j: %s", (settings, id, isTaken) => {
  const target = { ...partOf(roundIn()).target, id, words: id, pathogen: pathogenMentioned(id) };
  expect(regionsByLocation(target, [region(undefined, settings)], () => ['01']).has('01')).toBe(isTaken);
});

it.each([
  [undefined, {}, [/no stages, Rt, beds or scenarios\. To get them, set "pathogen" \(or --pathogen\)/]],
  [undefined, { disease: 'Measles', population: 0 }, [/give "population" and set "pathogen: measles"/]],
  ['covid-19', { model: 'sindrome' }, []],
  ['ebola', {}, []],
  ['dengue', {}, [/mosquitoes/]],
  ['ebola', { model: 'sindrome' }, [/sindrome model keeps its paper's rates/]],
])('says what it assumes of %j with %j', (pathogen, more, said) =>
  expect(pathogenNotices(region(pathogen, more), 'day').map(({ message }) => message)).toEqual(
    said.map((pattern) => expect.stringMatching(pattern)),
  ),
);
