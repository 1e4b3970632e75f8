import type { Day } from '../../../base/dates.js';
import type { Mark } from '../cells/numbers.js';
import type { ReadContext } from '../findings.js';
import { DELAYED, ROW_HEAD, type Unit } from '../rows/units.js';

/** One value of one series. */
export interface Cell {
  day: Day;
  /** NaN where it is blank or suppressed. */
  value: number;
  line: number;
  /** The index of its date as written. */
  date: number;
  version: Day;
  unsure?: Mark;
  /** The mark that stands in place of a suppressed value. */
  suppressed?: string;
  /** The share or number of sites that reported it, where the file says. */
  coverage?: number;
}

export function isKnown({ value }: Cell): boolean {
  return !Number.isNaN(value);
}

export function isBlank(cell: Cell): boolean {
  return !isKnown(cell) && !cell.suppressed;
}

/** A slot's cells in the given units, blank ones too, in order of day. */
export function cellsOf(units: readonly Unit[], slot: number, { table, calendar: { days } }: ReadContext): Cell[] {
  const stride = ROW_HEAD + table.header.slots.length;
  const cells: Cell[] = [];
  for (const { rows, unsure, suppressed, coverage } of units) {
    const points = new Set(unsure['.']);
    const commas = new Set(unsure[',']);
    for (let row = 0; row < rows.length; row += stride) {
      const at = row + ROW_HEAD + slot;
      const version = rows[row + 2];
      cells.push({
        day: days[rows[row]],
        value: rows[at],
        line: rows[row + 1],
        date: rows[row],
        version: version <= DELAYED ? days[rows[row]] + DELAYED - version : (days[version] ?? 0),
        unsure: points.has(at) ? '.' : commas.has(at) ? ',' : undefined,
        suppressed: suppressed?.get(at),
        coverage: coverage?.get(at),
      });
    }
  }
  return cells.sort((a, b) => a.day - b.day || b.version - a.version || a.line - b.line);
}
