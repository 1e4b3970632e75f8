import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readSettings } from '../../../src/input/regions/files.js';
import { readShapes } from '../../../src/input/shapes.js';
import { cli } from '../../support/cli.js';
import { feedOf, wave, write } from '../../support/files.js';

const settings = (given) => readSettings(write('sized.json', JSON.stringify(given)));
const actions = (count) => ({
  plans: [{ name: 'a', actions: Array(count).fill({ action: 'protect', inDays: 1, factor: 1 }) }],
});

it.each([
  [actions(1001), '"plans.0.actions" has 1,001 entries, and a list may have 1,000'],
  [{ exclude: Array(1001).fill('2024-01-01') }, '"exclude" has 1,001 entries'],
  [{ holidays: [{ from: '2024-01-01', to: '9999-12-31' }] }, 'and may cover 10,000'],
  [{ name: 'x'.repeat(3e6) }, 'larger than 2 MB'],
])('refuses a file of settings past a limit (%#)', (given, message) =>
  expect(settings(given)).rejects.toThrow(message),
);

it('takes what is at the limit, or costs nothing', async () => {
  const given = {
    ...actions(1000),
    exclude: [{ from: '2024-01-01', to: '9999-12-31' }],
    feed: { where: { town: Array(2000).fill('a') } },
  };
  expect(await settings(given)).toEqual(given);
});

it.each([
  ['holidays=[{from: 2021-01-01, to: 9999-12-31}]', 'and may cover 10,000'],
  ['start=0221-01-01', 'more than 20 years before the first count'],
])('refuses to fit with %s', async (setting, message) => {
  const data = write('sized.csv', feedOf(wave()));
  expect(
    (await cli(['fit', 'A', '--pathogen', 'covid-19', '--population', '5e6', '--data', data, '--set', setting])).stderr,
  ).toContain(message);
});

it('refuses a map that is too large, even if it is packed', () =>
  expect(readShapes(write('map.gz', gzipSync(Buffer.alloc(51 * 2 ** 20, ' '), { level: 1 })))).rejects.toThrow(
    'larger than 50 MB',
  ));
