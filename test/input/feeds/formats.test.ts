import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import iconv from 'iconv-lite';
import { afterEach, describe, expect, it, vi } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { EpirefitError } from '../../../src/base/errors.js';
import { range } from '../../../src/base/numbers.js';
import { real, withRealData } from '../../support/files.js';
import { caseValues, day, listed, read, said } from './support.js';

const records = [5, 1234, 7].flatMap((value, i) => [
  { date: day(i), area: 'São José', new_cases: value, ...(i ? { new_deaths: i } : {}) },
  { date: day(i), area: 'Itu', new_cases: 1, new_deaths: null },
]);
const COLUMNS = ['date', 'area', 'new_cases', 'new_deaths'];
const typed = (record, name) => (name === 'date' ? new Date(record.date) : (record[name] ?? null));

const json = JSON.stringify;
const text = (rows) => `${[COLUMNS, ...rows.map((row) => COLUMNS.map((name) => row[name] ?? ''))].join('\n')}\n`;
const zip = (files) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)])), {
      mtime: '2024-01-02',
    }),
  );
const parquet = (rows, more = {}) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: COLUMNS.map((name) => ({ name, data: rows.map((row) => typed(row, name)) })),
      ...more,
    }),
  );
const grid = (rows) => [COLUMNS, ...rows.map((row) => COLUMNS.map((name) => typed(row, name)))];
const workbook = (sheets) =>
  writeWorkbook(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data, dateFormat: 'dd/mm/yyyy' }))).toBuffer();

const FORMATS = {
  'a JSON list': (rows) => json(rows),
  'JSON in a wrapper': (rows) =>
    json({ ok: true, result: { fields: [{ id: 'date', type: 'text' }], records: rows } }, null, 2),
  "ArcGIS's JSON": (rows) =>
    json({
      features: rows.map((row) => ({
        attributes: { ...row, date: Date.parse(row.date) },
        geometry: { rings: [[1, 2]] },
      })),
    }),
  'a JSON record on each line': (rows) => [...rows, {}].map((row) => json(row)).join('\n'),
  'pages of JSON': (rows) => [rows.slice(0, 2), rows.slice(2), []].map((data) => json({ data })).join(''),
  'gzipped JSON in UTF-16': (rows) => gzipSync(iconv.encode(json(rows), 'utf16le', { addBOM: true })),
  zip: (rows) =>
    zip({
      'README.txt': 'About, these data',
      'meta.json': '{"a": 1}',
      '__MACOSX/._x.csv': text(rows),
      'data/x.csv': text(rows),
    }),
  Parquet: (rows) => parquet(rows, { rowGroupSize: 4 }),
  'Parquet in zip': (rows) => zip({ 'x.parquet': parquet(rows) }),
  xlsx: (rows) => workbook({ Notes: [['About', 'these data']], Data: [['Weekly report'], [], ...grid(rows)] }),
};

describe.each(Object.entries(FORMATS))('%s', (name, written) => {
  // Each reading of Parquet starts a process.
  const runs = name.startsWith('Parquet') ? 0.1 : 1;

  it('is read, whatever the file is called', async () => {
    for (const chunk of [65_536, 5]) {
      const { observations } = await read(await written(records), { place: 'sao jose', chunk });
      expect([listed(observations.cases), listed(observations.deaths)]).toEqual([
        ['2024-01-01 5', '2024-01-02 1234', '2024-01-03 7'],
        ['2024-01-02 1', '2024-01-03 2'],
      ]);
    }
  });

  it('reads any counts as the same CSV does', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.integer({ min: -50, max: 2e9 }), fc.option(fc.nat(99))), { minLength: 3, maxLength: 20 }),
        async (values) => {
          const rows = values.map(([cases, deaths], i) => ({
            date: day(i),
            area: 'A',
            new_cases: cases,
            new_deaths: i ? deaths : 1,
          }));
          const options = { counts: { cases: 'daily', deaths: 'daily' } };
          expect((await read(await written(rows), { options })).observations).toEqual(
            (await read(text(rows), { options })).observations,
          );
        },
      ),
      { numRuns: 20 * runs },
    ));

  it('is refused when it is cut off', async () => {
    const bytes = Buffer.from(await written(records));
    await expect(read(bytes.subarray(0, bytes.length - 7), { place: 'itu' })).rejects.toThrow('cut off or damaged');
  });

  it('gives a result or a classed error with any bytes changed', async () => {
    const bytes = Buffer.from(await written(records));
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 }),
        async (edits) => {
          const changed = Buffer.from(bytes);
          for (const [at, byte] of edits) changed[at] = byte;
          const result = await read(changed, { place: 'all' }).catch((error) => error);
          expect(result instanceof EpirefitError || 'observations' in result, result.stack).toBe(true);
        },
      ),
      { numRuns: 100 * runs },
    );
  });
});

