import { allBytes } from '../../../base/bytes.js';
import { sum } from '../../../base/numbers.js';
import { MemoryBudget } from '../limits.js';
import { parsedAs } from '../problems.js';
import { HEADER_SEARCH_LINES, HeaderSearch, type RowReader, type RowSource, type TableFormat, textOf } from './rows.js';
import type { Member } from './zip.js';

/** Memory for each byte of a workbook's XML, while it is parsed. */
const BYTES_A_BYTE = 4;

export function isWorkbook(members: readonly Member[]): boolean {
  return members.some(({ name }) => name === 'xl/workbook.xml');
}

/** A sheet is read as a full grid, which one cell in a far corner makes huge. */
async function checkRoom(members: readonly Member[]): Promise<void> {
  const memory = new MemoryBudget();
  const parts = members.filter(({ name }) => /\.(xml|rels)$/.test(name));
  memory.spend(BYTES_A_BYTE * sum(parts.map(({ size }) => size)), 0);
  for (const { open } of parts) {
    const xml = (await allBytes(open())).toString('latin1');
    let [rows, columns] = [0, 0];
    for (const [, letters, digits, isEmpty] of xml.matchAll(/\sr=["']([A-Z]*)(\d+)["'][^<>/]{0,200}(\/?)/g)) {
      rows = Math.max(rows, Number(digits));
      if (!isEmpty)
        columns = Math.max(
          columns,
          [...letters].reduce((n, letter) => 26 * n + letter.charCodeAt(0) - 64, 0),
        );
    }
    memory.spend(rows * (50 + 12 * columns), 0);
  }
}

function readGrid<T extends RowReader>(grid: readonly unknown[][], format: TableFormat<T>): T {
  const search = new HeaderSearch(format);
  let reader: T | undefined;
  for (const [index, values] of grid.entries()) {
    const cells = values.map(textOf);
    if (reader) reader.row(cells, index + 1, false);
    else if (index < HEADER_SEARCH_LINES) reader = search.offer([{ cells }], index + 1);
  }
  if (!reader) throw search.refusal();
  return reader;
}

/** The sheets of an xlsx file. A formula gives the value that was saved with it. */
export async function workbookTables(bytes: Buffer, members: readonly Member[]): Promise<RowSource[]> {
  await checkRoom(members);
  const { default: readWorkbook } = await import('read-excel-file/node');
  const sheets = await parsedAs('workbook', () => readWorkbook(bytes));
  return sheets
    .filter(({ data }) => data.length)
    .map(({ sheet, data }) => ({ name: sheet, format: 'xlsx', read: async (format) => readGrid(data, format) }));
}
