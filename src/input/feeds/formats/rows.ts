import type { EpirefitError } from '../../../base/errors.js';
import { MAX_COLUMNS, tooWide } from '../limits.js';

export interface RowReader {
  /** `unterminated` is true for a last line with no line break. */
  row(cells: string[], line: number, unterminated: boolean): void;
  holdsCounts?(column: number): boolean;
}

/** A line that may be a table's header. */
export interface Candidate {
  cells: string[];
  line: number;
  /** A line above had as many filled cells, so this one may well be a row of data. */
  isBelowWords: boolean;
  /** The character between cells, in a text file. */
  delimiter?: string;
}

/** What a caller makes of a table. */
export interface TableFormat<T extends RowReader> {
  /** Gives the reader for the rows below a line, if that line is a header. */
  open(candidate: Candidate): T | undefined;
  /** The error for a table with no such header, given the likeliest line. */
  refuse(header: string[], line: number): EpirefitError;
}

/** One table in a file, whatever its format. It can be read any number of times. */
export interface RowSource {
  /** Its name among the file's tables: a sheet, a member of an archive, or the path to a list. */
  name: string;
  format: string;
  /** Why it may not be the whole of the publisher's table. */
  caveat?: string;
  /** Its own word that it is not. */
  cut?: EpirefitError;
  read<T extends RowReader>(format: TableFormat<T>): Promise<T>;
}

export const HEADER_SEARCH_LINES = 40;

/** Tries a table's first lines as its header. */
export class HeaderSearch<T extends RowReader> {
  private likeliest = { cells: [''], line: 1 };

  constructor(private readonly format: TableFormat<T>) {}

  /** `splits` are the ways to divide one line into cells, the likeliest first. */
  offer(splits: readonly Pick<Candidate, 'cells' | 'delimiter'>[], line: number): T | undefined {
    const filled = splits[0].cells.filter((cell) => cell.trim());
    const isBelowWords = filled.length <= this.likeliest.cells.length;
    for (const { cells, delimiter } of splits) {
      if (cells.length > MAX_COLUMNS) throw tooWide(line);
      if (cells.length < 2) continue;
      const reader = this.format.open({ cells: cells.map((cell) => cell.trim()), line, isBelowWords, delimiter });
      if (reader) return reader;
    }
    if (!isBelowWords || !this.likeliest.cells[0]) this.likeliest = { cells: filled.length ? filled : [''], line };
    return undefined;
  }

  refusal(): EpirefitError {
    return this.format.refuse(this.likeliest.cells, this.likeliest.line);
  }
}

/** The reader for a table whose format names its columns. */
export function openNamed<T extends RowReader>(columns: string[], format: TableFormat<T>): T {
  const search = new HeaderSearch(format);
  const reader = search.offer([{ cells: columns }], 0);
  if (!reader) throw search.refusal();
  return reader;
}

/** A typed value as the text that reads back as that value. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? '' : value.toISOString().replace('T00:00:00.000Z', '');
  // Written 1.234, the point could be taken for a thousands mark.
  if (typeof value === 'number' && !Number.isInteger(value)) return String(value).replace(/\.\d{3}$/, '$&0');
  return value === undefined || typeof value === 'object' ? '' : String(value);
}

/** A time that has no zone, which is held as if it were in UTC. */
export function wallClockText(time: Date): string {
  return textOf(time).replace(/Z$/, '');
}
