import type { Compressors, FileMetaData } from 'hyparquet';
import { sum } from '../../../base/numbers.js';
import { MemoryBudget, maxBytes, tooLarge } from '../limits.js';
import { damaged, parsedAs } from '../problems.js';
import { openNamed, type RowSource, textOf } from './rows.js';

const WHAT = 'Parquet file';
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

/** A Parquet file's table, read a row group at a time. Nested columns are left out. */
export async function parquetTable(bytes: Buffer): Promise<RowSource> {
  const [{ parquetMetadata, parquetRead, parquetSchema }, { compressors }] = await Promise.all([
    import('hyparquet'),
    import('hyparquet-compressors'),
  ]);
  const file = new Uint8Array(bytes).buffer;
  const { metadata, columns } = await parsedAs(WHAT, async () => {
    const found = parquetMetadata(file);
    checkRoom(found);
    const plain = parquetSchema(found).children.filter(({ children }) => !children.length);
    return { metadata: found, columns: plain.map(({ element }) => element.name ?? '') };
  });

  async function readGroup(rowStart: number, rowEnd: number, unpackers: Compressors): Promise<unknown[][]> {
    const values = new Map<string, unknown[]>(columns.map((name) => [name, []]));
    await parquetRead({
      file,
      metadata,
      columns,
      rowStart,
      rowEnd,
      compressors: unpackers,
      onChunk({ columnName, columnData }) {
        const column = values.get(columnName);
        for (const value of columnData) column?.push(value);
      },
    });
    if ([...values.values()].some(({ length }) => length !== rowEnd - rowStart)) throw damaged(WHAT);
    return columns.map((name) => values.get(name) ?? []);
  }

  return {
    name: '',
    format: 'Parquet',
    async read(format) {
      const reader = openNamed(columns, format);
      const unpackers = withinLimit(compressors);
      let line = 0;
      for (const rows of metadata.row_groups.map((group) => Number(group.num_rows))) {
        const group = await parsedAs(WHAT, () => readGroup(line, line + rows, unpackers));
        for (let row = 0; row < rows; row++)
          reader.row(
            group.map((column) => textOf(column[row])),
            ++line,
            false,
          );
      }
      return reader;
    },
  };
}
