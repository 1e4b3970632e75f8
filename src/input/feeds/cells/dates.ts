import type { Day } from '../../../base/dates.js';
import { fold } from '../../../base/text.js';

/** With `swappable`, day and month are merely the first and second number. */
export interface WrittenDay {
  form: 'day';
  year?: number;
  month: number;
  day: number;
  weekday?: number;
  swappable?: boolean;
  /** Of a time with a zone that is not its own midnight: the minutes after the written day's midnight in UTC. */
  minutes?: number;
}

/** A week or a month. Written 2024-04 (`parted`) or 202404 (`joined`), it could be either. */
export interface WrittenPeriod {
  form: 'period';
  year: number;
  number: number;
  mark: 'week' | 'month' | 'parted' | 'joined';
  /** The weekday on which its weeks begin, where it names one, as DHIS2's 2024SunW4 does. */
  firstWeekday?: number;
  /** `year` is the first of a season's two, and the week may lie in either. */
  isOfSeason?: boolean;
}

/** A date as written. */
export type WrittenDate = WrittenDay | WrittenPeriod | { form: 'instant'; milliseconds: number };

export type DateCell = WrittenDate & {
  text: string;
  line: number;
  /** What the same row has in a column of week numbers. */
  weekLabel?: string;
};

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
const TIME =
  /[T ,]+(?<hour>\d{1,2}):(?<minute>\d{2})(:\d{2}([.,]\d+)?)?\s*(?<half>[ap]\.?m\.?)?\s*(?<zone>Z|UTC|GMT|(?<sign>[+-])(?<hours>\d{2})(:?(?<minutes>\d{2}))?)?$/i;
const EXCEL_EPOCH = -25_569;

function indexIn(names: readonly string[], word: string): number {
  return word.length < 3 ? -1 : names.findIndex((all) => all.split(' ').some((name) => name.startsWith(word)));
}

/** NaN if there is no such day. */
export function calendarDay(year: number, month: number, day: number): Day {
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() / 86_400_000 : NaN;
}

export function written(day: Day): WrittenDay & { year: number } {
  const date = new Date(day * 86_400_000);
  return { form: 'day', year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

/** A date that is one number. */
function numericDate(text: string): WrittenDate | undefined {
  // With the hour, the minute and the second, or without.
  const digits = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:\d\d){0,3}$/.exec(text);
  if (digits) return { form: 'day', year: Number(digits[1]), month: Number(digits[2]), day: Number(digits[3]) };
  const joined = /^((?:19|20)\d\d)([0-5]\d)(\.0)?$/.exec(text);
  if (joined) return { form: 'period', year: Number(joined[1]), number: Number(joined[2]), mark: 'joined' };
  // A spreadsheet's serial number, from 1982 to 2064.
  if (/^[3-5]\d{4}([.,]0+)?$/.test(text)) return written(Number.parseInt(text, 10) + EXCEL_EPOCH);
  // Seconds or milliseconds since 1970, from 1979 to 2099.
  const since = Number(/^(?:\/Date\()?(\d{9,13}(?:\.\d+)?|\d\.\d{7,}e\+?\d\d?)(?:\)\/)?$/i.exec(text)?.[1]);
  const milliseconds = [since, 1000 * since].find((one) => one > 3e11 && one < 4.1e12);
  return milliseconds ? { form: 'instant', milliseconds } : undefined;
}

const WEEK_WORD = '(?:w|wk|week|epi ?week|s|se|sem|semana|kw)';
const YEAR_FIRST = new RegExp(`^(?<year>(?:19|20)\\d\\d)(?: ?(?<word>${WEEK_WORD}|m) ?| )(?<number>\\d\\d?)$`);
const YEAR_LAST = new RegExp(`^(?<word>${WEEK_WORD})? ?(?<number>\\d\\d?) (?:of |de )?(?<year>(?:19|20)\\d\\d)$`);

/** 2024-W04, 2024-04, 2024SunW4, "2023/24 W4", "week 4 of 2024" or "April 2024". */
function periodDate(folded: string): WrittenPeriod | undefined {
  const [, start, end, week] = /^((?:19|20)\d\d) (\d\d|\d{4}) w ?(\d\d?)$/.exec(folded) ?? [];
  if (start && Number(end) % 100 === (Number(start) + 1) % 100)
    return { form: 'period', year: Number(start), number: Number(week), mark: 'week', isOfSeason: true };
  const [, ofYear, first, nth] = /^((?:19|20)\d\d)(sun|wed|thu|sat)w(\d\d?)$/.exec(folded) ?? [];
  if (first)
    return {
      form: 'period',
      year: Number(ofYear),
      number: Number(nth),
      mark: 'week',
      firstWeekday: indexIn(WEEKDAYS, first),
    };
  const { year, word, number } = (YEAR_FIRST.exec(folded) ?? YEAR_LAST.exec(folded))?.groups ?? {};
  if (year) {
    const mark = word ? (word === 'm' ? 'month' : 'week') : 'parted';
    return { form: 'period', year: Number(year), number: Number(number), mark };
  }
  const [digits, name, ...more] = folded
    .split(' ')
    .filter((token) => !FILLERS.has(token))
    .sort();
  const month = indexIn(MONTHS, name ?? '') + 1;
  return month && !more.length && /^\d{4}$/.test(digits)
    ? { form: 'period', year: Number(digits), number: month, mark: 'month' }
    : undefined;
}

/** Reads any usual spelling of a date; undefined if the text is not one.  */
export function parseDateCell(cell: string): WrittenDate | undefined {
  if (cell.length > 60) return undefined;
  const date = withoutTime(cell.replace(TIME, '').replace(/^'/, ''));
  const { hour, minute, half, zone, sign = '+', hours = 0, minutes = 0 } = TIME.exec(cell)?.groups ?? {};
  const clock = 60 * (half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour)) + Number(minute);
  if (date?.form !== 'day' || !zone || !clock) return date;
  return { ...date, minutes: clock - Number(`${sign}1`) * (60 * Number(hours) + Number(minutes)) };
}

function withoutTime(text: string): WrittenDate | undefined {
  const compact = numericDate(text) ?? periodDate(fold(text));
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
  // As in POSIX, a year of two digits is from 1969 to 2068.
  const century = yearText?.length === 2 ? (Number(yearText) < 69 ? 2000 : 1900) : 0;
  const year = yearText === undefined ? undefined : Number(yearText) + century;
  const [first, second] = numbers.map(Number);
  if (month !== undefined) return { form: 'day', year, month, day: first, weekday: named };
  if (yearFirst) return { form: 'day', year, month: first, day: second, weekday: named };
  return { form: 'day', year, day: first, month: second, weekday: named, swappable: true };
}

/** Whether a cell is a date with its year, which an age group such as "10-19" is not. */
export function isWholeDate(cell: string): boolean {
  const date = parseDateCell(cell);
  return date !== undefined && (date.form === 'instant' || date.year !== undefined);
}

/** Whether a cell says that there is no date: it has no digit, says "before" one, or holds what a database puts in place of one. */
export function isNoDate(cell: string): boolean {
  return (
    !/[1-9]/.test(cell) ||
    /\b(before|prior|earlier|until|antes|anterior)\b/i.test(cell) ||
    /^(-?9+|9999\D.*|1899-12-3[01].*|1900-01-01.*|0?1\/0?1\/1900.*|0001-01-01.*)$/.test(cell)
  );
}
