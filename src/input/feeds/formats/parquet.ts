import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { EpirefitError } from '../../../base/errors.js';
import { packagePath } from '../../../base/package.js';
import { damaged, parsedAs } from '../problems.js';
import { openNamed, type RowReader, type RowSource, type TableFormat } from './rows.js';

export type ParquetMessage = { columns: string[] } | { rows: string[][] } | { refusal: string } | { isWhole: true };

/** No row group that fits in memory takes this long. */
const LONGEST_SILENCE_MS = 60_000;

/**
 * One wrong byte can make a decoder ask for more memory than there is, which ends a process with no error to catch.
 * So the decoding has a process of its own.
 */
async function* decoded(bytes: Buffer): AsyncGenerator<ParquetMessage> {
  const child = spawn(process.execPath, [packagePath('dist/src/input/feeds/formats/parquet-process.js')], {
    stdio: ['pipe', 'pipe', 'ignore'],
  }).on('error', () => undefined);
  const timer = setTimeout(() => child.kill('SIGKILL'), LONGEST_SILENCE_MS);
  // A process that has ended is known by its missing last message.
  pipeline([bytes], child.stdin).catch(() => undefined);
  try {
    for await (const line of createInterface({ input: child.stdout })) {
      timer.refresh();
      yield await parsedAs('Parquet file', async () => JSON.parse(line));
    }
  } finally {
    clearTimeout(timer);
    child.kill('SIGKILL');
  }
}

/** A Parquet file's header, and then its rows, some at a time. Nested columns are left out. */
export async function* parquetRows(bytes: Buffer): AsyncGenerator<string[][]> {
  for await (const message of decoded(bytes)) {
    if ('refusal' in message) throw new EpirefitError('data', message.refusal);
    if ('isWhole' in message) return;
    yield 'columns' in message ? [message.columns] : message.rows;
  }
  throw damaged('Parquet file');
}

export function parquetTable(bytes: Buffer): RowSource {
  return {
    name: '',
    format: 'Parquet',
    async read<T extends RowReader>(format: TableFormat<T>): Promise<T> {
      let reader: T | undefined;
      let line = 0;
      for await (const rows of parquetRows(bytes))
        for (const cells of rows)
          if (reader) reader.row(cells, ++line, false);
          else reader = openNamed(cells, format);
      return reader as T;
    },
  };
}
