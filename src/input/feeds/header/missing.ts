import type { EpirefitError } from '../../../base/errors.js';
import { either, quote, suggest } from '../../../base/text.js';
import type { ReadOptions } from '../../../core/region/feed-schema.js';
import { FLOWS } from '../../../core/series/names.js';
import { IF_LINE_LIST, problemAt, settleWith, someOf } from '../problems.js';
import { absentColumn, columnNamed } from './column-names.js';
import { layoutOf } from './header.js';

/** Says which column a file lacks. */
export function missingColumn(cells: string[], line: number, options: ReadOptions): EpirefitError {
  const names = cells.map((cell) => cell.trim());
  const found = `The header has ${someOf(names, 30)}.`;
  const absent = absentColumn(names, options);
  if (absent)
    return problemAt(
      line,
      `the column ${quote(absent.name)} is missing. ${found}`,
      `${suggest(absent.name, names)}Correct "${absent.setting}".`,
    );
  if (names.length < 2)
    return problemAt(
      line,
      `it has only one column, or no separator was found. ${found}`,
      settleWith('delimiter', 'the character between cells'),
    );
  const counts = `the feed's ${either(FLOWS.map((series) => `"columns.${series}"`))} (or --column cases=NAME)`;

  if (!options.columns?.date && !layoutOf(names, options).date?.some((name) => columnNamed(names, name) >= 0))
    return problemAt(
      line,
      `a date column is missing. ${found}`,
      `Name it in the feed's "columns.date" (or --column date=NAME). ${IF_LINE_LIST}`,
    );
  return problemAt(
    line,
    `a column of ${either(FLOWS)} is missing. ${found}`,
    `Name it in ${counts}. If each column is a place, set "series" (or --series). ${IF_LINE_LIST}`,
  );
}
