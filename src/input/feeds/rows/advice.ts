import type { IsoDate } from '../../../base/dates.js';
import type { EpirefitError } from '../../../base/errors.js';
import { quote } from '../../../base/text.js';
import { isWholeDate } from '../cells/dates.js';
import { kindOfDivision } from '../header/divisions.js';
import { IF_LINE_LIST, problemAt, someOf } from '../problems.js';
import type { Duplicates } from './duplicates.js';

// What to tell the reader of a file with several rows for one date. Only advice that can give the right number is given.

type Differing = Duplicates['columns'][number];

export function flagText(text: string): string {
  return /^[\w=+.-]+$/.test(text) ? text : quote(text);
}

function holdsDates({ values }: Differing): boolean {
  return values.every((value) => !/^\d{1,6}$/.test(value) && isWholeDate(value));
}

/** Of two columns of dates, the earlier is when the events were, and the later is when they were reported. */
function adviceOnDates({ name, values }: Differing, dateColumn: string, date: IsoDate, areRevisions: boolean): string {
  const isEarlier =
    values.every((value) => /^\d{4}-\d\d-\d\d/.test(value)) && values.some((value) => value < date) && !areRevisions;
  const versions = isEarlier
    ? `--column ${flagText(`date=${name}`)} --column ${flagText(`version=${dateColumn}`)}`
    : `--column ${flagText(`version=${name}`)}`;
  const restates = `name the column of versions in the feed's "columns.version" (or ${versions}).`;
  return areRevisions
    ? `Each row seems to restate the count as of a later date, so ${restates}`
    : `If each row restates a count as of a later date, ${restates} If each holds only further events, set "sumOver" (or --sum-over ${flagText(name)}).`;
}

/** The refusal of rows that are versions of a count, parts of it, or different things. */
export function undecidedDuplicates(
  line: number,
  date: IsoDate,
  { columns, areRevisions }: Duplicates,
  dateColumn: string,
): EpirefitError {
  const shown = columns.slice(0, 8);
  const cause = `several rows are dated ${date}. They differ in ${shown.map(({ name, values }) => `${quote(name)} (${someOf(values, 8)})`).join(' and ')}.`;
  const dated = shown.find(holdsDates);
  if (dated && shown.length === 1) return problemAt(line, cause, adviceOnDates(dated, dateColumn, date, areRevisions));
  const whole = shown.find(({ name, values }) => kindOfDivision(name, values));
  const { name, values } = whole ?? shown[0];
  const kind = whole && kindOfDivision(name, values);
  // Only the newest version is right, and its rows usually come last.
  const example = flagText(
    `${name}=${kind === 'versions' ? values.toSorted((a, b) => a.localeCompare(b, 'en', { numeric: true })).at(-1) : values[0]}`,
  );
  const keep = `Keep some with the feed's "where" (or --where ${example})`;
  if (dated)
    return problemAt(
      line,
      cause,
      `First settle ${quote(dated.name)}. ${adviceOnDates(dated, dateColumn, date, Boolean(kindOfDivision(dated.name, [])))}`,
    );
  if (kind) return problemAt(line, cause, `${keep}. Those under ${quote(name)} are ${kind}, and cannot be added up.`);
  return problemAt(
    line,
    cause,
    [
      `${keep},`,
      `or add them up with "sumOver" (or ${shown.map((one) => `--sum-over ${flagText(one.name)}`).join(' ')}).`,
      'If they are places, set "columns.place" (or --column place=NAME).',
      IF_LINE_LIST,
    ].join(' '),
  );
}
