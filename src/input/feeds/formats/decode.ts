import { pipeline, Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import iconv from 'iconv-lite';
import { codeOf, EpirefitError } from '../../../base/errors.js';
import { quote } from '../../../base/text.js';
import { limited } from '../limits.js';
import { damaged, settleWith } from '../problems.js';

/** Opens a file's bytes from the start. It is called again when the first encoding tried proves wrong. */
export type OpenBytes = () => AsyncIterable<Buffer>;

/** The bytes are not UTF-8 after all. */
class NotUtf8 extends Error {}

/** Takes the first `size` bytes (or more, or all there are) off a stream, and gives the whole stream back. */
export async function peek(chunks: AsyncIterable<Buffer>, size: number): Promise<[Buffer, AsyncIterable<Buffer>]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < size) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head, all()];
}

function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

export async function* decompressed(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const [head, all] = await peek(limited(chunks), 2);
  if (!isGzip(head)) return yield* all;
  try {
    // pipeline passes any failure on to its last stream, which is read here.
    yield* limited(
      pipeline(Readable.from(all), createGunzip({ chunkSize: 65_536 }), () => undefined),
      ' after decompression',
    );
  } catch (error) {
    if (codeOf(error)?.startsWith('Z_')) throw damaged('gzip file');
    throw error;
  }
}

/**
 * A file's first bytes, without any gzip packing. Inflating is many times quicker than parsing, so a gzip file that is
 * too large or cut off is refused here.
 */
export async function firstBytes(open: OpenBytes): Promise<Buffer> {
  const [packed, all] = await peek(open(), 2);
  const [head, rest] = await peek(decompressed(all), 8);
  if (isGzip(packed)) await finished(Readable.from(rest).resume());
  else for await (const _ of rest) break;
  return head;
}

/** One page of a feed, unpacked and ending in a line break, so that the next can follow it. */
export async function* asWholeLines(page: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const [head, bytes] = await peek(decompressed(page), 4);
  const lineBreak = iconv.encode('\n', (markedEncoding(head) ?? 'utf-8') as iconv.Encoding);
  let tail = Buffer.alloc(0);
  for await (const chunk of bytes) {
    tail = Buffer.concat([tail, chunk.subarray(-4)]).subarray(-lineBreak.length);
    yield chunk;
  }
  if (!tail.equals(lineBreak)) yield lineBreak;
}

function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('latin1', 0, 4);

  if (start === '\xff\xfe\0\0') return 'utf-32le';
  if (start.startsWith('\xff\xfe') || /^[^\0]\0[^\0]\0/.test(start)) return 'utf-16le';
  if (start.startsWith('\xfe\xff') || /^\0[^\0]\0[^\0]/.test(start)) return 'utf-16be';
  return undefined;
}

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

function strictUtf8(): Decoder {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  const decode = (bytes?: Buffer): string => {
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined });
    } catch {
      throw new NotUtf8();
    }
  };
  return { write: decode, end: () => decode() };
}

/**
 * The file as text, decompressed, with every line ending in `\n` and no byte-order marks.
 * With no `encoding` and none marked in the file, it is read as UTF-8 and may throw {@link NotUtf8}.
 */
async function* decode(open: OpenBytes, encoding?: string): AsyncGenerator<string> {
  if (encoding && !iconv.encodingExists(encoding)) {
    throw new EpirefitError(
      'settings',
      `Unknown encoding ${quote(encoding)}.`,
      settleWith('encoding', 'one such as utf-8 or windows-1252'),
    );
  }
  const [head, bytes] = await peek(decompressed(open()), 4);
  let decoder: Decoder | undefined;
  let held = '';
  const clean = (text: string): string => text.replace(/\r+\n|\r/g, '\n').replaceAll('\ufeff', '');
  for await (const chunk of bytes) {
    if (!decoder) {
      const name = markedEncoding(head) ?? encoding;
      decoder = name ? iconv.getDecoder(name as iconv.Encoding) : strictUtf8();
    }
    const text = held + decoder.write(chunk);
    held = text.endsWith('\r') ? '\r' : '';
    yield clean(held ? text.slice(0, -1) : text);
  }
  yield clean(held + (decoder?.end() ?? ''));
}

/** Runs a reader of decoded text, and again with the guess of Windows-1252 (or Latin-1) if the file is not UTF-8. */
export async function withText<T>(
  open: OpenBytes,
  encoding: string | undefined,
  read: (text: AsyncIterable<string>, guessed: boolean) => Promise<T>,
): Promise<T> {
  try {
    return await read(decode(open, encoding), false);
  } catch (error) {
    if (!(error instanceof NotUtf8)) throw error;
    return read(decode(open, 'windows-1252'), true);
  }
}

/** A small file's whole text, in whichever encoding it was saved, and whether that encoding is a guess. */
export function readText(open: OpenBytes): Promise<{ text: string; guessed: boolean }> {
  return withText(open, undefined, async (chunks, guessed) => {
    let text = '';
    for await (const chunk of chunks) text += chunk;
    return { text, guessed };
  });
}
