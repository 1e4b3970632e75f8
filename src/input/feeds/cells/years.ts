import { gapsOf } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import { quote } from '../../../base/text.js';
import type { DateCell, WrittenPeriod } from './dates.js';

// The year of a week, where a file gives only its season, or gives the wrong one.

type PeriodCell = WrittenPeriod & DateCell;

/** The weeks with which a season may begin, and the one that CDC's and ECDC's do. */
const SEASON = { starts: range(14, 45), usual: 40 };

function yearIf(start: number, { year, number }: WrittenPeriod): number {
  return year + Number(number < start);
}

/** The first week of a file's seasons: that which leaves the least time empty, and then keeps best to the file's order. */
function seasonStart(weeks: readonly PeriodCell[]): { start: number; isAssumed: boolean } {
  const tried = SEASON.starts.map((start) => {
    const ordinals = weeks.map((week) => 53 * yearIf(start, week) + week.number);
    const steps = gapsOf(ordinals);
    const breaks = Math.min(steps.filter((step) => step < 0).length, steps.filter((step) => step > 0).length);
    return { start, breaks, span: Math.max(...ordinals) - Math.min(...ordinals), dates: ordinals.join() };
  });
  const [best] = tried.toSorted(
    (a, b) =>
      a.span - b.span || a.breaks - b.breaks || Math.abs(a.start - SEASON.usual) - Math.abs(b.start - SEASON.usual),
  );
  const isRival = ({ span, breaks, dates }: typeof best): boolean =>
    span === best.span && breaks === best.breaks && dates !== best.dates;
  return { start: best.start, isAssumed: tried.some(isRival) };
}

/** A week 53 ends in January, and is often given that January's year. It is then far from its year's other weeks. */
function isOfYearBefore({ year, number }: PeriodCell, weeks: ReadonlySet<string>): boolean {
  const has = (inYear: number, week: number): boolean => weeks.has(`${inYear} ${week}`);
  return number === 53 && !has(year, 52) && !has(year + 1, 1) && has(year - 1, 52) && !has(year - 1, 53);
}

/** The cells with each week in its own year, and what was assumed for that. */
export function withYearsSettled(given: readonly DateCell[]): { cells: DateCell[]; assumptions: string[] } {
  const assumptions: string[] = [];
  const isOfSeason = (cell: DateCell): cell is PeriodCell => cell.form === 'period' && Boolean(cell.isOfSeason);
  const { start, isAssumed } = given.some(isOfSeason)
    ? seasonStart(given.filter(isOfSeason))
    : { start: 0, isAssumed: false };
  if (isAssumed)
    assumptions.push(
      `Each season was taken to begin with week ${start}. If it does not, give the file a column of years.`,
    );
  const dated = given.map((cell) => (isOfSeason(cell) ? { ...cell, year: yearIf(start, cell) } : cell));
  const weeks = new Set(dated.flatMap((cell) => (cell.form === 'period' ? `${cell.year} ${cell.number}` : [])));
  const cells = dated.map((cell) => {
    if (cell.form !== 'period' || !isOfYearBefore(cell, weeks)) return cell;
    assumptions.push(
      `${quote(cell.text)} on line ${cell.line} follows week 52 of ${cell.year - 1}, and was read as week 53 of that year.`,
    );
    return { ...cell, year: cell.year - 1 };
  });
  return { cells, assumptions };
}
