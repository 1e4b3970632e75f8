import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { EpirefitError } from '../../../src/base/errors.js';
import { packagePath } from '../../../src/base/package.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { everyPlace } from '../../../src/input/regions/every-place.js';
import { Populations } from '../../../src/input/regions/populations.js';
import { overridden, resolveRegion } from '../../../src/input/regions/resolve.js';
import { scratch, write } from '../../support/files.js';

const yaml = 'name: São José\npopulation: 700000\nfeed: cases.csv\n';
const load = (content) => resolveRegion(write('region.yaml', content));

it.each([
  yaml,
  `\ufeff${yaml.replaceAll('\n', '\r\n')}`,
  iconv.encode(yaml, 'utf16le', { addBOM: true }),
  iconv.encode(yaml, 'latin1'),
  yaml.replaceAll(': ', ':\u00a0'),
  JSON.stringify({ name: 'São José', population: 7e5, feed: { source: 'cases.csv' } }, null, '\t'),
])('reads a name, a population and a feed, however the file was saved (%#)', async (content) => {
  expect(await load(content)).toMatchObject({
    id: 'sao-jose',
    name: 'São José',
    population: 7e5,
    model: 'young-elder',
    feed: { source: scratch('cases.csv') },
  });
});

it.each([
  [`${yaml}timezone: UTC`, 'unknown key "timezone". Did you mean "timeZone"?'],
  [`${yaml}beds: {icuCapasity: 5}`, 'unknown key "beds.icuCapasity". Did you mean "icuCapacity"'],
  [`${yaml}timeZone: Mars/Olympus`, '"timeZone": expected an IANA time zone'],
  [`${yaml}isolation: {date: 24/03/2020}`, '"isolation.date": expected a date written YYYY-MM-DD'],
  [`${yaml}isolation: {date: 2020-03-24, share: 53}`, '"isolation.share"'],
  [`${yaml}model: seir`, '"model"'],
  [`${yaml}start: 2020-04-01\nprotection: [{date: 2020-03-01}]`, '"protection" begins before "start"'],
  [`${yaml}name: again`, 'unique at line 4'],
  [yaml.replace('700000', '700.000'), '"population"'],
  [`${yaml}beds: {icuCapacity: 1.200}`, '"icuCapacity": 1.200 would be read as 1.2'],
  [yaml.replace('700000', '700,000'), '"population"'],
  ['population: 5000', '"name" is missing'],
  [iconv.encode(yaml.replace('São José', 'Москва'), 'cp1251'), 'Save it as UTF-8'],
  ['- a list', 'expected keys and values'],
  [yaml.replace('cases.csv', 'https://me:hunter2@feed.example/c.csv'), /^(?!.*hunter2).*holds a credential/],
  [yaml.replace('cases.csv', 'https://feed.example/c.csv?place=***'), 'put those back'],
])('names what is wrong (%#)', (content, message) => expect(load(content)).rejects.toThrow(message));

it('gives a region or a classed error for any settings', () => {
  const keys = fc.constantFrom(
    'name',
    'population',
    'model',
    'feed',
    'stages',
    'isolation',
    'protection',
    'scenarios',
    'exclude',
    'tables',
    'id',
    'place',
    'x',
  );
  fc.assert(
    fc.property(fc.dictionary(keys, fc.jsonValue({ maxDepth: 2 }), { maxKeys: 2 }), (settings) => {
      try {
        expect(parseRegion({ name: 'A', population: 5000, ...settings }).id).toBeTruthy();
      } catch (error) {
        expect(error).toBeInstanceOf(EpirefitError);
      }
    }),
    { numRuns: 300 },
  );
});

it.each([
  'spain',
  packagePath('examples/demo/region.yaml'),
  packagePath('examples/percolation/region.yaml'),
  packagePath('examples/papers/sao-paulo-rates.yaml'),
])('reads back what it stores (%#)', async (reference) => {
  const region = await resolveRegion(reference);
  expect(await load(stringify(region))).toEqual(region);
});

it('replaces every feed with --data, and drops credentials meant for the old address', () => {
  const draft = {
    feed: { source: 'https://feed.example/a', headers: { 'X-Key': 'k' }, counts: 'daily' },
    isolationFeed: 'https://feed.example/b',
  };
  expect(overridden(draft, { data: 'https://other.example/c' })).toEqual({
    feed: { source: 'https://other.example/c', counts: 'daily' },
  });
});

it('makes a region of every place but the total, with populations from the feed or a table', async () => {
  const feed = write(
    'many.csv',
    'date,region,population,new_cases\n2021-01-01,Ávila,150000,1\n2021-01-01,León,,2\n2021-01-01,Soria,,2\n2021-01-01,Total,,5\n',
  );
  const { regions, skipped } = await everyPlace(
    { feed, pathogen: 'measles' },
    'es-',
    await Populations.read(write('people.csv', 'name;population;share_60_plus\nLEON;450.000;0,35\n')),
  );
  expect(regions.map(({ id, population, elderShare }) => [id, population, elderShare])).toEqual([
    ['es-avila', 150_000, 0.15],
    ['es-leon', 450_000, 0.35],
  ]);
  expect(skipped).toMatchObject([{ place: 'Soria' }]);
  expect((await everyPlace({ feed }, '')).regions.map(({ population }) => population)).toEqual([150_000, 0, 0]);
  expect((await resolveRegion({ name: 'Avila', feed })).population).toBe(150_000);
});
