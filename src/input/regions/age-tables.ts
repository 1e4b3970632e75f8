import { resolve } from 'node:path';
import { EpirefitError } from '../../base/errors.js';
import { range, sum } from '../../base/numbers.js';
import { CLASSES, SETTINGS } from '../../core/models/percolation/parameters.js';
import { tableFile } from '../../core/models/percolation/settings.js';
import { readSmallTable } from '../feeds/small-table.js';
import { type Draft, isDraft } from './files.js';

/** Published contact matrices stop at 75 and over. */
const FEWEST_MATRIX_CLASSES = 16;
const COUNTS_OF_PEOPLE = ['population', 'referencePopulation', 'deaths', 'births'];

/** The numbers of each class's row: those of one column, or of all but the first, which gives the class's lowest age. */
async function readByClass(
  path: string,
  column: string | undefined,
  fewest: number,
  whole: boolean,
): Promise<number[][]> {
  const table = await readSmallTable(path, column ? [column] : []);
  const columns = column ? [table.column(column)] : range(1, table.header.findLastIndex(Boolean));
  const rows = table.rows
    .filter(({ cells }) => /^\d/.test(cells[0]))
    .sort((a, b) => Number.parseInt(a.cells[0], 10) - Number.parseInt(b.cells[0], 10));
  if (
    rows.length < fewest ||
    rows.length > CLASSES ||
    rows.some(({ cells }, age) => Number.parseInt(cells[0], 10) !== 5 * age)
  ) {
    throw new EpirefitError(
      'data',
      `${path} does not have one row for each five-year age class.`,
      `Its first column must run 0, 5, 10, … to ${5 * (fewest - 1)}.`,
    );
  }
  return rows.map((row) =>
    columns.map((at) => {
      const value = table.number(row, at, whole);
      if (Number.isNaN(value)) throw table.problem(row, 'a cell is blank.');
      return value;
    }),
  );
}

/** Repeats the last item up to the number of classes. */
function extended<T>(items: readonly T[]): T[] {
  return range(0, CLASSES - 1).map((age) => items[Math.min(age, items.length - 1)]);
}

async function readTable(name: string, given: unknown, base: string): Promise<unknown> {
  const reference = tableFile.safeParse(given).data;
  if (!reference) return given;
  const { file, column } = typeof reference === 'string' ? { file: reference, column: undefined } : reference;
  const path = resolve(base, file);
  if (!SETTINGS.some((setting) => setting === name))
    return (await readByClass(path, column, CLASSES, COUNTS_OF_PEOPLE.includes(name))).map((cells) => sum(cells));
  const rows = await readByClass(path, undefined, FEWEST_MATRIX_CLASSES, false);
  if (rows[0].length !== rows.length)
    throw new EpirefitError(
      'data',
      `${path} has ${rows.length} rows but ${rows[0].length} columns of contacts.`,
      'A contact matrix is square.',
    );
  return extended(rows.map(extended));
}

/** Puts the numbers of a draft's table files in their place, so that no worker needs the files. */
export async function withTablesRead(draft: Draft, base: string): Promise<Draft> {
  if (!isDraft(draft.tables)) return draft;
  const tables: Draft = {};
  for (const [name, given] of Object.entries(draft.tables)) tables[name] = await readTable(name, given, base);
  const population = Array.isArray(tables.population) ? sum(tables.population) : undefined;
  return { population, ...draft, tables };
}
