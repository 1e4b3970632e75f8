import { EpirefitError } from '../../../base/errors.js';
import { groupBy } from '../../../base/groups.js';
import { lowest } from '../../../base/numbers.js';
import { quote } from '../../../base/text.js';
import type { ReadContext } from '../findings.js';
import { kindOfDivision } from '../header/divisions.js';
import { someOf } from '../problems.js';
import { flagText } from '../rows/advice.js';
import type { Part } from './parts.js';

/** Refuses a sum whose parts, by the file's own labels, count the same events or different things. */
export function checkAddends(parts: readonly Part[], { table: { header } }: ReadContext): void {
  const units = parts.map((part) => part.units[0]);
  const refuse = (column: number, values: Iterable<string>, kind: string, advice: string): never => {
    const cause = `The rows that would be added up differ in ${quote(header.cells[column])} (${someOf(values)}). They are ${kind}, and no parts of one count.`;
    throw new EpirefitError('data', cause, advice);
  };
  const keep = (column: number, value: string): string =>
    `Keep one with the feed's "where" (or --where ${flagText(`${header.cells[column]}=${value}`)}).`;

  for (const [i, column] of header.strata.entries()) {
    const values = [...new Set(units.map(({ strata }) => strata[i]))];
    const kind = values.length > 1 ? kindOfDivision(header.cells[column], values) : undefined;
    const ofVersions = `Leave it out of "sumOver", and name it in "columns.version" (or --column ${flagText(`version=${header.cells[column]}`)}).`;
    if (kind) refuse(column, values, kind, kind === 'versions' ? ofVersions : keep(column, values[0]));
  }
  const sized = units.flatMap(({ size }) => size ?? []);
  const bySize = groupBy(sized, ({ name }) => name);
  // The largest places are the fewest, and also hold the events of no known district.
  if (bySize.size > 1)
    refuse(
      sized[0].column,
      bySize.keys(),
      'places of different sizes',
      keep(sized[0].column, lowest([...bySize], ([, own]) => own.length)[0]),
    );
}
