import { allBytes } from '../../../base/bytes.js';
import { EpirefitError, messageOf } from '../../../base/errors.js';
import { fold, quote } from '../../../base/text.js';
import type { ReadOptions } from '../../../core/settings/feed-schema.js';
import { errorIn, LONGEST_ERROR } from '../portals/errors.js';
import { AWAIT_FIX, settleWith, someOf } from '../problems.js';
import { readCsv } from './csv.js';
import { decompressed, firstBytes, type OpenBytes, withText } from './decode.js';
import { jsonTables, looksLikeJson } from './json.js';
import { parquetTable } from './parquet.js';
import type { Candidate, RowReader, RowSource, TableFormat } from './rows.js';
import { isWorkbook, workbookTables } from './workbook.js';
import { type Member, membersOf } from './zip.js';

// The first step of reading: from bytes, in any format, to the rows of one table.

type FormatOptions = Pick<ReadOptions, 'table' | 'delimiter' | 'encoding'>;

export type ChosenTable = RowSource & { isOneOfSeveral: boolean };

const TABLE_FILE = /\.(csv|tsv|txt|json|jsonl|ndjson|geojson|xlsx|parquet)(\.gz)?$/i;

function startOfText(open: OpenBytes, encoding: string | undefined): Promise<string> {
  return withText(open, encoding, async (text) => {
    let start = '';
    for await (const chunk of text) {
      start = (start + chunk).trimStart();
      if (start.length > LONGEST_ERROR) break;
    }
    return start;
  });
}

/** The members of an archive in which tables are looked for. */
export function tableFiles(members: readonly Member[]): readonly Member[] {
  const named = members.filter(({ name }) => TABLE_FILE.test(name));
  return named.length ? named : members;
}

/** What a file's first bytes say that it is, where that is not text. */
export async function containerOf(open: OpenBytes): Promise<'parquet' | 'zip' | undefined> {
  const mark = (await firstBytes(open)).toString('latin1', 0, 4);
  if (mark === '\xd0\xcf\x11\xe0')
    throw new EpirefitError(
      'data',
      'The file is an old xls workbook, or one with a password.',
      'Save it as xlsx or CSV.',
    );
  if (mark === 'PAR1') return 'parquet';
  return mark === 'PK\x03\x04' || mark === 'PK\x05\x06' ? 'zip' : undefined;
}

async function archiveTables(members: readonly Member[], options: FormatOptions): Promise<RowSource[]> {
  const tables: RowSource[] = [];
  for (const { name, open } of tableFiles(members)) {
    const inside = await tablesIn(open, options, true).catch((error) => {
      // Such as a file of metadata. It is an error only if nothing else can be read.
      if (!(error instanceof EpirefitError)) throw error;
      return [{ name: '', format: 'unknown', read: (): Promise<never> => Promise.reject(error) }];
    });
    for (const table of inside)
      tables.push({
        ...table,
        name: inside.length > 1 ? `${name}/${table.name}` : name,
        format: `${table.format} in zip`,
      });
  }
  return tables;
}

/** The format is told from the bytes, never from the file's name. */
async function tablesIn(open: OpenBytes, options: FormatOptions, isMember = false): Promise<RowSource[]> {
  const container = await containerOf(open);
  if (container === 'parquet') return [parquetTable(await allBytes(decompressed(open())))];
  if (container === 'zip') {
    const bytes = await allBytes(decompressed(open()));
    const members = await membersOf(bytes);
    if (isWorkbook(members)) return workbookTables(members);
    if (members.some(({ name }) => name === 'content.xml'))
      throw new EpirefitError('data', 'The file is an OpenDocument workbook.', 'Save it as xlsx or CSV.');
    if (isMember) throw new EpirefitError('data', 'The zip archive holds another archive.', 'Unpack it first.');
    return archiveTables(members, options);
  }
  const start = await startOfText(open, options.encoding);
  const error = errorIn(start, 'The JSON');
  if (error) throw new EpirefitError('data', error.message);
  if (looksLikeJson(start)) return jsonTables(open, options.encoding);
  return [
    {
      name: '',
      format: 'CSV',
      read: (format) => withText(open, options.encoding, (text) => readCsv(text, options.delimiter, format)),
    },
  ];
}

/** Whether a table has a header that the format can use. No row is read. */
async function hasHeader(table: RowSource, format: TableFormat<RowReader>): Promise<boolean> {
  const found = new EpirefitError('data', 'A header was found.');
  let isHeader = false;
  const open = (candidate: Candidate): undefined => {
    // A header that raises an error of its own is one too.
    isHeader = true;
    if (format.open(candidate)) throw found;
    isHeader = false;
  };
  await table.read({ ...format, open }).catch((error) => {
    if (!(error instanceof EpirefitError)) throw error;
  });
  return isHeader;
}

/** The table that is named, or else the only one with a header that `formatFor` can use. */
export async function openTable(
  open: OpenBytes,
  options: FormatOptions,
  formatFor: (table: RowSource) => TableFormat<RowReader>,
): Promise<ChosenTable> {
  const tables = await tablesIn(open, options);
  if (!tables.length) throw new EpirefitError('data', 'The feed is empty.', AWAIT_FIX);
  const names = (some: readonly RowSource[]): string =>
    someOf(
      some.map(({ name }) => name),
      12,
    );
  const { table: wanted } = options;
  let fitting = tables;
  if (wanted !== undefined && tables.some(({ name }) => name)) {
    // Publishers date the names of the files in their archives, so a part of a name will do.
    const exact = tables.filter(({ name }) => fold(name) === fold(wanted));
    fitting = exact.length ? exact : tables.filter(({ name }) => fold(name).includes(fold(wanted)));
    if (!fitting.length)
      throw new EpirefitError(
        'data',
        `The file has no table called ${quote(wanted)}.`,
        settleWith('table', `one of ${names(tables)}`),
      );
  }
  const usable: RowSource[] = [];
  for (const table of fitting)
    if (fitting.length === 1 || (await hasHeader(table, formatFor(table)))) usable.push(table);
  if (usable.length === 1) return { ...usable[0], isOneOfSeveral: tables.length > 1 };
  if (usable.length)
    throw new EpirefitError(
      'data',
      `The file holds ${usable.length} tables: ${names(usable)}.`,
      settleWith('table', 'one of them'),
    );
  const why = await fitting[0].read(formatFor(fitting[0])).catch(messageOf);
  throw new EpirefitError(
    'data',
    `None of the file's tables (${names(fitting)}) can be read as it stands. Of the first: ${why}`,
    settleWith('table', 'another, to see what that one lacks'),
  );
}
