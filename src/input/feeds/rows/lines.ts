import type { EpirefitError } from '../../../base/errors.js';
import { AWAIT_FIX, problemAt } from '../problems.js';

const CONFLICT_MARKER = /^(<{7}|>{7}|={7}$)/;
const MOST_KEPT = 100;

/** Judges whether a file's lines are whole, and tells its footer from its faults. */
export class LineChecks {
  readonly skipped: EpirefitError[] = [];
  /** The file's last line, if it has no line break. */
  unterminatedLine: number | undefined;
  private readonly width: number;
  /** Lines since the last row of data: a footer, unless more data follow. */
  private suspects: EpirefitError[] = [];
  private shortRows = 0;
  private lastShortRow: EpirefitError | undefined;

  /** With `lenient`, broken lines are skipped instead of refused. */
  constructor(
    private readonly header: readonly string[],
    private readonly lenient: boolean,
  ) {
    this.width = header.findLastIndex(Boolean) + 1;
  }

  reject(problem: EpirefitError): false {
    if (!this.lenient) throw problem;
    if (this.skipped.length < MOST_KEPT) this.skipped.push(problem);
    return false;
  }

  suspect(problem: EpirefitError): void {
    if (this.suspects.length < MOST_KEPT) this.suspects.push(problem);
  }

  /** Whether a line that is not blank can be read. It `isData` if it has a date, or values under the dates. */
  isWhole(cells: readonly string[], line: number, unterminated: boolean, isData: boolean): boolean {
    if (CONFLICT_MARKER.test(cells[0]))
      return this.reject(problemAt(line, 'the file holds Git conflict markers.', AWAIT_FIX));
    if (unterminated) this.unterminatedLine = line;
    // A footer is one cell of words; a row that was cut off starts like the rows above it.
    const startsAsRow = isData || (unterminated && (cells.length > 2 || /^\s*\d/.test(cells[0])));
    if (cells.length < this.width && startsAsRow) {
      const cutOff = problemAt(
        line,
        `the file is cut off mid-row: this line has ${cells.length} of ${this.width} cells.`,
        AWAIT_FIX,
      );
      if (unterminated && this.shortRows === 0) return this.reject(cutOff);
      this.shortRows++;
      this.lastShortRow = cutOff;
    } else if (isData) this.lastShortRow = undefined;
    if (!isData) return true;
    if (cells.length > this.header.length && cells.slice(this.header.length).some((cell) => cell.trim()))
      return this.reject(
        problemAt(
          line,
          `it has ${cells.length} cells, but the header has ${this.header.length}.`,
          'Quote any cell that holds the separator.',
        ),
      );
    if (this.suspects.length) for (const problem of this.suspects.splice(0)) this.reject(problem);
    return true;
  }

  /** Call after the last line. */
  finish(): void {
    if (this.lastShortRow && this.shortRows === 1) this.reject(this.lastShortRow);
  }
}
