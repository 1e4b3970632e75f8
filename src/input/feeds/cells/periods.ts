import { type Day, monthEnd, weekday } from '../../../base/dates.js';
import { either, quote } from '../../../base/text.js';
import { PERIODS } from '../../../core/settings/feed-schema.js';
import { wordsOf } from '../header/column-names.js';
import { problemAt, settleWith } from '../problems.js';
import { calendarDay, type DateCell, type WrittenPeriod, written } from './dates.js';
import { longPeriodIn, tooLong } from './long-periods.js';

export type Period = (typeof PERIODS)[number];

/** The weekday on which a calendar's weeks begin. In both, week 1 is the one that holds 4 January. */
const FIRST_WEEKDAY = { 'iso-week': 1, 'mmwr-week': 0 } as const;

type Weeks = keyof typeof FIRST_WEEKDAY;

function firstDayOf(year: number, weeks: Weeks, first: number = FIRST_WEEKDAY[weeks]): Day {
  const january4 = calendarDay(year, 1, 4);
  return january4 - ((weekday(january4) + 7 - first) % 7);
}

export function weekNumberOf(day: Day, weeks: Weeks): number {
  const { year } = written(day);
  const start = [year + 1, year, year - 1].map((one) => firstDayOf(one, weeks)).find((first) => first <= day) ?? day;
  return Math.floor((day - start) / 7) + 1;
}

/** NaN if the year has no such week or month. */
export function lastDayOf({ year, number, firstWeekday }: WrittenPeriod, period: Period): Day {
  if (period === 'month') return number >= 1 && number <= 12 ? monthEnd(12 * (year - 1970) + number - 1) : NaN;
  const last = firstDayOf(year, period, firstWeekday) + 7 * number - 1;
  return number >= 1 && last < firstDayOf(year + 1, period, firstWeekday) ? last : NaN;
}

export const WEEK_HEADER = /week|semana|woche|semaine|settimana|mmwr|\b(se|kw|wk|yw)\b/;
export const YEAR_HEADER = /^((iso|mmwr|epi) ?)?(year|ano|anio|jahr|annee|anno)$/;
export const SEASON_HEADER = /^(\w+ )?(season|saison|temporada|stagione|seizoen)$/;
export const MONTH_HEADER = /month|\b(mes|mois|monat|mese)\b/;

function areMonths(cells: readonly (WrittenPeriod & DateCell)[], header: string): boolean {
  if (cells.some(({ mark }) => mark === 'month')) return true;
  if (cells.some(({ mark }) => mark === 'week') || WEEK_HEADER.test(header)) return false;
  // DHIS2 writes a month 202404, and a week 2024W4.
  if (MONTH_HEADER.test(header) || header === 'pe') return true;
  if (cells.some(({ number }) => number > 12)) return false;
  const decembers = new Set(cells.filter(({ number }) => number === 12).map(({ year }) => year));
  if (cells.some(({ year, number }) => number === 1 && decembers.has(year - 1))) return true;
  throw problemAt(
    cells[0].line,
    `${quote(cells[0].text)} is ambiguous: it could be a week or a month.`,
    settleWith('datePeriod', either(PERIODS)),
  );
}

/** Refuses numbers such as 2024-3 or 2024S2 that start anew after the second or the fourth, or whose column is named for a long period. */
function refuseLong(cells: readonly (WrittenPeriod & DateCell)[], header: string): void {
  const isUnmarked = ({ mark, text }: WrittenPeriod & DateCell): boolean =>
    mark === 'parted' || mark === 'joined' || /^\d{4}\W?S[12]$/i.test(text);
  if (WEEK_HEADER.test(header) || MONTH_HEADER.test(header) || !cells.every(isUnmarked)) return;
  const numbers = new Set(cells.map(({ number }) => number));
  const most = Math.max(...numbers);
  const repeats = numbers.size === most && cells.length > most;
  const areSeasons = cells.length > 1 && cells.every(({ year, number }) => number === (year + 1) % 100);
  const byNumbers = areSeasons ? 'yearly' : repeats ? { 2: 'half-yearly', 4: 'quarterly' }[most] : undefined;
  const period = byNumbers ?? (most <= 4 ? longPeriodIn([header]) : undefined);
  if (period) throw tooLong(period, `line ${cells[0].line} has ${quote(cells[0].text)}`);
}

/** What a column of weeks or months holds, from its cells and its name. It is `isAssumed` where only custom says. */
export function periodOf(
  cells: readonly (WrittenPeriod & DateCell)[],
  column: string,
): { period: Period; isAssumed: boolean } {
  const header = wordsOf(column).join(' ');
  refuseLong(cells, header);
  if (areMonths(cells, header)) return { period: 'month', isAssumed: false };
  if (/\biso/.test(header)) return { period: 'iso-week', isAssumed: false };
  if (/mmwr|cdc/.test(header)) return { period: 'mmwr-week', isAssumed: false };
  const [{ mark, text, firstWeekday }] = cells;
  if (firstWeekday !== undefined) return { period: firstWeekday ? 'iso-week' : 'mmwr-week', isAssumed: false };
  const isIsoSpelling = /\dW|-W\d/.test(text);
  const isAmerican = /epi|\bse\b/.test(header) || (mark === 'joined' && !/woche|\bkw\b|semaine|settimana/.test(header));
  const usual = isAmerican && !isIsoSpelling ? 'mmwr-week' : 'iso-week';
  // The calendars differ in which years have a 53rd week. One label may be wrong, so it proves nothing against custom.
  const possible = (['iso-week', 'mmwr-week'] as const).filter((weeks) =>
    cells.every((cell) => !Number.isNaN(lastDayOf(cell, weeks))),
  );
  if (possible.length === 1) return { period: possible[0], isAssumed: possible[0] !== usual && isAmerican };
  return { period: usual, isAssumed: !isIsoSpelling || /epi/.test(header) };
}
