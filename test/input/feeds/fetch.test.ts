import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { afterAll, afterEach, expect, it, vi } from 'vitest';
import { range } from '../../../src/base/numbers.js';
import { withDownload, withFeed } from '../../../src/input/feeds/fetch.js';
import { readText } from '../../../src/input/feeds/formats/decode.js';
import { readFeed } from '../../../src/input/feeds/read.js';
import { feedOf, scratch, total, wave } from '../../support/files.js';
import { answer, hang, reset, startFeedServer } from '../../support/server.js';
import { day, read } from './support.js';

const [server, other] = await Promise.all([startFeedServer(), startFeedServer()]);
afterAll(() => [server, other].map((one) => one.close()));
afterEach(() => vi.unstubAllEnvs());

const get = (source, known = {}, headers = undefined) =>
  withDownload(
    { source, headers },
    known,
    async (download) => download && { ...download, ...(await readText(download.open)) },
  );
const placeholder = (name) => `\${${name}}`;

it('asks only for what has changed', async () => {
  const url = server.serve('/a', 'one');
  const first = await get(url);
  expect([first.text, await get(url, first)]).toEqual(['one', null]);
  server.serve('/a', 'two');
  expect((await get(url, first)).text).toBe('two');
});

it('sends back the date of a server that has no ETag', async () => {
  const lastModified = 'Wed, 20 May 2020 18:00:00 GMT';
  const url = server.serve('/dated', answer(304), (_, response) =>
    response.writeHead(200, { 'last-modified': lastModified }).end('x'),
  );
  expect(await get(url, await get(url))).toBeNull();
  expect(server.requestsTo('/dated')[1].headers['if-modified-since']).toBe(lastModified);
});

it.each([
  ['500', answer(500), { kind: 'unavailable', message: expect.stringContaining('HTTP 500') }],
  ['429', answer(429, { 'retry-after': '7' }), { kind: 'unavailable', retryAfterSeconds: 7 }],
  ['a reset', reset, { kind: 'unavailable' }],
  ['a hang', hang, { kind: 'unavailable', message: expect.stringContaining('silent for') }],
  [
    'a trickle',
    (_, response) =>
      response.writeHead(200).on(
        'close',
        clearInterval.bind(
          null,
          setInterval(() => response.write('x'), 50),
        ),
      ),
    { message: expect.stringContaining('took over') },
  ],
  ['404', answer(404), { kind: 'settings', message: expect.stringContaining('HTTP 404') }],
  ['403', answer(403), { kind: 'settings', message: expect.stringContaining('credentials') }],
  [
    'a redirect loop',
    answer(302, { location: '/fault' }),
    { kind: 'settings', message: expect.stringContaining('more than 5 times') },
  ],
  ['a redirect to a file', answer(302, { location: `file://${scratch('none')}` }), { kind: 'settings' }],
  [
    'too large a body',
    answer(200, { 'content-length': 3e6 }),
    { kind: 'data', message: expect.stringContaining('larger than 1 MB') },
  ],
  [
    'a body that inflates too far',
    (_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(3e6))),
    { kind: 'data' },
  ],
])('classes %s', async (_, handler, error) => {
  vi.stubEnv('EPIREFIT_FETCH_IDLE_SECONDS', '1.5');
  vi.stubEnv('EPIREFIT_FETCH_SECONDS', '3');
  vi.stubEnv('EPIREFIT_MAX_FEED_MB', '1');
  await expect(get(server.serve('/fault', handler))).rejects.toMatchObject(error);
});

it('takes credentials from the environment, and keeps them from other hosts and from errors', async () => {
  vi.stubEnv('EPIREFIT_FEED_KEY', 's3cret&x');
  const url = server.serve('/moved', answer(307, { location: other.serve('/there', answer(500)) }));
  const error = await get(
    `${url}?key=${placeholder('EPIREFIT_FEED_KEY')}`,
    {},
    { 'X-Key': placeholder('EPIREFIT_FEED_KEY') },
  ).catch((thrown) => thrown);
  expect(server.requestsTo('/moved')[0]).toMatchObject({
    url: '/moved?key=s3cret%26x',
    headers: { 'x-key': 's3cret&x' },
  });
  expect(other.requestsTo('/there')[0].headers['x-key']).toBeUndefined();
  expect(error.stack).not.toContain('s3cret');
  await expect(get(`${url}?key=${placeholder('HOME')}`)).rejects.toThrow('only variables with that prefix');
  await expect(get(`${url}?key=${placeholder('EPIREFIT_FEED_OTHER')}`)).rejects.toThrow('which is not set');
});

it('names a path that is not there', () =>
  expect(get(scratch('none.csv'))).rejects.toMatchObject({
    kind: 'settings',
    message: expect.stringContaining('does not exist'),
  }));

