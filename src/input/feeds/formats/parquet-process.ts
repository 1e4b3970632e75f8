import { once } from 'node:events';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { type Compressors, type FileMetaData, parquetMetadata, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { allBytes } from '../../../base/bytes.js';
import { messageOf } from '../../../base/errors.js';
import { range, sum } from '../../../base/numbers.js';
import { MemoryBudget, maxBytes, tooLarge } from '../limits.js';
import { damaged, parsedAs } from '../problems.js';
import type { ParquetMessage } from './parquet.js';
import { cellWriter } from './parquet-times.js';

// The program that decodes a Parquet file from its standard input, a row group at a time. It writes a message a line.

const ROWS_A_MESSAGE = 2000;
/** The library's own Brotli never returns from some damaged pages. */
const NATIVE: Compressors = {
  BROTLI: (page, size) => brotliDecompressSync(page, { maxOutputLength: size + 1 }),
  GZIP: (page, size) => gunzipSync(page, { maxOutputLength: size + 1 }),
};
/** Memory for each value of a row group, beside its own bytes. */
const BYTES_A_VALUE = 24;

function checkRoom({ row_groups: groups }: FileMetaData): void {
  const chunks = groups.map(({ columns }) => columns.flatMap(({ meta_data: chunk }) => chunk ?? []));
  const bytes = chunks.map((group) => sum(group.map((chunk) => Number(chunk.total_uncompressed_size))));
  // A run of equal values packs into nothing, but each is a cell to read.
  const values = groups.map(({ num_rows: rows }, i) =>
    sum(chunks[i].map((chunk) => Math.max(Number(chunk.num_values), Number(rows)))),
  );
  if (Math.max(sum(bytes), sum(values)) > maxBytes()) throw tooLarge(' after unpacking');
  for (const [i, size] of bytes.entries()) new MemoryBudget().spend(size + BYTES_A_VALUE * values[i], 0);
}

/** Each page declares its own size, whatever the file's summary said. */
function withinLimit(compressors: Compressors): Compressors {
  let room = maxBytes();
  return Object.fromEntries(
    Object.entries(compressors).map(([codec, unpack]) => [
      codec,
      (page: Uint8Array, size: number): Uint8Array => {
        room -= size;
        if (room < 0) throw tooLarge(' after unpacking');
        return unpack(page, size);
      },
    ]),
  );
}

async function send(message: ParquetMessage): Promise<void> {
  if (!process.stdout.write(`${JSON.stringify(message)}\n`)) await once(process.stdout, 'drain');
}

async function decode(file: ArrayBuffer): Promise<void> {
  const metadata = parquetMetadata(file);
  checkRoom(metadata);
  const elements = parquetSchema(metadata).children.flatMap(({ children, element }) =>
    children.length ? [] : element,
  );
  const columns = elements.map(({ name }) => name ?? '');
  const writers = elements.map((element) => cellWriter(metadata, element));
  await send({ columns });
  const unpackers = withinLimit({ ...compressors, ...NATIVE });
  let rowStart = 0;
  for (const rows of metadata.row_groups.map((group) => Number(group.num_rows))) {
    const values = columns.map((): unknown[] => []);
    await parquetRead({
      file,
      metadata,
      columns,
      rowStart,
      rowEnd: rowStart + rows,
      compressors: unpackers,
      onChunk({ columnName, columnData }) {
        const column = values[columns.indexOf(columnName)];
        for (const value of columnData) column.push(value);
      },
    });
    if (values.some(({ length }) => length !== rows)) throw damaged('Parquet file');
    for (let first = 0; first < rows; first += ROWS_A_MESSAGE) {
      const some = range(first, Math.min(first + ROWS_A_MESSAGE, rows) - 1);
      await send({ rows: some.map((row) => values.map((column, at) => writers[at](column[row]))) });
    }
    rowStart += rows;
  }
}

try {
  await parsedAs('Parquet file', async () => decode(new Uint8Array(await allBytes(process.stdin)).buffer));
  await send({ isWhole: true });
} catch (error) {
  await send({ refusal: messageOf(error) });
}
