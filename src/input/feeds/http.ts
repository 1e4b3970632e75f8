import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { shown } from '../../base/addresses.js';
import { codeOf, EpirefitError } from '../../base/errors.js';
import { proxyFor } from '../../base/http.js';
import { whole } from '../../base/text.js';
import type { Address } from '../../core/region/feeds.js';
import { valuesIn, valuesSentTo, withoutSecrets, withSecrets } from './credentials.js';
import { asWholeLines, peek } from './formats/decode.js';
import { MAX_PAGES, MAX_REDIRECTS, maxIdleSeconds, maxSeconds } from './limits.js';
import { errorIn, LONGEST_ERROR, Throttled } from './portals/errors.js';
import { Pager } from './portals/pager.js';
import { inStableOrder, isSocrata } from './portals/socrata.js';
import { type Answer, bodyOf, checkStatus, nextLink, unavailable } from './response.js';

export interface Validators {
  etag?: string | null;
  lastModified?: string | null;
}

interface Page {
  response: Answer;
  /** Where it came from, after any redirect. */
  url: URL;
}

/** How often a page after the first is asked for again, and the longest pause that is waited out, in seconds. */
const THROTTLED = { retries: 4, pause: 90 };

function parseUrl(text: string, base: URL | undefined, source: string): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (url?.protocol === 'https:' || (url?.protocol === 'http:' && base?.protocol !== 'https:')) return url;
  const cause = base
    ? `${source} leads on to an address that is malformed or less secure.`
    : `${source} is not a valid URL.`;
  throw new EpirefitError('settings', cause, "Check the feed's address.");
}

/** The requests of one download, which share its credentials and its time limits. */
class Transfer {
  private readonly first: URL;
  private readonly own: Record<string, string>;
  private readonly timers: [whole: NodeJS.Timeout, silence: NodeJS.Timeout];
  private open: Answer | undefined;
  readonly signal: AbortSignal;
  /** The address as errors name it. */
  readonly name: string;
  /** The values that were sent, any of which may be a key. */
  readonly sent: string[];
  isPaged = false;

