import type { Readable } from 'node:stream';
import type { AxiosResponse } from 'axios';
import { codeOf, EpirefitError } from '../../base/errors.js';
import { withSecrets } from './credentials.js';
import { MAX_REDIRECTS, maxBytes, maxIdleSeconds, maxSeconds, tooLarge } from './limits.js';

export interface Validators {
  etag?: string | null;
  lastModified?: string | null;
}

/** A passing fault. */
export class FeedUnavailable extends EpirefitError {
  constructor(
    cause: string,
    /** From the server's Retry-After. */
    readonly retryAfterSeconds?: number,
  ) {
    super('unavailable', cause, 'Check the address and the network, or try again later.');
  }
}

const MAX_RETRY_AFTER_SECONDS = 900;

function retryAfter(header: unknown): number | undefined {
  if (typeof header !== 'string') return undefined;
  const seconds = /^\d+$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000;
  return seconds > 0 ? Math.min(seconds, MAX_RETRY_AFTER_SECONDS) : undefined;
}

function checkStatus({ status, headers }: AxiosResponse, source: string): void {
  const cause = `${source} answered HTTP ${status}.`;
  if (status >= 500 || [408, 425, 429].includes(status))
    throw new FeedUnavailable(cause, retryAfter(headers['retry-after']));
  if (status === 401 || status === 403) throw new EpirefitError('settings', cause, "Check the feed's credentials.");
  if (status !== 200) throw new EpirefitError('settings', cause, "Check the feed's address.");
  if (Number(headers['content-length']) > maxBytes()) throw tooLarge('');
}

function parseUrl(text: string, base: URL | undefined, source: string): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (url?.protocol === 'https:' || (url?.protocol === 'http:' && base?.protocol !== 'https:')) return url;
  const cause = base
    ? `${source} redirects to an address that is malformed or less secure.`
    : `${source} is not a valid URL.`;
  throw new EpirefitError('settings', cause, "Check the feed's address.");
}

/**
 * Makes one conditional GET and hands the body to `consume`. Gives the new validators, or null if the feed has
 * not changed. Errors name only `source`, the address with its placeholders still unfilled.
 */
export async function httpGet(
  source: string,
  headers: Record<string, string>,
  known: Validators,
  consume: (body: AsyncIterable<Buffer>) => Promise<void>,
  cancelled?: AbortSignal,
): Promise<Validators | null> {
  // Loaded here, since it would add a fifth of a second to every command.
  const { default: axios } = await import('axios');
  const first = parseUrl(withSecrets(source, encodeURIComponent), undefined, source);
  const own = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, withSecrets(value)]));
  const conditions = { 'If-None-Match': known.etag ?? false, 'If-Modified-Since': known.lastModified ?? false };
  const abort = new AbortController();
  const giveUp = (seconds: number, how: string): NodeJS.Timeout =>
    setTimeout(() => abort.abort(new FeedUnavailable(`${source} timed out: ${how} ${seconds} s.`)), seconds * 1000);
  const [limit, idleLimit] = [maxSeconds(), maxIdleSeconds()];
  const timers = [giveUp(limit, 'the download took over'), giveUp(idleLimit, 'it was silent for')];
  const signal = cancelled ? AbortSignal.any([abort.signal, cancelled]) : abort.signal;

  async function* watched(body: Readable): AsyncGenerator<Buffer> {
    for await (const chunk of body) {
      timers[1].refresh();
      yield chunk;
    }
  }

  try {
    let url = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const response = await axios.get<Readable>(url.href, {
        // Credentials go only to the host that they were set for.
        headers: {
          'User-Agent': 'epirefit',
          Accept: 'text/csv, */*',
          ...conditions,
          ...(url.origin === first.origin ? own : {}),
        },
        responseType: 'stream',
        maxRedirects: 0,
        validateStatus: null,
        signal,
      });
      try {
        if (response.status === 304 && (known.etag || known.lastModified)) return null;
        if ([301, 302, 303, 307, 308].includes(response.status) && response.headers.location) {
          url = parseUrl(response.headers.location, url, source);
          continue;
        }
        checkStatus(response, source);
        await consume(watched(response.data));
        return { etag: response.headers.etag, lastModified: response.headers['last-modified'] };
      } finally {
        response.data.destroy();
      }
    }
    throw new EpirefitError(
      'settings',
      `${source} redirects more than ${MAX_REDIRECTS} times.`,
      'Use the final address.',
    );
  } catch (error) {
    if (signal.aborted) throw signal.reason;
    if (error instanceof EpirefitError) throw error;
    throw new FeedUnavailable(`${source} could not be fetched (${codeOf(error) ?? 'the connection broke'}).`);
  } finally {
    timers.forEach(clearTimeout);
  }
}
