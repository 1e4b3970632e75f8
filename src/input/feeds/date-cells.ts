import { type Day, weekday } from '../../base/dates.js';
import { fold, quote } from '../../base/text.js';
import type { ReadOptions } from '../../core/region/feed-schema.js';
import { AWAIT_FIX, problemAt, settleWith } from './problems.js';

/** A date as written. With `swappable`, day and month are merely the first and second number. */
export interface WrittenDate {
  year?: number;
  month: number;
  day: number;
  weekday?: number;
  swappable?: boolean;
}

export interface DateCell extends WrittenDate {
  text: string;
  line: number;
}

// English, Portuguese and Spanish. A word matches a name that it abbreviates to three letters or more.
const MONTHS = [
  'january janeiro enero',
  'february fevereiro febrero',
  'march marco marzo',
  'april abril',
  'may maio mayo',
  'june junho junio',
  'july julho julio',
  'august agosto',
  'september setembro septiembre',
  'october outubro octubre',
  'november novembro noviembre',
  'december dezembro diciembre',
];
const WEEKDAYS = [
  'sunday domingo',
  'monday segunda lunes',
  'tuesday terca martes',
  'wednesday quarta miercoles',
  'thursday quinta jueves',
  'friday sexta viernes',
  'saturday sabado',
];
const FILLERS = new Set(['de', 'del', 'of', 'feira', 'st', 'nd', 'rd', 'th', 'o']);
const TIME = /[T ,]+\d{1,2}:\d{2}(:\d{2}([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(Z|UTC|GMT|[+-]\d{2}(:?\d{2})?)?$/i;
const EXCEL_EPOCH = -25_569;

function indexIn(names: readonly string[], word: string): number {
  return word.length < 3 ? -1 : names.findIndex((all) => all.split(' ').some((name) => name.startsWith(word)));
}

function dayOf(year: number, month: number, day: number): Day {
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() / 86_400_000 : NaN;
}

function written(day: Day): WrittenDate {
  const date = new Date(day * 86_400_000);
  return { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

function compactDate(text: string): WrittenDate | undefined {
  const digits = /^((?:19|20)\d\d)(\d\d)(\d\d)$/.exec(text);
  if (digits) return { year: Number(digits[1]), month: Number(digits[2]), day: Number(digits[3]) };
  // A spreadsheet's serial number, from 1982 to 2064.
  if (/^[3-5]\d{4}([.,]0+)?$/.test(text)) return written(Number.parseInt(text, 10) + EXCEL_EPOCH);
  const week = /^(\d{4})-?W(\d\d)$/i.exec(text);
  if (!week) return undefined;
  const january4 = dayOf(Number(week[1]), 1, 4);
  return written(january4 - ((weekday(january4) + 6) % 7) + 7 * Number(week[2]) - 1);
}

/** Reads any usual spelling of a date; undefined if the text is not one. An ISO week gives its Sunday. */
export function parseDateCell(cell: string): WrittenDate | undefined {
  if (cell.length > 60) return undefined;
  const text = cell.replace(TIME, '').replace(/^'/, '');
  const compact = compactDate(text);
  if (compact) return compact;

  const numbers: string[] = [];
  let month: number | undefined;
  let named: number | undefined;
  // From the right, so that in "mar, 10 mar" the month is the second and Spanish Tuesday the first.
  for (const token of (fold(text).match(/\d+|\D+/g) ?? []).flatMap((part) => part.split(' ')).reverse()) {
    if (/^\d/.test(token)) numbers.unshift(token);
    else if (month === undefined && indexIn(MONTHS, token) >= 0) month = indexIn(MONTHS, token) + 1;
    else if (indexIn(WEEKDAYS, token) >= 0) named = indexIn(WEEKDAYS, token);
    else if (token && !FILLERS.has(token)) return undefined;
  }
  const yearFirst = numbers[0]?.length === 4;
  const needed = month === undefined ? 2 : 1;
  const yearText = yearFirst ? numbers.shift() : numbers.length > needed ? numbers.pop() : undefined;
  if (
    numbers.length !== needed ||
    numbers.some((one) => one.length > 2) ||
    ![undefined, 2, 4].includes(yearText?.length)
  )
    return undefined;
  const year = yearText === undefined ? undefined : Number(yearText) + (yearText.length === 2 ? 2000 : 0);
  const [first, second] = numbers.map(Number);
  if (month !== undefined) return { year, month, day: first, weekday: named };
  if (yearFirst) return { year, month: first, day: second, weekday: named };
  return { year, day: first, month: second, weekday: named, swappable: true };
}

function monthComesFirst(
  cells: readonly DateCell[],
  set: ReadOptions['dateOrder'],
  usual: ReadOptions['dateOrder'],
): boolean {
  if (set) return set === 'mdy';
  const unsure = cells.filter((cell) => cell.swappable && cell.day !== cell.month);
  const dayFirst = unsure.find((cell) => cell.day > 12);
  const monthFirst = unsure.find((cell) => cell.month > 12);
  if (dayFirst && monthFirst) {
    throw problemAt(
      monthFirst.line,
      `${quote(monthFirst.text)} has the month first, but ${quote(dayFirst.text)} on line ${dayFirst.line} has the day first.`,
      AWAIT_FIX,
    );
  }
  if (dayFirst || monthFirst || !unsure.length) return Boolean(monthFirst);
  if (usual) return usual === 'mdy';
  throw problemAt(
    unsure[0].line,
    `${quote(unsure[0].text)} is ambiguous: every date fits both DD/MM and MM/DD.`,
    settleWith('dateOrder', 'dmy or mdy'),
  );
}

/** For dates with no year, in the file's order: the years since the earliest, counting each turn of the year. */
function yearsSinceFirst(dates: readonly WrittenDate[]): number[] {
  for (const direction of [1, -1]) {
    let year = 0;
    let inOrder = true;
    const years = dates.map(({ month, day }, i) => {
      const step = i ? direction * (31 * (month - dates[i - 1].month) + day - dates[i - 1].day) : 0;
      if (step < -300) year += direction;
      else if (step < 0) inOrder = false;
      return year;
    });
    if (inOrder) return years.map((one) => one - Math.min(year, 0));
  }
  return dates.map(() => 0);
}

/** Settles the order of day and month, and any missing year, from all of a file's distinct dates. */
export function resolveDates(
  cells: readonly DateCell[],
  set: ReadOptions,
  usual: Pick<ReadOptions, 'dateOrder' | 'year'>,
): Day[] {
  const swap = monthComesFirst(cells, set.dateOrder, usual.dateOrder);
  const dates = cells.map((cell) => (swap && cell.swappable ? { ...cell, day: cell.month, month: cell.day } : cell));
  const firstYear = set.year ?? usual.year;
  const offsets = yearsSinceFirst(dates);
  return dates.map(({ year, month, day, weekday: named, text, line }, i) => {
    let found: Day | undefined;
    if (year !== undefined) found = year >= 1900 && year <= 2200 ? dayOf(year, month, day) : NaN;
    else if (firstYear === undefined)
      throw problemAt(line, `${quote(text)} has no year.`, settleWith('year', 'that of the earliest date'));
    else if (named === undefined) found = dayOf(firstYear + offsets[i], month, day);
    // A date falls on a given weekday at most once in five years.
    else
      found = [0, 1, 2, 3, 4]
        .map((later) => dayOf(firstYear + later, month, day))
        .find((one) => weekday(one) === named);
    if (found === undefined || Number.isNaN(found))
      throw problemAt(
        line,
        `${quote(text)} is not a real date.`,
        `Check "dateOrder" and "year", or use a corrected release.`,
      );
    return found;
  });
}
