import { type Day, gapsOf, toDate } from '../../../base/dates.js';
import { quote } from '../../../base/text.js';
import { written } from '../cells/dates.js';
import type { ReadContext } from '../findings.js';
import type { Header } from '../header/header.js';
import { hasVersions } from '../header/header.js';
import { problemAt } from '../problems.js';
import { isSparse } from '../rows/table.js';
import type { Cell } from './cells.js';

/** Fewer rows than this have no sequence to break. */
const ENOUGH_ROWS = 5;
/** A first row that stands this far from the rest is worth a word. Early cases often stand nearer. */
const FAR_DAYS = 180;

/** Whether one slip of the hand turns a day into another: day and month swapped, or the month or the year mistyped. */
function isSlipOf(day: Day, meant: Day): boolean {
  const [a, b] = [written(day), written(meant)];
  if (a.year === b.year && a.month === b.day && a.day === b.month) return true;
  return a.day === b.day && (a.year === b.year || a.month === b.month);
}

/** The days of a series, and what is usual between them. */
class Rhythm {
  readonly gap: number;
  private readonly limit: number;
  private readonly positions: Map<Cell, number>;

  constructor(private readonly cells: readonly Cell[]) {
    const gaps = new Float64Array(gapsOf(cells.map(({ day }) => day))).sort();
    this.gap = gaps[Math.floor(gaps.length / 2)];
    this.limit = Math.max(14, 4 * gaps[Math.floor(0.7 * (gaps.length - 1))]);
    this.positions = new Map(cells.map((cell, at) => [cell, at]));
  }

  /** The days to the nearest other row. */
  distanceOf(cell: Cell): number {
    const at = this.positions.get(cell) ?? 0;
    return Math.min(
      cell.day - (this.cells[at - 1]?.day ?? -Infinity),
      (this.cells[at + 1]?.day ?? Infinity) - cell.day,
    );
  }

  isAlone(cell: Cell): boolean {
    return this.distanceOf(cell) > this.limit;
  }
}

interface Stray {
  cell: Cell;
  cause: string;
  isLeftOut: boolean;
}

/** Rows that break the order of a file which has one. `rows` are in the file's order, turned to run forward. */
function outOfOrder(rows: readonly Cell[], rhythm: Rhythm): Stray[] {
  return rows.flatMap((cell, i) => {
    const [earlier, before, after, later] = [-2, -1, 1, 2].map((step) => rows[i + step]?.day);
    const breaks =
      before === undefined
        ? cell.day > after && cell.day > later
        : after === undefined
          ? cell.day < before && cell.day < earlier
          : before < after && (cell.day < before || cell.day > after);
    if (!breaks) return [];
    const fillsHole = after - before === 2 * rhythm.gap && isSlipOf(cell.day, before + rhythm.gap);
    const beside = [before, after].filter((day) => day !== undefined).map(toDate);
    return {
      cell,
      cause: `is out of sequence, beside ${beside.join(' and ')}`,
      isLeftOut: fillsHole || rhythm.isAlone(cell),
    };
  });
}

/** A first or last date that stands far from the rest. */
function farEnds(cells: readonly Cell[], rhythm: Rhythm, isLineList: boolean, hasLulls: boolean): Stray[] {
  const ends = [
    { cell: cells[0], next: cells[1], sign: -1 },
    { cell: cells[cells.length - 1], next: cells[cells.length - 2], sign: 1 },
  ];
  return ends.flatMap(({ cell, next, sign }) => {
    // Where only days with events have rows, a lull of months is ordinary.
    if (!rhythm.isAlone(cell) || (hasLulls && rhythm.distanceOf(cell) <= FAR_DAYS)) return [];
    const [distance, meant] = [rhythm.distanceOf(cell), next.day + sign * rhythm.gap];
    const cause = `is ${distance} days ${sign > 0 ? 'after the date before it' : 'before the next date'}`;
    if (isSlipOf(cell.day, meant) && (sign > 0 || distance > FAR_DAYS))
      return { cell, cause: `${cause}, and looks like a slip for ${toDate(meant)}`, isLeftOut: true };
    return sign > 0 || distance > FAR_DAYS ? { cell, cause, isLeftOut: isLineList && distance > FAR_DAYS } : [];
  });
}

function straysIn(cells: readonly Cell[], header: Header, hasLulls: boolean): Stray[] {
  const { shape } = header;
  const position = (cell: Cell): number => (shape === 'dates-across' ? cell.date : cell.line);
  const forward =
    cells.filter((cell, i) => i > 0 && position(cell) > position(cells[i - 1])).length / (cells.length - 1);
  const isSteady = cells.every((cell, i) => i === 0 || cell.day - cells[i - 1].day <= 14);
  if (isSteady && (forward === 0 || forward === 1)) return [];
  const rhythm = new Rhythm(cells);
  const hasOrder =
    shape !== 'line-list' && !hasVersions(header) && !header.layout.isUnordered && Math.abs(forward - 0.5) >= 0.25;
  const sign = forward > 0.5 ? 1 : -1;
  const broken = hasOrder
    ? outOfOrder(
        [...cells].sort((a, b) => sign * (position(a) - position(b))),
        rhythm,
      )
    : [];
  const far = farEnds(cells, rhythm, shape === 'line-list', hasLulls);
  return [...broken, ...far.filter(({ cell }) => !broken.some((stray) => stray.cell === cell))];
}

/** Names the rows whose date is out of sequence, and leaves out those where it is plainly mistyped. */
export function inSequence(cells: Cell[], { table, findings }: ReadContext): Cell[] {
  if (cells.length < ENOUGH_ROWS) return cells;
  const { header, dates } = table;
  const strays = straysIn(cells, header, isSparse(table));
  for (const { cell, cause, isLeftOut } of strays) {
    const [line, what] = header.shape === 'dates-across' ? [header.line, 'column'] : [cell.line, 'row'];
    const outcome = isLeftOut ? `The ${what} is left out.` : 'It was read as it stands.';
    findings.warn(
      'misdated',
      problemAt(line, `${quote(dates[cell.date].text)} ${cause}.`, outcome).message,
      null,
      cell.day,
    );
  }
  const leftOut = new Set(strays.filter(({ isLeftOut }) => isLeftOut).map(({ cell }) => cell));
  return leftOut.size ? cells.filter((cell) => !leftOut.has(cell)) : cells;
}