  constructor(address: Address, cancelled: AbortSignal | undefined) {
    const { source, headers = {} } = address;
    this.name = shown(source);
    this.first = inStableOrder(parseUrl(withSecrets(source, encodeURIComponent), undefined, this.name));
    this.sent = valuesSentTo(address);
    this.own = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, withSecrets(value)]));
    const abort = new AbortController();
    const giveUp = (seconds: number, how: string): NodeJS.Timeout =>
      setTimeout(() => abort.abort(unavailable(`${this.name} timed out: ${how} ${seconds} s.`)), seconds * 1000);
    const [limit, idleLimit] = [maxSeconds(), maxIdleSeconds()];
    this.timers = [giveUp(limit, 'the download took over'), giveUp(idleLimit, 'it was silent for')];
    this.signal = cancelled ? AbortSignal.any([abort.signal, cancelled]) : abort.signal;
  }

  /** Follows redirects, and gives the answer with the address that it came from. */
  async get(known: Validators, start: URL = this.first): Promise<Page> {
    // Loaded here, since it would add a fifth of a second to every command.
    const { default: axios } = await import('axios');
    for (let url = start, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      this.open?.data.destroy();
      this.timers[1].refresh();
      const response = await axios.get<Readable>(url.href, {
        headers: {
          'User-Agent': 'epirefit',
          Accept: 'text/csv, */*',
          'Accept-Encoding': 'gzip, br',
          'If-None-Match': known.etag ?? false,
          'If-Modified-Since': known.lastModified ?? false,
          // Credentials go only to the host that they were set for.
          ...(url.origin === this.first.origin ? this.own : {}),
        },
        responseType: 'stream',
        decompress: false,
        maxRedirects: 0,
        validateStatus: null,
        proxy: proxyFor(url),
        signal: this.signal,
      });
      this.open = response;
      if (![301, 302, 303, 307, 308].includes(response.status) || !response.headers.location) return { response, url };
      url = parseUrl(response.headers.location, url, this.name);
      // A redirect may add a signature of its own.
      if (start === this.first) this.sent.push(...valuesIn(url));
    }
    throw new EpirefitError(
      'settings',
      `${this.name} redirects more than ${MAX_REDIRECTS} times.`,
      'Use the final address.',
    );
  }

  private async *body(response: Answer): AsyncGenerator<Buffer> {
    checkStatus(response, this.name);
    for await (const chunk of bodyOf(response, this.name)) {
      this.timers[1].refresh();
      yield chunk;
    }
  }

  /** A page's bytes, unless they are a portal's error. */
  private async opened({ response }: Page): Promise<AsyncIterable<Buffer>> {
    const [head, all] = await peek(this.body(response), LONGEST_ERROR + 1);
    const error = errorIn(head.toString('utf8', 0, LONGEST_ERROR + 1), this.name, (said) =>
      withoutSecrets(said, this.sent),
    );
    if (error) throw error;
    return all;
  }

  /** A later page. If the portal throttles it, this waits: beginning again would use up the same quota. */
  private async later(url: URL): Promise<[Page, AsyncIterable<Buffer>]> {
    for (let attempt = 0; ; attempt++) {
      try {
        const page = await this.get({}, url);
        return [page, await this.opened(page)];
      } catch (error) {
        const pause = error instanceof Throttled ? (error.retryAfterSeconds ?? 2 ** attempt) : Infinity;
        if (attempt >= THROTTLED.retries || pause > THROTTLED.pause) throw error;
        // The pause is ours, and no silence of the server's.
        const alive = setInterval(() => this.timers[1].refresh(), 200);
        await sleep(1000 * pause, undefined, { signal: this.signal }).finally(() => clearInterval(alive));
      }
    }
  }

  /** A page and all that follow it, as one text. A file that has no pages is left as it is. */
  async *pages(first: Page): AsyncGenerator<Buffer> {
    const source = this.name;
    const refuse = (cause: string): EpirefitError =>
      new EpirefitError('data', `${source} ${cause}.`, 'Use an address that gives the whole feed.');
    const seen = new Set<string>();
    const pager = new Pager(source, first.url);
    for (let [{ response, url }, body] = [first, await this.opened(first)]; ; ) {
      const linked = nextLink(response, source);
      const isSoda = isSocrata(url, response.headers);
      this.isPaged ||= linked !== undefined;
      yield* pager.watch(this.isPaged || isSoda ? asWholeLines(body) : body, url, isSoda);
      seen.add(url.href);
      const link = linked ?? pager.next(url);
      if (link === undefined) return;
      this.isPaged = true;
      const next = parseUrl(link, url, source);
      if (next.origin !== url.origin) throw refuse('has its next page on another host');
      if (seen.has(next.href)) throw refuse('has pages that run in a circle');
      if (seen.size >= MAX_PAGES) throw refuse(`has more than ${whole(MAX_PAGES)} pages`);
      [{ response, url }, body] = await this.later(next);
    }
  }

  close(): void {
    this.timers.forEach(clearTimeout);
    this.open?.data.destroy();
  }
}

/**
 * Makes a conditional GET and hands the body, with any later pages, to `consume`. Gives the new validators and the
 * values that were sent, or null if the feed has not changed.
 */
export async function httpGet(
  address: Address,
  known: Validators,
  consume: (body: AsyncIterable<Buffer>) => Promise<void>,
  cancelled?: AbortSignal,
): Promise<(Validators & { sent: string[] }) | null> {
  const transfer = new Transfer(address, cancelled);
  try {
    let page = await transfer.get(known);

    if (page.response.status === 304 && (known.etag || known.lastModified)) {
      if (nextLink(page.response, transfer.name) === undefined) return null;
      page = await transfer.get({});
    }
    await consume(transfer.pages(page));
    const sent = [...new Set(transfer.sent)];
    const { etag, 'last-modified': lastModified } = page.response.headers;
    // A first page's validators say nothing of the later ones.
    return transfer.isPaged || sent.some((one) => etag?.includes(one)) ? { sent } : { etag, lastModified, sent };
  } catch (error) {
    if (transfer.signal.aborted) throw transfer.signal.reason;
    if (error instanceof EpirefitError) throw error;
    throw unavailable(`${transfer.name} could not be fetched (${codeOf(error) ?? 'the connection broke'}).`);
  } finally {
    transfer.close();
  }
}
