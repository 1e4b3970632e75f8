import { createHash } from 'node:crypto';
import { EpirefitError } from '../../../base/errors.js';
import { type JsonPage, JsonScanner, recordsIn } from '../formats/json-scan.js';
import { socrataRest } from './socrata.js';
import { offsetIn, type Rest, restAfter } from './wrappers.js';

const [QUOTE, LINE_FEED] = [0x22, 0x0a];

/** Counts the lines of CSV that end outside quotes. */
class LineCounter {
  lines = 0;
  private isQuoted = false;

  write(chunk: Buffer): void {
    for (const byte of chunk) {
      if (byte === QUOTE) this.isQuoted = !this.isQuoted;
      else if (byte === LINE_FEED && !this.isQuoted) this.lines++;
    }
  }
}

export function cutShort(
  where: string,
  { cause, remedy = 'Use an address that gives the whole table.' }: Rest,
): EpirefitError {
  return new EpirefitError('data', `${where} is only a part of its table: ${cause}.`, remedy);
}

/** Watches a feed's pages go by, for what they say of the next one. */
export class Pager {
  private reached: number;
  private rest: Rest | undefined;
  private lastHash = '';

  /** `source` names the feed in errors. */
  constructor(
    private readonly source: string,
    first: URL,
  ) {
    this.reached = offsetIn(first);
  }

  /** Passes a page on as it is. What is broken is the reader's to judge. */
  async *watch(body: AsyncIterable<Buffer>, url: URL, isSocrata: boolean): AsyncGenerator<Buffer> {
    let page: JsonPage | undefined;
    const keep = (one: JsonPage): void => {
      page = one;
    };
    let reader: JsonScanner | LineCounter | null | undefined;
    const hash = createHash('sha1');
    for await (const chunk of body) {
      const start = reader === undefined ? chunk.toString('utf8', 0, 200).trimStart()[0] : undefined;
      if (start === '{' || (start === '[' && isSocrata)) reader = new JsonScanner({ page: keep });
      else if (start) reader = isSocrata ? new LineCounter() : null;
      try {
        if (reader) hash.update(chunk);
        reader?.write(chunk);
      } catch {
        reader = null;
      }
      yield chunk;
    }
    const rows = reader instanceof LineCounter ? reader.lines - 1 : page ? recordsIn(page) : 0;
    const [before, own] = [this.lastHash, hash.digest('hex')];
    if (rows > 0 && own === before)
      throw cutShort(this.source, { cause: 'asked for the next page, it gives the same one again' });
    this.lastHash = own;
    this.reached += rows;
    this.rest = isSocrata ? socrataRest(url, rows) : page && restAfter(page, this.reached);
  }

  /** The address of the page after the one last watched, which came from `url`. Throws if there is one that cannot be had. */
  next(url: URL): string | undefined {
    if (this.rest && !this.rest.next) throw cutShort(this.source, this.rest);
    return this.rest?.next?.(url);
  }
}
