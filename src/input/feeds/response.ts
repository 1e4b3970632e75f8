import type { Readable, Transform } from 'node:stream';
import { pipeline } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import type { AxiosResponse } from 'axios';
import LinkHeader from 'http-link-header';
import { codeOf, EpirefitError, Unavailable } from '../../base/errors.js';
import { retryAfter } from '../../base/http.js';
import { maxBytes, tooLarge } from './limits.js';
import { Throttled } from './portals/errors.js';

export type Answer = AxiosResponse<Readable>;

const DECOMPRESSORS: Record<string, () => Transform> = {
  gzip: createUnzip,
  'x-gzip': createUnzip,
  deflate: createUnzip,
  br: createBrotliDecompress,
};

export function unavailable(cause: string, retryAfterSeconds?: number): Unavailable {
  return new Unavailable(cause, 'Check the address and the network, or try again later.', retryAfterSeconds);
}

export function checkStatus({ status, headers }: Answer, source: string): void {
  const cause = `${source} answered HTTP ${status}`;
  if (status >= 500 || [408, 425, 429].includes(status)) {
    const seconds = retryAfter(headers['retry-after']);
    const told = `${cause}${seconds ? `, and asks for a pause of ${seconds} s` : ''}.`;
    throw status === 429 ? new Throttled(told, 'Try again later.', seconds) : unavailable(told, seconds);
  }
  if (status === 401 || status === 403)
    throw new EpirefitError('settings', `${cause}.`, "Check the feed's credentials.");
  if (status !== 200) throw new EpirefitError('settings', `${cause}.`, "Check the feed's address.");
  if (Number(headers['content-length']) > maxBytes()) throw tooLarge('');
}

/** The body without its content encoding. Axios would do this too, but it takes a stream that is cut off for a whole one. */
export async function* bodyOf({ headers, data }: Answer, source: string): AsyncGenerator<Buffer> {
  const encoding = String(headers['content-encoding']).toLowerCase();
  try {
    // pipeline passes any failure on to its last stream, which is read here.
    yield* Object.hasOwn(DECOMPRESSORS, encoding) ? pipeline(data, DECOMPRESSORS[encoding](), () => undefined) : data;
  } catch (error) {
    throw /^(Z_|ERR__ERROR_)/.test(codeOf(error) ?? '')
      ? unavailable(`${source} sent a compressed body that is cut off or damaged.`)
      : error;
  }
}

/** The address in `Link: rel=next`, as written. */
export function nextLink({ headers }: Answer, source: string): string | undefined {
  try {
    return headers.link ? LinkHeader.parse(String(headers.link)).rel('next')[0]?.uri : undefined;
  } catch {
    // Other links are no concern of ours, but ignoring this one would drop the later pages in silence.
    if (!/\brel\s*=[^;,]*\bnext\b/i.test(String(headers.link))) return undefined;
    throw new EpirefitError(
      'data',
      `${source} has a next page, but its Link header is malformed.`,
      'Use an address that gives the whole feed.',
    );
  }
}
