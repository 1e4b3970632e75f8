import { type Day, toDate } from '../../../base/dates.js';
import { quote } from '../../../base/text.js';
import type { ReadContext } from '../findings.js';
import { problemAt, someOf } from '../problems.js';
import { undecidedDuplicates } from '../rows/advice.js';
import type { Cell } from './cells.js';
import { isBlank } from './cells.js';
import type { Column, ColumnPart } from './column.js';

/** One cell a day: the latest version, identical rows once, and never two that disagree or that differ elsewhere. */
export function oneADay(
  part: ColumnPart,
  { series, label }: Column,
  { table, excused, skipsDisputed, findings }: ReadContext,
): Cell[] {
  const duplicates = part.units.find((unit) => unit.duplicates?.columns.length)?.duplicates;
  const kept: Cell[] = [];
  const disputed = new Set<Day>();
  for (const cell of part.cells) {
    const before = kept.at(-1);
    if (before?.day !== cell.day) kept.push(cell);
    else if (before.version !== cell.version || isBlank(cell)) continue;
    else if (isBlank(before)) kept[kept.length - 1] = cell;
    else if (table.header.shape === 'line-list') before.value += cell.value;
    else if (Object.is(before.value, cell.value) && (!duplicates || duplicates.areCopies)) {
      const message = duplicates
        ? `Rows that differ only in ${someOf(duplicates.columns.map(({ name }) => name))} have the same counts, which count once. The feed's "sumOver" adds them.`
        : `The row for ${toDate(cell.day)} is repeated; it counts once.`;
      findings.warn('duplicate', message, null, cell.day);
    } else {
      const date = toDate(cell.day);
      const shown = (one: Cell): string | number => one.suppressed ?? one.value;
      const cause = `it gives ${shown(cell)} for ${date} under ${quote(label)}, but line ${before.line} gives ${shown(before)}.`;
      if (!table.settings.lenient && !skipsDisputed && !excused(cell.day))
        throw duplicates
          ? undecidedDuplicates(cell.line, date, duplicates, table.header.cells[table.header.date])
          : problemAt(
              cell.line,
              `conflicting rows for one date: ${cause}`,
              'Use a corrected release, or add the date to the region\'s "exclude".',
            );
      disputed.add(cell.day);
      findings.warn('conflict', `Line ${cell.line}: ${cause} The day is treated as missing.`, series, cell.day);
    }
  }
  for (const cell of kept) if (disputed.has(cell.day)) cell.value = NaN;
  return kept;
}