const encoded = (encoding, body) => (_, response) =>
  response.writeHead(200, { 'content-encoding': encoding }).end(body);

it.each([
  ['gzip', gzipSync],
  ['br', brotliCompressSync],
  ['deflate', deflateSync],
])('reads a whole %s body, and refuses one that is cut off', async (encoding, pack) => {
  const text = feedOf(wave());
  expect((await get(server.serve('/packed', encoded(encoding, pack(text))))).text).toBe(text);
  await expect(get(server.serve('/packed', encoded(encoding, pack(text).subarray(0, -20))))).rejects.toMatchObject({
    kind: 'unavailable',
    message: expect.stringContaining('cut off'),
  });
});

const page = (body, next?) => (_, response) =>
  response.writeHead(200, { etag: '"1"', link: `</>; rel=first${next ? `, <${next}>; rel="next"` : ''}` }).end(body);

it('joins pages, packed or not and with or without a last line break, and keeps no validator of the first', async () => {
  server.serve('/page2', page(gzipSync('a\n2\n'), 'page3'));
  server.serve('/page3', page('3'));
  expect(await get(server.serve('/page1', page('a\n1', '/page2')))).toSatisfy(
    ({ text, etag }) => text === 'a\n1\na\n2\n3\n' && !etag,
  );
});

it.each([
  ['on another host', () => other.serve('/elsewhere', 'x'), 'another host'],
  ['in a circle', () => '/paged', 'circle'],
  ['that fails', () => server.serve('/failing', answer(503)), 'HTTP 503'],
  ['past the size limit', () => server.serve('/large', 'x'.repeat(600_000)), 'larger than 1 MB'],
])('refuses a next page %s', async (_, next, cause) => {
  vi.stubEnv('EPIREFIT_MAX_FEED_MB', '1');
  await expect(get(server.serve('/paged', page('x'.repeat(600_000), next())))).rejects.toThrow(cause);
  expect(other.requestsTo('/elsewhere')).toEqual([]);
});

it('does not send loopback traffic to a proxy', async () => {
  for (const [name, value] of Object.entries({
    http_proxy: new URL(other.serve('/', '')).origin,
    no_proxy: '',
    NO_PROXY: '',
  }))
    vi.stubEnv(name, value);
  expect((await get(server.serve('/near', 'near'))).text).toBe('near');
});

it.each([
  ['next', (data, next) => ({ next, results: data })],
  ['pagination', (data, next) => ({ data, pagination: { next } })],
  ['OData', (data, next) => ({ value: data, '@odata.nextLink': next ?? undefined })],
  ['CKAN', (data, next) => ({ result: { records: data, total: 5, _links: { next: next ?? '/json?resultOffset=6' } } })],
  [
    'ArcGIS',
    (data, next) => ({ features: data.map((attributes) => ({ attributes })), exceededTransferLimit: next !== null }),
  ],
])('follows the pages of JSON that its wrapper names: %s', async (_, wrap) => {
  const records = range(0, 4).map((i) => ({ date: day(i), new_cases: 10 + i }));
  const url = server.serve('/json', (request, response) => {
    const from = Number(new URL(request.url, url).searchParams.get('resultOffset'));
    const next = from + 2 < records.length ? `/json?resultOffset=${from + 2}` : null;
    response
      .writeHead(from > 4 ? 404 : 200, { etag: '"first"' })
      .end(JSON.stringify(wrap(records.slice(from, from + 2), next)));
  });
  const { text, etag } = await get(url);
  const reading = await read(text);
  expect([total(reading.observations.cases), reading.warnings, etag]).toEqual([60, [], undefined]);
});

it('does not follow JSON to another host', async () => {
  const next = other.serve('/elsewhere', '{}');
  await expect(get(server.serve('/away', JSON.stringify({ data: [{ a: 1 }], next })))).rejects.toThrow('another host');
  expect(other.requestsTo('/elsewhere')).toEqual([]);
});

it.each([
  ['fails', answer(500)],
  ['redirects for ever', answer(302, { location: '/told?sig=madeup999value' })],
  ['has a next page elsewhere', page('a', 'https://other.invalid/?key=madeup999value')],
  ['quotes the key', JSON.stringify({ error: { code: 403, message: 'madeup999value is no key of ours' } })],
  ['quotes it in place of a table', 'We do not know the key that you have sent, which was madeup999value,sorry\n1,2\n'],
])('shows no value of an address whose server %s', async (_, reply) => {
  const source = `${server.serve('/told', reply)}?$where=a = 'b c'&$$app_token=madeup999value`;
  const { message } = await withFeed({ source }, (open) => readFeed(open, { source })).catch((error) => error);
  expect(message).toContain('***');
  expect(message).not.toMatch(/madeup|b c/);
});
