import { expect, it } from 'vitest';
import { toDay } from '../../../../src/base/dates.js';
import { releasedBy } from '../../../../src/core/data/releases/dated.js';
import { storedFeeds } from '../../../../src/core/data/releases/sources.js';
import { feedsOf } from '../../../../src/core/region/feeds.js';
import { bySeries } from '../../../../src/core/series/names.js';
import { kent } from './support.js';

const [data, index] = feedsOf(kent);
const release = (id, knownAt, lastDate, more = {}) => ({
  id,
  role: 'data',
  readingKey: data.readingKey,
  status: 'accepted',
  knownAt,
  lastDate,
  warnings: [],
  completeness: {},
  ...more,
});
// São Paulo is three hours behind UTC.
const history = [
  release(1, '2021-03-10T12:00Z', '2021-03-09'),
  release(2, '2021-03-11T02:00Z', '2021-03-10'),
  release(3, '2021-03-11T12:00Z', '2021-03-10'),
  release(4, '2021-03-14T12:00Z', '2021-03-13'),
];
const broken = [...history, release(5, '2021-03-15T12:00Z', null, { status: 'quarantined', cause: 'It is empty.' })];
const down = (feed) => new Map([[feed.id, { kind: 'unavailable', message: 'HTTP 503.' }]]);
const changes = history.map(({ id, lastDate }) => ({ release: id, days: [toDay(lastDate)], counts: [id], spans: [1] }));
const log = bySeries((series) => (series === 'cases' ? changes : []));
const choose = (asOf, releases = history, failures = new Map()) =>
  releasedBy(storedFeeds(kent, releases, log, failures), asOf && toDay(asOf));

it.each([
  ['today, the newest', undefined, 4],
  ["a past date, the last of that day in the region's zone", '2021-03-10', 2],
  ['a date that came late, the first that had it', '2021-03-12', 4],
  ['a date before any fetch, the last of the first day', '2021-01-01', 2],
  ['a date that none has, the newest', '2021-04-01', 4],
])('reads for %s', (_, asOf, id) => {
  const { releases, observations } = choose(asOf);
  expect([releases.cases.id, releases.deaths.id, observations.cases.at(-1).value]).toEqual([id, id, id]);
});

it('stops for a quarantine or a failure, unless it replays a date that is stored', () => {
  expect(() => choose(undefined, broken)).toThrow('The data feed is in quarantine. It is empty.');
  expect(() => choose('2021-03-14', history, down(data))).toThrow('HTTP 503');
  expect([
    choose('2021-03-13', broken).releases.cases.id,
    choose('2021-03-13', history, down(data)).releases.cases.id,
  ]).toEqual([4, 4]);
});

it('goes on without a feed that is not essential, and says so', () =>
  expect(choose(undefined, history, down(index)).warnings).toMatchObject([
    { kind: 'unreachable', series: 'isolation', message: expect.stringContaining('went on without it') },
  ]));

it('ignores what was read under other settings', () =>
  expect(() => choose(undefined, [{ ...history[0], readingKey: 'other' }])).toThrow('settings changed'));
