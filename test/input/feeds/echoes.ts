import { gunzipSync, gzipSync } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import Papa from 'papaparse';
import writeWorkbook from 'write-excel-file/node';
import { addDays } from '../../../src/base/dates.js';
import { range } from '../../../src/base/numbers.js';

// Replies that repeat the key that they were asked with.

export const PLACE = 'E92000001';

export const rowsOf = (note, first = '2024-03-01', days = 30) =>
  range(0, days - 1).map((i) => ({ date: addDays(first, i), place: PLACE, new_cases: 8 + (i % 5), note }));

export const zip = (files) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]))),
  );

const csv = (rows) => `${Papa.unparse(rows)}\n`;

const workbook = (key, rows) =>
  writeWorkbook([
    { sheet: 'Data', data: [Object.keys(rows[0]), ...rows.map(Object.values)] },
    { sheet: 'Request', data: [[key]] },
  ]).toBuffer();

const parquet = (key, rows) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: Object.keys(rows[0]).map((name) => ({ name, data: rows.map((row) => row[name]) })),
      kvMetadata: [{ key: 'request', value: key }],
    }),
  );

export const ECHOES = {
  'each row of CSV': (key, rows = rowsOf(key)) => csv(rows),
  "JSON's wrapper": (key, rows = rowsOf('')) => JSON.stringify({ self: `?x=${encodeURIComponent(key)}`, data: rows }),
  'a zip archive': (key, rows = rowsOf(key)) =>
    zip({ [`${encodeURIComponent(key)}.csv.gz`]: gzipSync(csv(rows)), README: key }),
  'a workbook': (key, rows = rowsOf('')) => workbook(key, rows),
  'a workbook in an archive': async (key, rows = rowsOf('')) => zip({ 'all.xlsx': await workbook(key, rows) }),
  Parquet: (key, rows = rowsOf(key)) => parquet(key, rows),
};

/** All the text in some bytes, however deep it is packed. */
export function unpackedText(given) {
  const bytes = Buffer.from(given);
  const own = bytes.toString('latin1');
  if (own.startsWith('PAR1')) throw new Error('Parquet cannot be searched.');
  if (own.startsWith('\x1f\x8b')) return own + unpackedText(gunzipSync(bytes));
  return own.startsWith('PK\x03\x04') ? own + Object.values(unzipSync(bytes)).map(unpackedText).join() : own;
}
