import Papa from 'papaparse';
import { EpirefitError } from '../../../base/errors.js';
import { whole } from '../../../base/text.js';
import { MAX_LINE_CHARACTERS } from '../limits.js';
import { AWAIT_FIX, problemAt } from '../problems.js';
import { HEADER_SEARCH_LINES, HeaderSearch, type RowReader, type TableFormat } from './rows.js';

const DELIMITERS = [',', ';', '\t', '|'];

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
    new EpirefitError('data', cause, 'Check the address, and that it leads to CSV, JSON, xlsx, Parquet or zip.');
  if (!start) throw new EpirefitError('data', 'The feed is empty.', AWAIT_FIX);
  if (/^<(?![<\s])[!?a-z]/i.test(start)) throw refuse('The feed is an HTML or XML page, not a table.');
  if (start.startsWith('version https://git-lfs')) throw refuse('The feed is a Git LFS pointer, not the file itself.');
  if (start.includes('\0') || start.startsWith('%PDF')) throw refuse('The feed is binary, not a table.');
}

function findHeader<T extends RowReader>(
  text: string,
  delimiters: readonly string[],
  format: TableFormat<T>,
): { reader: T; delimiter: string; lines: number; rest: string } {
  checkIsTable(text);
  let used = delimiters[0];
  const search = new HeaderSearch({
    ...format,
    open(candidate) {
      used = candidate.delimiter ?? used;
      return format.open(candidate);
    },
  });
  let offset = 0;
  for (const [index, line] of text.split('\n', HEADER_SEARCH_LINES).entries()) {
    if (line.length > MAX_LINE_CHARACTERS) throw tooLong(index + 1);
    if (line.startsWith('<<<<<<<')) throw problemAt(index + 1, 'the file holds Git conflict markers.', AWAIT_FIX);
    offset += line.length + 1;
    const splits = delimiters
      .map((delimiter) => ({ delimiter, cells: Papa.parse<string[]>(line, { delimiter }).data[0] ?? [] }))
      .sort((a, b) => b.cells.length - a.cells.length);
    const reader = search.offer(splits, index + 1);
    if (reader) return { reader, delimiter: used, lines: index + 1, rest: text.slice(offset) };
  }
  throw search.refusal();
}

/** Finds the header and the separator, then streams each row below to the reader that the header gave. */
export async function readCsv<T extends RowReader>(
  chunks: AsyncIterable<string>,
  delimiter: string | undefined,
  format: TableFormat<T>,
): Promise<T> {
  let pending = '';
  let line = 0;
  let table: { reader: T; delimiter: string } | undefined;

  const drain = (last: boolean): T => {
    if (!table) {
      const found = findHeader(pending, delimiter ? [delimiter] : DELIMITERS, format);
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
