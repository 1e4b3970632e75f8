import type { RowReader } from '../formats/rows.js';
import type { Table } from './table.js';

const SAMPLE_ROWS = 60;

type Row = Parameters<RowReader['row']>;

/** Holds a table's first rows back, for a header whose meaning they decide. */
export class SampledTable implements RowReader {
  private readonly held: Row[] = [];
  private table: Table | undefined;

  constructor(
    private readonly open: (sample: readonly string[][]) => Table,
    readonly holdsCounts: (column: number) => boolean,
  ) {}

  row(...row: Row): void {
    if (this.table) this.table.row(...row);
    else if (this.held.push(row) >= SAMPLE_ROWS) this.opened();
  }

  finish(): Table {
    return this.opened().finish();
  }

  private opened(): Table {
    this.table ??= this.open(this.held.map(([cells]) => cells));
    for (const row of this.held.splice(0)) this.table.row(...row);
    return this.table;
  }
}
