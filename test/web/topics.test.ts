import { expect, it } from 'vitest';
import { changesOfForecast } from '../../src/core/publish/changes.js';
import { caveatsOf } from '../../src/web/pages/caveats.js';
import { changeItems } from '../../src/web/pages/change-list.js';
import { listingOf, viewOf } from '../../src/web/pages/listing.js';
import { outlookOf } from '../../src/web/pages/place-rows.js';
import { entriesOf, headlineOf, topicsOf } from '../../src/web/pages/topics.js';

const row = (name, population, more = {}) => ({
  region: name,
  name,
  codes: [name],
  population,
  feed: 'one',
  pathogen: 'influenza',
  disease: 'influenza',
  model: 'young-elder',
  series: 'admissions',
  unit: 'count',
  state: 'ok',
  method: 'model',
  period: 'week',
  as_of: '2024-02-10',
  trend: 'growing',
  intensity: 'low',
  chance_of_rise: 0.3,
  chance_over: null,
  ...more,
});
const PARTS = [row('a', 50), row('b', 30), row('c', 20)];
const leadsOf = (rows) => topicsOf(entriesOf(rows)).map(({ lead, places }) => [lead?.name, places.length]);
const textOf = (items) => items.map((item) => String(item).replace(/<[^>]+>/g, ''));

it.each([
  ['by its people', [...PARTS, row('whole', 99)], [['whole', 3]]],
  ['by its name, with no populations', [row('a', 0), row('b', 0), row('National', 0)], [['National', 2]]],
  ['nowhere, though one place is the largest by far', [...PARTS, row('city', 80)], [[undefined, 4]]],
  ['nowhere among two of a size', [row('a', 50), row('b', 50)], [[undefined, 2]]],
  ['not in another feed', [...PARTS, row('whole', 100, { feed: 'other' })], [[undefined, 4]]],
  ['before its first run', [...PARTS, row('whole', 100, { state: 'empty', series: null })], [['whole', 3]]],
  [
    'over its own places only',
    [...PARTS, row('whole', 100), row('x', 5, { feed: 'other' }), row('y', 5, { feed: 'third' })],
    [
      ['whole', 3],
      [undefined, 2],
    ],
  ],
])('finds the total %s', (_, rows, expected) => expect(leadsOf(rows)).toEqual(expected));

it('keeps diseases and measures apart', () => {
  const rows = [row('a', 1), row('b', 1, { disease: 'rsv' }), row('c', 1, { unit: 'percent', series: 'levels' })];
  expect(topicsOf(entriesOf(rows)).map(({ title }) => title)).toEqual([
    'Influenza admissions',
    'Influenza, percent',
    'RSV admissions',
  ]);
});

it('keeps months apart from weeks, and heads them with their trends too', () => {
  const monthly = (name, trend, as_of = '2024-01-31') =>
    row(name, 1, { period: 'month', method: 'statistical', trend, intensity: null, as_of });
  const rows = [
    monthly('up', 'growing'),
    monthly('open', 'not changing'),
    monthly('down', 'declining', '2023-12-31'),
    row('weekly', 1),
  ];
  const [months, weeks] = topicsOf(entriesOf(rows));
  expect([months.title, weeks.title]).toEqual(['Influenza admissions, by the month', 'Influenza admissions']);
  expect(headlineOf(months.places)).toBe('Rising in 1 of 3 places, and falling in 1.');
});

const MIXED = [
  row('total', 0, { intensity: 'high' }),
  row('a', 0, { intensity: 'very high' }),
  row('b', 0, { trend: 'likely growing', intensity: null }),
  row('c', 0, { trend: 'likely declining', intensity: 'high', as_of: '2024-02-03' }),
  row('d', 0, { trend: null }),
  row('stale', 0, { state: 'stale', intensity: 'high' }),
  row('behind', 0, { state: 'replayed', as_of: '2023-02-10', intensity: 'high' }),
];

it('counts neither the total nor what is out of date, and lists the rows that it counts', () => {
  expect(headlineOf(topicsOf(entriesOf(MIXED))[0].places)).toBe(
    'Rising in 2 of 4 places, falling in 1, and high in 2 of the 3 with a level. Too little is known for a trend in 1. 2 more have no current data.',
  );
  const names = (trend) => listingOf(MIXED, viewOf({ trend })).matching.map(({ name }) => name);
  expect([names('growing'), names('broken')]).toEqual([['a'], ['behind', 'stale']]);
  expect(headlineOf(entriesOf([row('a', 1, { state: 'failed' })]))).toBe('No place has current data.');
});

it('gives no outlook from old data', () => {
  const outlook = 'still growing, but likely to turn down within two weeks (70%)';
  expect(entriesOf([row('a', 1, { outlook }), row('b', 1, { outlook, state: 'stale' })]).map(outlookOf)).toEqual([
    'Likely to turn down within two weeks (70%)',
    '',
  ]);
});

it('tells a change once for all the current places that share it, the worst first', () => {
  const run = (trend, intensity) => ({
    asOf: '2024-02-10',
    digest: { trend, published: [], outlook: { season: { intensity } } },
  });
  const changes = [
    ['a', run('declining', 'high'), run('growing', 'very high')],
    ['total', run('not changing', 'very high'), run('growing', 'high')],
    ['stale', run('declining', 'low'), run('growing', 'high')],
  ].flatMap(([region, before, now]) =>
    changesOfForecast(before, now, { raised: [], withdrawn: [] }).map((change) => ({ region, ...change })),
  );
  expect(textOf(changeItems(changes, entriesOf(MIXED), 5, false))).toEqual([
    'change a: The level rose to very high.',
    'change total, a: Now growing.',
    'change total: The level fell to high.',
  ]);
});

it('warns of what is out of date and of recent faults, and not of old ones', () => {
  const warnings = [
    { region: 'a', kind: 'dump', date: '2024-02-03', message: 'A backlog.' },
    { region: 'b', kind: 'dump', date: '2023-02-03', message: 'An old backlog.' },
    { region: 'c', kind: 'skill', date: null, message: '' },
  ];
  expect(textOf(caveatsOf(entriesOf(MIXED), { digests: new Map(), warnings }))).toEqual(
    [/^stale: .*out of date/, /^behind: .*14 days before/, /^behind: .*replay/, /^a: A backlog/, /^c: .*less/].map(
      (pattern) => expect.stringMatching(pattern),
    ),
  );
});
