import { afterAll, afterEach, expect, it, vi } from 'vitest';
import { range, sum } from '../../../src/base/numbers.js';
import { withFeed } from '../../../src/input/feeds/fetch.js';
import { readFeed } from '../../../src/input/feeds/read.js';
import { total } from '../../support/files.js';
import { startFeedServer } from '../../support/server.js';
import { day, listed, read, said } from './support.js';

// Each stand-in pages as its portal's documentation says.

const server = await startFeedServer();
afterAll(() => server.close());
afterEach(() => vi.unstubAllEnvs());

const ROWS = range(-2299, 0).map((i) => ({ date: day(i), new_cases: 200 + ((-i * 7919) % 23), note: 'a "b",\nc' }));
const WHOLE = sum(ROWS.map((row) => row.new_cases));
const page = (offset, size) => ROWS.slice(offset, offset + size);
const asCsv = (rows) =>
  `date,new_cases,note${rows.map((row) => `\n${row.date},${row.new_cases},"a ""b"",\nc"`).join('')}`;

/** Serves `reply` at an address, and reads the feed there. `reply` gets a reader of the query's numbers. */
async function readFrom(address, reply, headers = {}) {
  const [path, query = ''] = address.split(/(?=\?)/);
  const url = server.serve(path, (request, response) => {
    const { searchParams } = new URL(request.url, url);
    const body = reply((name, usual = 0) => Number(searchParams.get(name) ?? usual));
    response.writeHead(200, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  return (await withFeed({ source: url + query }, (open) => readFeed(open, { source: path }))).select();
}

const soda = (number, most = Infinity) => page(number('$offset'), Math.min(number('$limit', 1000), most));
const ckan = (number, more) => ({ result: { limit: 100, records: page(number('offset'), 100), ...more } });
const arcGis = (number) => ({
  features: page(number('resultOffset'), 500).map((attributes) => ({ attributes })),
  exceededTransferLimit: number('resultOffset') + 500 < ROWS.length,
});
const oData = (number, wrap) =>
  wrap(page(number('$skip'), 500), number('$skip') < 2000 ? `cases?$skip=${number('$skip') + 500}` : undefined);

it.each([
  ["Socrata's CSV, with line breaks in its cells", '/resource/abcd-1234.csv', (number) => asCsv(soda(number))],
  ["Socrata's JSON, past a limit that it has outgrown", '/resource/abcd-1234.json?$limit=1150', soda],
  [
    'Socrata, where no page is larger than 1,000',
    '/resource/abcd-1234.json?$limit=5000',
    (number) => soda(number, 1000),
  ],
  ['Socrata, known by its header alone', '/other.csv', (number) => asCsv(soda(number)), { 'x-soda2-fields': '[]' }],
  [
    'OpenDataSoft 2.1',
    '/records',
    (number) => ({ total_count: 2300, results: page(number('offset'), Math.min(number('limit', 10), 100)) }),
  ],
  [
    'OpenDataSoft 1.0',
    '/search',
    (number) => ({
      nhits: 2300,
      records: page(number('start'), number('rows', 10)).map((fields) => ({ recordid: 'a', fields })),
    }),
  ],
  ['CKAN with no links', '/datastore_search?resource_id=a', (number) => ckan(number, { total: 2300 })],
  [
    'CKAN with an estimated total',
    '/datastore_search',
    (number) => ckan(number, { total: 900, total_was_estimated: true }),
  ],
  ['CKAN with no total', '/datastore_search', ckan],
  [
    'OData 4, by a relative link',
    '/odata/cases',
    (number) => oData(number, (value, next) => ({ value, '@odata.nextLink': next })),
  ],
  ['OData 2', '/odata/cases', (number) => oData(number, (results, __next) => ({ d: { results, __next } }))],
  ['ArcGIS', '/query?f=json', arcGis],
])('reads all of %s', async (_, address, reply, headers?) => {
  const reading = await readFrom(address, reply, headers);
  expect([reading.observations.cases.length, total(reading.observations.cases), said(reading)]).toEqual([
    2300,
    WHOLE,
    '',
  ]);
});

it("orders Socrata's rows from the first page on, and leaves the rest of the query as it was", async () => {
  await readFrom('/resource/wxyz-0000.json?$where=a%20%3E%201&$order=date', soda);
  expect(server.requestsTo('/resource/wxyz-0000.json').map(({ url }) => url.split('?')[1])).toEqual([
    '$where=a%20%3E%201&$order=date%2C%3Aid',
    '$where=a%20%3E%201&$order=date%2C%3Aid&$limit=50000&$offset=1000',
  ]);
});

it.each([
  ['CKAN', '/sql', () => ({ result: { records: page(0, 900), records_truncated: true } }), /truncated.*Narrow/],
  ['Delphi', '/epidata', () => ({ epidata: page(0, 900), result: 2, message: '' }), /truncated.*fewer places/],
  ['OpenDataSoft', '/records', () => ({ total_count: 10_001, results: page(0, 10) }), /10 of 10,001.*exports\/csv/],
  ['a SoQL query', '/resource/abcd-1234.json?$query=select * limit 50', () => page(0, 50), /Raise the limit/],
  ['a cursor', '/cursor', () => ({ data: page(0, 50), next_page: 'c2VjcmV0' }), /"next_page" says that more follows/],
  ['a server that takes no offset', '/query', () => arcGis(() => 0), /the same one again/],
])('refuses a part of a table from %s', (_, address, reply, cause) =>
  expect(readFrom(address, reply)).rejects.toMatchObject({ kind: 'data', message: expect.stringMatching(cause) }),
);

const failure = (code, message, ...details) => ({ error: { code, message, details } });

it.each([
  [
    failure(400, 'Cannot query.', 'Pagination is not supported.'),
    'settings',
    '(400): "Cannot query. Pagination is not supported."',
  ],
  [failure(498, 'Invalid token s3cret-key.'), 'settings', 'Invalid token ***.". Check the feed\'s credentials'],
  [failure(500, 'Error performing query.'), 'unavailable', 'Error performing query'],
  [failure(429, 'Too many requests.'), 'unavailable', 'Too many requests'],
  [{ result: -2, message: 'no results', epidata: [] }, 'settings', 'no results'],
])('quotes the error %j inside a 200', async (body, kind, quoted) => {
  vi.stubEnv('EPIREFIT_FEED_KEY', 's3cret-key');
  await expect(readFrom('/query', () => body)).rejects.toMatchObject({
    kind,
    message: expect.stringContaining(quoted),
  });
});

it('waits for a throttled page, and hands a long pause to the retry of the whole', async () => {
  const faults = [failure(429, 'Too many requests.')];
  const reading = await readFrom('/query', (number) => (number('resultOffset') && faults.pop()) || arcGis(number));
  expect(total(reading.observations.cases)).toBe(WHOLE);
  await expect(
    readFrom('/query', (number) =>
      number('resultOffset') ? failure(429, 'Busy.', 'Retry after 600 sec.') : arcGis(number),
    ),
  ).rejects.toMatchObject({ kind: 'unavailable', retryAfterSeconds: 600 });
});

const analytics = (periods, pager?) => ({
  headers: ['dx', 'pe', 'ou', 'value'].map((name) => ({ name, column: name.toUpperCase(), meta: name !== 'value' })),
  rows: periods.flatMap((period, i) => [
    ['d1', period, 'O6uv', `${10 + i}.0`],
    ['d2', period, 'O6uv', '1'],
    ['d1', period, 'fdc6', '99'],
  ]),
  metaData: {
    pager,
    dimensions: { ou: ['O6uv', 'fdc6'] },
    items: {
      d1: { name: 'Cholera cases' },
      d2: { name: 'Cholera deaths' },
      O6uv: { name: 'Bo' },
      fdc6: { name: 'Kono' },
      [periods[0]]: { name: 'A period' },
    },
  },
});

it.each([
  [['2024W9', '2024W10'], '2024-03-03 10,2024-03-10 11'],
  [['2024SunW9', '2024SunW10'], '2024-03-02 10,2024-03-09 11'],
  [['2024WedW9', '2024WedW10'], '2024-03-05 10,2024-03-12 11'],
  [['202403', '202404'], '2024-03-31 10,2024-04-30 11'],
  [['20240301', '20240302'], '2024-03-01 10,2024-03-02 11'],
])("reads DHIS2's analytics with the periods %j, by a place's name or id", async (periods, expected) => {
  for (const place of ['Bo', 'O6uv']) {
    const reading = await read(JSON.stringify(analytics(periods)), { place });
    expect([listed(reading.observations.cases).join(), total(reading.observations.deaths), said(reading)]).toEqual([
      expected,
      2,
      '',
    ]);
  }
});

it("follows DHIS2's pager", async () => {
  const url = server.serve('/analytics', (request, response) => {
    const page = Number(new URL(request.url, url).searchParams.get('page') ?? 1);
    response.end(JSON.stringify(analytics([`2024W${page}`], { page, pageCount: 3 })));
  });
  const file = await withFeed({ source: url }, (open) => readFeed(open, { source: 'analytics' }));
  expect(total(file.select({ place: 'Kono' }).observations.cases)).toBe(3 * 99);
});