it('knows that a typed 1.234 is no thousand', async () =>
  expect(await caseValues(json([{ date: day(0), new_cases: 1.234 }]))).toEqual([1.234]));

it.each([
  ['zip', () => zip({ 'north 2024-01-03.csv': text(records), 'south 2024-01-03.csv': text(records.slice(0, 2)) })],
  ['xlsx', () => workbook({ North: grid(records), South: grid(records.slice(0, 2)) })],
  ['JSON', () => json({ north: records, south: records.slice(0, 2) })],
])('asks which of two tables in %s to read', async (_, written) => {
  const content = await written();
  await expect(read(content)).rejects.toThrow(/holds 2 tables: "north.*"south.*--table/i);
  expect(await caseValues(content, { place: 'itu', options: { table: 'south' } })).toEqual([1]);
  await expect(read(content, { options: { table: 'east' } })).rejects.toThrow('no table called "east"');
});

it.each([
  ['a page that is an error', `${json({ data: records })}{"error": "quota"}`, 'One page of the JSON lacks the list'],
  ['JSON with no end to a value', `{"a": "${'x'.repeat(2e6)}`, 'without ending a record'],
  ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'Save it as xlsx or CSV'],
  ['an archive in an archive', zip({ inner: zip({ 'x.csv': text(records) }) }), 'another archive'],
  [
    'an archive with a changed digit',
    Buffer.from(
      Buffer.from(zipSync({ 'x.csv': Buffer.from(text(records)) }, { level: 0 }))
        .toString('latin1')
        .replace('1234', '9234'),
      'latin1',
    ),
    'damaged',
  ],
])('refuses %s', (_, content, cause) => expect(read(content, { place: 'itu' })).rejects.toThrow(cause));

it('refuses a saved page that is not the last, and warns of it once it is accepted', async () => {
  const page = json({ data: records, next: '/page/2' });
  await expect(read(page, { place: 'itu' })).rejects.toThrow('links to a further page');
  expect(said(await read(page, { place: 'itu', lenient: true }))).toContain('links to a further page');
});

describe('the limits hold after unpacking', () => {
  afterEach(() => vi.unstubAllEnvs());
  const many = Array(300_000).fill(records[2]);
  const sheet = async (cell) => {
    const files = unzipSync(await workbook({ Data: grid(records) }));
    const path = 'xl/worksheets/sheet1.xml';
    return zip({
      ...files,
      [path]: Buffer.from(files[path]).toString().replace('</sheetData>', `${cell}</sheetData>`),
    });
  };

  it.each([
    ['zip', () => zip({ 'x.csv': `${text(records)}${'\n'.repeat(2e6)}` })],
    ['xlsx', () => sheet(' '.repeat(2e6))],
    ['Parquet', () => parquet(many)],
  ])('for the size of %s', async (_, written) => {
    const content = await written();
    vi.stubEnv('EPIREFIT_MAX_FEED_MB', '1');
    await expect(read(content)).rejects.toThrow('larger than 1 MB after unpacking');
  });

  it("and one cell in a sheet's far corner costs nothing", async () => {
    const [plain, cornered] = [await sheet(''), await sheet('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>')];
    expect(await read(cornered, { place: 'itu' })).toEqual(await read(plain, { place: 'itu' }));
  });

  it('for the columns of JSON', () =>
    expect(read(json(range(0, 20_000).map((i) => ({ [`c${i}`]: 1 }))))).rejects.toThrow('more than 20,000 columns'));
});

withRealData("a hub's Parquet file", () =>
  it('gives the latest version of the chosen target', async () => {
    const { observations } = await read(
      readFileSync(real('weekly/us-covid-2024-25/as-published/time-series.parquet')),
      {
        place: 'US',
        options: { series: 'cases', where: { target: 'wk inc covid hosp' } },
      },
    );
    expect([observations.cases.length, listed(observations.cases)[0]]).toEqual([54, '2024-11-09 7951']);
  }),
);
