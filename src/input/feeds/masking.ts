import Papa from 'papaparse';
import { allBytes } from '../../base/bytes.js';
import { EpirefitError } from '../../base/errors.js';
import { decompressed, type OpenBytes, peek } from './formats/decode.js';
import { parquetRows } from './formats/parquet.js';
import { containerOf, tableFiles } from './formats/tables.js';
import { isWorkbook } from './formats/workbook.js';
import { membersOf } from './formats/zip.js';
import { limited } from './limits.js';

/** How a reply may spell a value: as it is, as in a URL, in XML, and in JSON, whose writers escape more or less. */
function spellingsOf(value: string): string[] {
  const inJson = JSON.stringify(value).slice(1, -1);
  const inUrl = encodeURIComponent(value);
  return [
    value,
    inUrl,
    inUrl.replace(/%../g, (code) => code.toLowerCase()),
    inUrl.replaceAll('%2F', '/'),
    new URLSearchParams({ s: value }).toString().slice('s='.length),
    value.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
    inJson,
    inJson.replaceAll('/', '\\/'),
    inJson.replace(/[&<>=+]/g, (one) => `\\u00${one.charCodeAt(0).toString(16)}`),
  ];
}

/** Overwrites some values wherever they stand in a file, and notes which it has found. */
export class Mask {
  readonly found = new Set<string>();
  private readonly patterns: { value: string; pattern: Buffer; filler: Buffer }[];

  constructor(values: readonly string[]) {
    this.patterns = values
      .flatMap((value) =>
        [...new Set(spellingsOf(value))].flatMap((text) =>
          (['utf8', 'utf16le'] as const).map((encoding) => ({
            value,
            pattern: Buffer.from(text, encoding),
            // JSON writes a number without quotes, so it must stay one.
            filler: Buffer.from(/^\d+$/.test(value) ? '9' : '*', encoding),
          })),
        ),
      )
      .sort((a, b) => b.pattern.length - a.pattern.length);
  }

  /**
   * The file in a form that reads the same, and in which nothing is compressed. An archive or a workbook keeps only the
   * files that are read, and Parquet becomes tab-separated text, so nothing is left that could not be searched.
   */
  async *over(open: OpenBytes, depth = 0): AsyncGenerator<Buffer> {
    const container = await containerOf(open);
    if (!container) yield* this.overwritten(plain(decompressed(open())));
    else if (container === 'parquet') yield* this.overwritten(asText(await allBytes(decompressed(open()))));
    else yield await this.overArchive(await allBytes(decompressed(open())), depth);
  }

  private async overArchive(bytes: Buffer, depth: number): Promise<Buffer> {
    const members = await membersOf(bytes);
    if (depth > 1 || (depth && !isWorkbook(members)))
      throw new EpirefitError('data', 'The zip archive holds another archive.', 'Unpack it first.');
    const kept = isWorkbook(members) ? members.filter(({ name }) => /\.(xml|rels)$/i.test(name)) : tableFiles(members);
    const files: [string, Buffer][] = [];
    for (const { name, open } of kept)
      files.push([
        this.overwrite(Buffer.from(name)).toString(),
        await allBytes(limited(this.over(open, depth + 1), ' after unpacking')),
      ]);
    const { zipSync } = await import('fflate');
    // With a fixed time, the same contents give the same bytes.
    return Buffer.from(zipSync(Object.fromEntries(files), { level: 0, mtime: '2000-01-01T12:00' }).buffer);
  }

  private overwrite(bytes: Buffer): Buffer {
    for (const { value, pattern, filler } of this.patterns)
      for (let at = bytes.indexOf(pattern); at >= 0; at = bytes.indexOf(pattern, at + pattern.length)) {
        bytes.fill(filler, at, at + pattern.length);
        this.found.add(value);
      }
    return bytes;
  }

  private async *overwritten(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const longest = this.patterns[0]?.pattern.length ?? 1;
    let held: Buffer = Buffer.alloc(0);
    for await (const chunk of chunks) {
      const bytes = this.overwrite(Buffer.concat([held, chunk]));
      // The end may be the beginning of a value.
      const sure = Math.max(bytes.length - longest + 1, 0);
      held = bytes.subarray(sure);
      if (sure) yield bytes.subarray(0, sure);
    }
    if (held.length) yield held;
  }
}

/** Refuses bytes that are packed in a way that cannot be searched: gzip once more, bzip2, xz, Zstandard, 7z, RAR or PDF. */
async function* plain(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const [head, all] = await peek(chunks, 4);
  if (/^(1f8b|425a683|fd377a58|28b52ffd|377abcaf|52617221|25504446)/.test(head.toString('hex', 0, 4)))
    throw new EpirefitError(
      'data',
      'The feed is binary, not a table.',
      'Check the address, and that it leads to CSV, JSON, xlsx, Parquet or zip.',
    );
  yield* all;
}

async function* asText(parquet: Buffer): AsyncGenerator<Buffer> {
  for await (const rows of parquetRows(parquet))
    yield Buffer.from(`${Papa.unparse(rows, { delimiter: '\t', newline: '\n' })}\n`);
}
