import { MS_PER_DAY } from '../../../base/dates.js';
import { MAX_COLUMNS, MemoryBudget, tooWide } from '../limits.js';
import { uncalculated } from '../problems.js';
import { HEADER_SEARCH_LINES, HeaderSearch, type RowReader, type TableFormat, textOf, wallClockText } from './rows.js';
import { scanXml } from './xml.js';
import type { Member } from './zip.js';

/** What the sheets of a workbook share. */
export interface Book {
  strings: string[];
  /** By the index of a cell's style. */
  isDate: boolean[];
  isFrom1904: boolean;
  /** Its writer has left the formulas for a spreadsheet to calculate. */
  awaitsCalculation: boolean;
}

interface SheetCell {
  row: number;
  column: number;
  type: string | undefined;
  style: number;
  isFormula: boolean;
  /** Undefined if none is saved. */
  value: string | undefined;
}

/** The day of serial number 0, from 1970. */
const EPOCH = { 1900: -25_569, 1904: -24_107 };

/** "C7" is the column 2 of row 7. */
function addressOf(reference: string): { row: number; column: number } {
  const [, letters = '', digits] = /^\$?([A-Z]{1,3})\$?(\d+)$/.exec(reference) ?? [];
  return { row: Number(digits), column: [...letters].reduce((n, letter) => 26 * n + letter.charCodeAt(0) - 64, 0) - 1 };
}

interface SheetListener {
  cell(cell: SheetCell): void;
  rowEnd?(row: number): void;
  merge?(range: string): void;
}

function scanSheet(member: Member, listener: SheetListener): Promise<void> {
  let [row, column] = [0, -1];
  let cell: SheetCell | undefined;
  return scanXml(member, {
    open(tag, attributes) {
      if (tag === 'row') [row, column] = [Number(attributes().r) || row + 1, -1];
      else if (tag === 'c') {
        const { r, t: type, s } = attributes();
        column = r ? addressOf(r).column : column + 1;
        cell = { row, column, type, style: Number(s ?? 0), isFormula: false, value: undefined };
      } else if (tag === 'f' && cell) cell.isFormula = true;
      // Only a formula that gives text may rightly have saved nothing.
      else if (tag === 'v' && cell?.type === 'str') cell.value = '';
      else if (tag === 'mergeCell') listener.merge?.(attributes().ref ?? '');
    },
    text(text, [tag, parent]) {
      if (cell && (tag === 'v' || (tag === 't' && parent !== 'rPh'))) cell.value = (cell.value ?? '') + text;
    },
    close(tag) {
      if (tag === 'row') listener.rowEnd?.(row);
      if (tag !== 'c' || !cell) return;
      if (cell.column >= 0) listener.cell(cell);
      cell = undefined;
    },
  });
}

/** What must be known before a sheet's rows are read, and stands after them or among them. */
interface Survey {
  /** The last row of each range of merged rows, by the address of its first cell. */
  merges: Map<string, number>;
  /** Some writers save 0 for each formula that they cannot calculate. */
  areZerosUncalculated: boolean;
}

async function surveyOf(member: Member, { awaitsCalculation }: Book): Promise<Survey> {
  const [survey, memory] = [{ merges: new Map(), areZerosUncalculated: awaitsCalculation }, new MemoryBudget()];
  await scanSheet(member, {
    cell({ isFormula, value }) {
      if (isFormula && value && value !== '0') survey.areZerosUncalculated = false;
    },
    merge(range) {
      const [first, last = first] = range.split(':').map(addressOf);
      memory.spend(100, 0);
      if (last.row > first.row) survey.merges.set(`${first.row} ${first.column}`, last.row);
    },
  });
  return survey;
}

function textIn({ row, type, style, isFormula, value }: SheetCell, book: Book, survey: Survey): string {
  if (isFormula && (value === undefined || (value === '0' && survey.areZerosUncalculated))) return uncalculated(row);
  if (value === undefined) return '';
  if (type === 'b') return String(value === '1');
  if (type === 'e') return '';
  if (type && type !== 'n') {
    const text = type === 's' ? (book.strings[Number(value)] ?? '') : value;
    return text.replace(/_x([0-9A-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16))).trim();
  }
  if (!book.isDate[style]) return Number.isNaN(Number(value)) ? value : textOf(Number(value));
  const day = Number(value) + EPOCH[book.isFrom1904 ? 1904 : 1900];
  return wallClockText(new Date(1000 * Math.round((day * MS_PER_DAY) / 1000)));
}

/**
 * Streams a worksheet's rows. A cell that is merged down its column stands in each of those rows, as a place or a year
 * does; but a count is for all of them together, and stays in the first.
 */
export async function readSheet<T extends RowReader>(member: Member, book: Book, format: TableFormat<T>): Promise<T> {
  const survey = await surveyOf(member, book);
  const search = new HeaderSearch(format);
  const merged = new Map<number, { text: string; lastRow: number }>();
  let table: { reader: T; width: number } | undefined;
  let cells: string[] = [];
  await scanSheet(member, {
    cell(cell) {
      const text = textIn(cell, book, survey);
      if (!text || cell.column >= (table?.width ?? Infinity)) return;
      if (cell.column >= MAX_COLUMNS) throw tooWide(cell.row);
      cells[cell.column] = text;
      const lastRow = survey.merges.size ? survey.merges.get(`${cell.row} ${cell.column}`) : undefined;
      if (lastRow) merged.set(cell.column, { text, lastRow });
    },
    rowEnd(row) {
      const own = cells;
      cells = [];
      if (!own.length) return;
      for (const [column, { text, lastRow }] of merged) {
        if (lastRow < row) merged.delete(column);
        else if (!table?.reader.holdsCounts?.(column)) own[column] ??= text;
      }
      const filled = Array.from({ length: table?.width ?? own.length }, (_, column) => own[column] ?? '');
      if (table) return table.reader.row(filled, row, false);
      if (row > HEADER_SEARCH_LINES) throw search.refusal();
      const reader = search.offer([{ cells: filled }], row);
      table = reader && { reader, width: filled.length };
    },
  });
  if (!table) throw search.refusal();
  return table.reader;
}
