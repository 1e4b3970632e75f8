import { gzipSync } from 'node:zlib';
import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { allBytes } from '../../../src/base/bytes.js';
import { readFeed } from '../../../src/input/feeds/read.js';
import { withStorable } from '../../../src/input/feeds/storable.js';
import { total } from '../../support/files.js';
import { answer, startFeedServer } from '../../support/server.js';
import { ECHOES, PLACE, rowsOf, unpackedText, zip } from './echoes.js';

const server = await startFeedServer();
afterAll(() => server.close());
afterEach(() => vi.unstubAllEnvs());

const KEY = 'k3y/+=&secret0123';
const VARIABLE = `\${EPIREFIT_FEED_KEY}`;

function stored(source, headers?, options = {}) {
  const request = { source, options };
  const feed = { address: { source, headers }, readers: async () => [{ request, selection: { place: PLACE } }] };
  return withStorable(feed, {}, async ({ open, hash, etag }) => ({
    hash,
    etag,
    text: unpackedText(await allBytes(open())),
    cases: await readFeed(open, request).then(
      (file) => total(file.select({ place: PLACE }).observations.cases),
      (error) => error.message,
    ),
  }));
}

describe.each(Object.entries(ECHOES))('a key that is echoed in %s', (_, reply) => {
  it.each([
    ['from the environment', `x=${VARIABLE}`, undefined],
    ['written in the address', `x=${encodeURIComponent(KEY)}`, undefined],
    ['written in a header', '', { 'X-Who': `Bearer ${KEY}` }],
  ])('is not kept, %s, while the place and the date that were asked for are', async (_, query, headers) => {
    vi.stubEnv('EPIREFIT_FEED_KEY', KEY);
    const source = `${server.serve('/echo', await reply(KEY))}?in=${PLACE}&from=2024-03-01&order=new_cases&${query}`;
    const { text, cases, etag } = await stored(source, headers);
    expect([cases, etag]).toEqual([300, undefined]);
    expect(text).not.toContain('secret0123');
  });
});

it.each([
  ['as in a URL', (key) => `{"self": "?key=${encodeURIComponent(key)}"}`],
  ['with its slash escaped', (key) => `{"self": "${key.replace('/', '\\/')}"}`],
  ['in UTF-16', (key) => Buffer.from(`\ufeff${key}`, 'utf16le')],
  ['gzipped', (key) => gzipSync(key)],
])('keeps no key that a reply without a table echoes %s, even across chunks', async (_, reply) => {
  const url = server.serve('/echo', async (_, response) => {
    for (const byte of Buffer.from(reply(KEY))) await new Promise((sent) => response.write(Buffer.of(byte), sent));
    response.end();
  });
  expect((await stored(url, { 'x-api-key': KEY })).text.replaceAll('\0', '')).toMatch(/^[^0-9]*\*{17}[^0-9]*$/);
});

it("keeps neither a redirect's signature, nor a key that JSON writes as a number", async () => {
  server.serve('/signed', JSON.stringify({ sig: 'madeup999value', account: 73_519_284, data: rowsOf('') }));
  const url = server.serve('/moved', answer(302, { location: '/signed?sig=madeup999value' }));
  const { text, cases } = await stored(`${url}?account=73519284`);
  expect([cases, /madeup|73519284/.test(text)]).toEqual([300, false]);
});

it('keeps a value that only a setting makes data, though it looks like a key', async () => {
  const url = `${server.serve('/coded', JSON.stringify(rowsOf('ImspTQPwCqd')))}?dx=ImspTQPwCqd`;
  expect((await stored(url, undefined, { where: { note: 'ImspTQPwCqd' } })).cases).toBe(300);
});

it('gives the same bytes each time, and keeps the validators of a file that echoes nothing', async () => {
  const url = `${server.serve('/plain', zip({ 'a.json': JSON.stringify(rowsOf('')) }))}?key=madeup999value`;
  const [first, second] = [await stored(url), await stored(url)];
  expect(second).toEqual({ ...first, etag: expect.any(String) });
});

it.each([
  ['cut off', (bytes) => bytes.subarray(0, -30), 'cut off or damaged'],
  ['inside another', (bytes) => zip({ 'inner.zip': bytes }), 'another archive'],
  ['gzipped twice', (bytes) => gzipSync(gzipSync(bytes)), 'binary'],
])('refuses an archive that it cannot search: %s', async (_, spoil, cause) => {
  const url = server.serve('/spoilt', spoil(await ECHOES['a zip archive'](KEY)));
  await expect(stored(url, { 'x-api-key': KEY })).rejects.toThrow(cause);
});
