import { type Day, monthEnd, monthOf } from '../../../base/dates.js';
import { quote } from '../../../base/text.js';
import { written } from '../cells/dates.js';
import type { Cell } from '../parts/cells.js';
import type { ColumnPart } from '../parts/column.js';
import { problemAt } from '../problems.js';
import type { Table } from '../rows/table.js';

/** A date may come so many days after its usual day of the month, as the last Friday does. */
const SLACK_DAYS = 7;
/** February ends this much sooner than the longest months. */
const SHORTEST_BY = 3;

export function daysInMonth(day: Day): number {
  return monthEnd(monthOf(day)) - monthEnd(monthOf(day) - 1);
}

/** The day of the month that a column's dates usually have. */
export function usualDayOfMonth(cells: readonly Cell[]): number {
  return cells.map(({ day }) => written(day).day).sort((a, b) => a - b)[Math.floor(cells.length / 2)];
}

/**
 * Dates cells that are a month apart by the last day of the calendar month that holds most of each one's period.
 * Gives the date of a last row that came before its period had ended, and else Infinity.
 */
export function dateByMonth(parts: readonly ColumnPart[], usual: number, isStart: boolean, { dates }: Table): Day {
  const shift = isStart ? Number(usual > 15) : -Number(usual < 15);
  const monthAt = (day: Day): number => monthOf(day - usual - SLACK_DAYS) + 1;
  const days = [...new Set(parts.flatMap(({ cells }) => cells.map(({ day }) => day)))].sort((a, b) => a - b);
  const early = days.map((day) => monthEnd(monthAt(day) - 1) + usual - day);
  for (const { cells } of parts)
    for (const [i, cell] of cells.entries()) {
      cell.day = monthEnd(monthAt(cell.day) + shift);
      if (cell.day === cells[i - 1]?.day)
        throw problemAt(
          cell.line,
          `the dates are a month apart, but ${quote(dates[cell.date].text)} is for the same month as ${quote(dates[cells[i - 1].date].text)}.`,
          'Give the file one row for each month.',
        );
    }
  const isUnderWay = !isStart && early[early.length - 1] > Math.max(SHORTEST_BY, ...early.slice(0, -1));
  const last = days[days.length - 1];
  return isUnderWay ? Math.min(last, monthEnd(monthAt(last) + shift) - 1) : Infinity;
}
