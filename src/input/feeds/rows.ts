import Papa from 'papaparse';
import { EpirefitError } from '../../base/errors.js';
import { whole } from '../../base/text.js';
import { MAX_COLUMNS, MAX_LINE_CHARACTERS } from './limits.js';
import { AWAIT_FIX, problemAt } from './problems.js';

const DELIMITERS = [',', ';', '\t', '|'];
const HEADER_SEARCH_LINES = 40;

export interface RowReader {
  /** `unterminated` is true for a last line with no line break. */
  row(cells: string[], line: number, unterminated: boolean): void;
}

export interface TableFormat<T extends RowReader> {
  delimiter?: string;
  /** Gives the reader for the rows below a line, if that line is a header. */
  open(header: string[], line: number): T | undefined;
  /** The error for a file with no such header, given the likeliest line. */
  refuse(header: string[], line: number): EpirefitError;
}

function tooLong(line: number): EpirefitError {
  return problemAt(
    line,
    `it is longer than ${whole(MAX_LINE_CHARACTERS)} characters, or opens a quote that never closes.`,
    'Check that the file is CSV.',
  );
}

function checkIsTable(text: string): void {
  const start = text.trimStart().slice(0, 300);
  const refuse = (cause: string): EpirefitError =>
    new EpirefitError('data', cause, 'Check the address, or use a corrected release.');
  if (!start) throw refuse('The feed is empty.');
  if (/^<(?![<\s])[!?a-z]/i.test(start)) throw refuse('The feed is an HTML or XML page, not CSV.');
  if (/^(\{\s*["}]|\[\s*[{[\]])/.test(start)) throw refuse('The feed is JSON, not CSV.');
  if (start.startsWith('version https://git-lfs')) throw refuse('The feed is a Git LFS pointer, not the file itself.');
  if (start.includes('\0')) throw refuse('The feed is binary, not CSV.');
}

function findHeader<T extends RowReader>(
  text: string,
  format: TableFormat<T>,
): { reader: T; delimiter: string; lines: number; rest: string } {
  checkIsTable(text);
  let likeliest = { cells: [''], line: 1 };
  let offset = 0;
  for (const [index, line] of text.split('\n', HEADER_SEARCH_LINES).entries()) {
    if (line.length > MAX_LINE_CHARACTERS) throw tooLong(index + 1);
    if (line.startsWith('<<<<<<<')) throw problemAt(index + 1, 'the file holds Git conflict markers.', AWAIT_FIX);
    offset += line.length + 1;
    const readings = (format.delimiter ? [format.delimiter] : DELIMITERS)
      .map((delimiter) => ({ delimiter, cells: Papa.parse<string[]>(line, { delimiter }).data[0] ?? [] }))
      .sort((a, b) => b.cells.length - a.cells.length);
    for (const { delimiter, cells } of readings) {
      if (cells.length > MAX_COLUMNS)
        throw problemAt(
          index + 1,
          `it has more than ${whole(MAX_COLUMNS)} columns.`,
          'Use a long layout, with one row a date.',
        );
      const reader =
        cells.length > 1
          ? format.open(
              cells.map((cell) => cell.trim()),
              index + 1,
            )
          : undefined;
      if (reader) return { reader, delimiter, lines: index + 1, rest: text.slice(offset) };
    }
    const filled = readings[0].cells.filter((cell) => cell.trim());
    if (filled.length > likeliest.cells.length || !likeliest.cells[0])
      likeliest = { cells: filled.length ? filled : [''], line: index + 1 };
  }
  throw format.refuse(likeliest.cells, likeliest.line);
}

/** Finds the header and the separator, then streams each row below to the reader that the header gave. */
export async function readRows<T extends RowReader>(chunks: AsyncIterable<string>, format: TableFormat<T>): Promise<T> {
  let pending = '';
  let line = 0;
  let table: { reader: T; delimiter: string } | undefined;

  const drain = (last: boolean): T => {
    if (!table) {
      const found = findHeader(pending, format);
      table = found;
      line = found.lines;
      pending = found.rest;
    }
    const parsed: Papa.ParseResult<string[]> = new Papa.Parser({ delimiter: table.delimiter, newline: '\n' }).parse(
      pending,
      0,
      !last,
    );
    const badQuote = parsed.errors.find((error) => (error.row ?? 0) < parsed.data.length);
    const quoted = pending.includes('"');
    for (const [index, cells] of parsed.data.entries()) {
      line++;
      if (badQuote?.row === index)
        throw problemAt(line, 'a quote is not closed: the file is cut off or malformed.', AWAIT_FIX);
      if (pending.length > MAX_LINE_CHARACTERS && cells.join().length > MAX_LINE_CHARACTERS) throw tooLong(line);
      table.reader.row(cells, line, last && !pending.endsWith('\n'));
      if (quoted) for (const cell of cells) if (cell.includes('\n')) line += cell.split('\n').length - 1;
    }
    pending = pending.slice(parsed.meta.cursor);
    if (pending.length > MAX_LINE_CHARACTERS) throw tooLong(line + 1);
    return table.reader;
  };

  for await (const chunk of chunks) {
    pending += chunk;
    if (
      table ||
      pending.length > MAX_LINE_CHARACTERS ||
      pending.split('\n', HEADER_SEARCH_LINES + 1).length > HEADER_SEARCH_LINES
    )
      drain(false);
  }
  drain(false);
  return drain(true);
}
