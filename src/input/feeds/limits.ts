import { getHeapStatistics } from 'node:v8';
import { EpirefitError } from '../../base/errors.js';
import { whole } from '../../base/text.js';
import { problemAt } from './problems.js';

export const MAX_COLUMNS = 20_000;
export const MAX_LINE_CHARACTERS = 1_000_000;
export const MAX_REDIRECTS = 5;
export const MAX_PAGES = 10_000;
export const MAX_MEMBERS = 10_000;
export const MAX_PLACES = 200_000;
/** Far more than every version of every day. It also keeps each array well below what V8 can hold. */
export const MAX_ROWS_OF_A_PLACE = 2_000_000;
/** Between one date of a series and its next. More than that is a mistyped year. */
export const MAX_GAP_YEARS = 20;
/** Of a region's or a plan's file. */
export const MAX_SETTINGS_MB = 2;
/** Of a map, or a hub's file, which is parsed whole. */
export const MAX_DOCUMENT_MB = 50;

function setting(name: string, fallback: number): number {
  const text = process.env[name];
  if (!text) return fallback;
  if (!(Number(text) > 0))
    throw new EpirefitError('settings', `${name} is not a positive number.`, 'Correct or unset it.');
  return Number(text);
}

/** Applies to the bytes as fetched, and again after unpacking. */
export function maxBytes(): number {
  return setting('EPIREFIT_MAX_FEED_MB', 1024) * 2 ** 20;
}

/** For a whole download. */
export function maxSeconds(): number {
  return setting('EPIREFIT_FETCH_SECONDS', 600);
}

/** For a server's silence, before or during the body. */
export function maxIdleSeconds(): number {
  return setting('EPIREFIT_FETCH_IDLE_SECONDS', 30);
}

/** For the whole download of a file that holds only signals. */
export function maxSignalSeconds(): number {
  return setting('EPIREFIT_SIGNAL_SECONDS', 30);
}

export function tooLarge(when: string): EpirefitError {
  return new EpirefitError(
    'data',
    `The feed is larger than ${maxBytes() / 2 ** 20} MB${when}.`,
    'Check that it is the right file; EPIREFIT_MAX_FEED_MB raises the limit.',
  );
}

async function* within(bytes: number, chunks: AsyncIterable<Buffer>, refusal: () => Error): AsyncGenerator<Buffer> {
  let room = bytes;
  for await (const chunk of chunks) {
    room -= chunk.length;
    if (room < 0) throw refusal();
    yield chunk;
  }
}

/** Passes a feed's chunks on until they exceed the limit. */
export function limited(chunks: AsyncIterable<Buffer>, when = ''): AsyncGenerator<Buffer> {
  return within(maxBytes(), chunks, () => tooLarge(when));
}

/** The same for a file that is no feed, and has a limit of its own. */
export function upTo(
  megabytes: number,
  chunks: AsyncIterable<Buffer>,
  name: string,
  remedy: string,
): AsyncGenerator<Buffer> {
  return within(
    megabytes * 2 ** 20,
    chunks,
    () => new EpirefitError('settings', `${name} is larger than ${megabytes} MB.`, remedy),
  );
}

/** Counts the bytes that a reader keeps, roughly, and refuses a file before V8 would end the process for it. */
export class MemoryBudget {
  private readonly heap = getHeapStatistics().heap_size_limit;
  // The limit includes what V8 keeps for new objects, and the program's own.
  private left = 0.6 * (this.heap - 80 * 2 ** 20);

  /** `line` is 0 for a format that has to be unpacked whole. */
  spend(bytes: number, line: number): void {
    this.left -= bytes;
    if (this.left < 0)
      throw problemAt(
        line,
        `the rows ${line ? 'so far' : 'would'} fill the ${whole(this.heap / 2 ** 20)} MB of memory that this process may use.`,
        'Check that it is the right file, read fewer places, or raise --max-old-space-size in NODE_OPTIONS.',
      );
  }
}

export function tooWide(line: number): EpirefitError {
  return problemAt(
    line,
    `the table has more than ${whole(MAX_COLUMNS)} columns.`,
    'Use a long layout, with one row a date.',
  );
}
