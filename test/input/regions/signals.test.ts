import { afterAll, expect, it, vi } from 'vitest';
import { addDays, toDate } from '../../../src/base/dates.js';
import { regionArgument } from '../../../src/cli/region-argument.js';
import { signalSentence } from '../../../src/core/publish/signals.js';
import { signalFeedsOf } from '../../../src/core/region/feeds.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { fit } from '../../../src/fit.js';
import { readFeeds } from '../../../src/input/regions/source.js';
import { feedOf, wave, write } from '../../support/files.js';
import { answer, hang, startFeedServer } from '../../support/server.js';
import { weeksTo } from '../../support/weekly.js';

const server = await startFeedServer();
afterAll(() => server.close());

const WEEKS = weeksTo('2024-01-06', 12);
const rows = (header, places, cells) =>
  `${header}\n${places.flatMap((place, i) => WEEKS.map((date, week) => `${date},${place},${cells(100 * (i + 1) + (week % 5))}\n`)).join('')}`;
const admissions = rows('date,location,admissions,children', ['01', '02', '03'], (n) => `${10 * n},${n}`);
const feed = { source: server.serve('/feed.csv', admissions), columns: { admissions: 'admissions' }, counts: 'weekly' };
const regionWith = (signals, more = {}) =>
  parseRegion({ name: 'Kent', place: '02', population: 1e6, feed, signals, ...more });
const firstOf = ({ versions }) => versions.at(-1)?.counts[0].value;

it.each([
  [{ Sewage: 'a.csv' }, /"signals.Sewage": expected a name/],
  [['a.csv'], /"signals": expected names, each with its settings/],
  [{ a: { source: 'a.csv', units: 'percent' } }, /unknown key "signals.a.units". Did you mean "unit"/],
  [{ a: { unit: 'percent' } }, /"signals.a" would read just what "feed" does/],
  [{ a: { place: 'US', headers: { Accept: 'x' } } }, /"signals.a" has "headers" but no "source"/],
  [{ a: { source: 'a.csv', place: 'US', placeNames: { '02': 'AK' } } }, /Leave one out/],
])('refuses the signals %j', (signals, message) => expect(() => regionWith(signals)).toThrow(message));

it("amends the feed's settings, but takes none that belong to another series", () => {
  const own = { source: 'a.csv', where: { virus: 'flu', age: 'all' }, counts: 'cumulative', dateOrder: 'dmy' };
  const signals = { share: { where: { virus: 'ili' }, unit: 'percent' }, young: { where: { age: '0-4' } } };
  const [share, young] = signalFeedsOf(regionWith(signals, { feed: own })).map(({ request }) => request.options);
  expect(young).toMatchObject({ where: { virus: 'flu', age: '0-4' }, counts: 'cumulative', dateOrder: 'dmy' });
  expect(share).toMatchObject({ where: { virus: 'ili', age: 'all' }, unit: 'percent', dateOrder: 'dmy' });
  expect(share.counts).toBeUndefined();
});

it('matches each signal to the region and to every place of its feed, which it fetches once', async () => {
  const source = write(
    'sewage.csv',
    rows('date,location,level', ['AL', 'AK', 'USA'], (n) => n / 8),
  );
  const sewage = { source, unit: 'concentration', columns: { levels: 'level' } };
  const { signals, places } = await readFeeds(
    regionWith({
      children: { columns: { admissions: 'children' }, counts: 'weekly' },
      nation: { ...sewage, place: 'USA' },
      renamed: { ...sewage, placeNames: { '01': 'AL', '02': 'AK' } },
      unmatched: sewage,
      visits: { where: { target: 'visits' }, series: 'admissions' },
    }),
  );
  expect(signals.map(firstOf)).toEqual([200, 37.5, 25, undefined, undefined]);
  expect(signals.flatMap(({ warnings }) => warnings)).toEqual([]);
  expect(places.admissions.map((place) => place.signals.slice(0, 3).map(firstOf))).toEqual([
    [100, 37.5, 12.5],
    [200, 37.5, 25],
    [300, 37.5, undefined],
  ]);
  expect(server.requestsTo('/feed.csv')).toHaveLength(1);
});

it('gives a signal as it was known on a date', async () => {
  const versions = WEEKS.slice(-3).flatMap((last, i) =>
    WEEKS.filter((date) => date <= last).map((date) => `${addDays(last, 4)},${date},${i + 1}.5\n`),
  );
  const source = write('versions.csv', `as_of,date,level\n${versions.join('')}`);
  const region = regionWith({ a: { source, unit: 'percent', columns: { levels: 'level' } } });
  const known = async (asOf) =>
    (await readFeeds(region, asOf)).signals[0].versions.map(
      ({ counts }) => `${toDate(counts.at(-1).day)} ${counts[0].value}`,
    );
  expect(await known(addDays(WEEKS[11], 3))).toEqual([`${WEEKS[9]} 1.5`, `${WEEKS[10]} 2.5`]);
  expect(await known(WEEKS[9])).toEqual([]);
  expect(await known(undefined)).toHaveLength(3);
});

it('goes on without a signal that is down, silent, unreadable or unclear, and says why', async () => {
  vi.stubEnv('EPIREFIT_SIGNAL_SECONDS', '0.3');
  const { signals } = await readFeeds(
    regionWith({
      down: server.serve('/down.csv', answer(503)),
      silent: server.serve('/silent.csv', hang),
      two: write('two.csv', feedOf(wave())),
      wrong: { place: 'Atlantis' },
    }),
  ).finally(() => vi.unstubAllEnvs());
  expect(signals.map(({ warnings }) => warnings[0].message)).toEqual(
    [
      /down could not be read, so the run went on without it.*503/,
      /timed out/,
      /Set its "series" to cases or deaths/,
      /no place called "Atlantis"/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

it('says that a daily forecast uses no signal', async () => {
  const source = write('daily.csv', feedOf(wave()));
  const { signals, warnings } = await fit(
    parseRegion({ name: 'Kent', population: 5e6, feed: source, signals: { a: { series: 'deaths' } } }),
  );
  expect(signalSentence(signals)).toBe(
    'The statistical forecast did not use a, since only forecasts of weekly series use signals.',
  );
  expect(warnings.filter(({ kind }) => kind === 'signal')).toHaveLength(1);
});

it("spells out a group's names of places, and with --data keeps only the signals of that file", async () => {
  const { signals } = await regionArgument('us-covid-19', { place: 'Texas' });
  expect(signals.nhsn.placeNames).toMatchObject({ 48: 'TX', US: 'USA' });
  const given = await regionArgument('us-covid-19', {
    place: 'Texas',
    data: 'a.csv',
    set: [['signals.mine', 'b.csv']],
  });
  expect(signalFeedsOf(given).map(({ role, address }) => [role, address.source.slice(-6)])).toEqual([
    ['signal:ed-visits', '/a.csv'],
    ['signal:mine', '/b.csv'],
  ]);
});
