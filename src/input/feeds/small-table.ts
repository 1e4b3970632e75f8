import { shown } from '../../base/addresses.js';
import { EpirefitError } from '../../base/errors.js';
import { sum } from '../../base/numbers.js';
import { quote, suggest } from '../../base/text.js';
import { parseNumberCell } from './cells/numbers.js';
import { withFeed } from './fetch.js';
import type { TableFormat } from './formats/rows.js';
import { openTable } from './formats/tables.js';
import { keyOf } from './header/column-names.js';
import { MemoryBudget } from './limits.js';
import { problemAt, someOf } from './problems.js';

export interface Row {
  cells: string[];
  line: number;
}

/** A table that is not a feed, such as a list of populations, with the same tolerance of how it was saved. */
export class SmallTable {
  readonly rows: Row[] = [];
  private readonly memory = new MemoryBudget();

  constructor(
    private readonly source: string,
    readonly header: string[],
  ) {}

  /** Keeps the rows that have more than a note in them. */
  row(cells: string[], line: number): void {
    if (cells.filter((cell) => cell.trim()).length < 2) return;
    this.memory.spend(100 + sum(cells.map((cell) => 32 + 2 * cell.length)), line);
    this.rows.push({ cells: cells.map((cell) => cell.trim()), line });
  }

  /** The position of a column, whatever its case and punctuation. */
  column(name: string): number {
    const at = this.header.map(keyOf).indexOf(keyOf(name));
    if (at < 0)
      throw new EpirefitError(
        'data',
        `${this.source} has no column ${quote(name)}.`,
        `${suggest(name, this.header)}Its header has ${this.header.slice(0, 12).map(quote).join(', ')}.`,
      );
    return at;
  }

  problem({ line }: Row, cause: string, remedy = 'Correct the file.'): EpirefitError {
    return new EpirefitError('data', `${this.source}: ${problemAt(line, cause, remedy).message}`);
  }

  /** A cell's number; NaN if it is blank. With `whole`, 1.234 is a thousand and more; otherwise it is a decimal. */
  number(row: Row, at: number, whole = false): number {
    const parsed = parseNumberCell(row.cells[at] ?? '');
    if (!parsed) throw this.problem(row, `${quote(row.cells[at])} under ${quote(this.header[at])} is not a number.`);
    if (!parsed.unsure || whole) return parsed.value;
    const proves = new Set(this.rows.flatMap(({ cells }) => parseNumberCell(cells[at] ?? '')?.proves ?? []));
    if (proves.size !== 1)
      throw this.problem(
        row,
        `${quote(row.cells[at])} could have a thousands or a decimal mark.`,
        'Save the numbers without thousands marks, or with a fourth decimal.',
      );
    return proves.has(parsed.unsure) ? parsed.value / 1000 : parsed.value;
  }
}

/** Reads a table from a path or URL. Its header is the first line with two filled cells and all of `columns`. */
export function readSmallTable(source: string, columns: readonly string[] = []): Promise<SmallTable> {
  const fits = (header: string[]): boolean =>
    header.filter(Boolean).length > 1 && columns.every((name) => header.map(keyOf).includes(keyOf(name)));
  const format: TableFormat<SmallTable> = {
    open: ({ cells }) => (fits(cells) ? new SmallTable(shown(source), cells) : undefined),
    refuse: (header) =>
      new EpirefitError(
        'data',
        `${shown(source)} has no header${columns.length ? ` with ${columns.map(quote).join(', ')}` : ''}.`,
        `Its likeliest has ${someOf(header, 12)}.`,
      ),
  };
  return withFeed({ source }, async (open) => (await openTable(open, {}, () => format)).read(format));
}
