import { EpirefitError } from '../../base/errors.js';
import { quote } from '../../base/text.js';

/** The remedy for a file that is broken as published. */
export const AWAIT_FIX = 'Use a corrected release.';

/** A file has nothing for the place that was asked for. */
export class Absent extends EpirefitError {
  constructor(cause: string, remedy: string) {
    super('data', cause, remedy);
  }
}

/** Line 0 is a header that is not written as one. In such a file, of JSON or Parquet, each record is a line. */
export function problemAt(line: number, cause: string, remedy: string): EpirefitError {
  return new EpirefitError('data', line ? `Line ${line}: ${cause}` : cause[0].toUpperCase() + cause.slice(1), remedy);
}

/** The remedy for an ambiguous file: the feed setting that settles it, and the flag of the same name. */
export function settleWith(setting: string, values: string): string {
  const flag = setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  return `Set the feed's "${setting}" (or --${flag}) to ${values}.`;
}

export function damaged(what: string): EpirefitError {
  return new EpirefitError('data', `The ${what} is cut off or damaged.`, AWAIT_FIX);
}

/** Runs a library's parser, whose own errors say only that the bytes are not what they should be. */
export async function parsedAs<T>(what: string, parse: () => Promise<T>): Promise<T> {
  try {
    return await parse();
  } catch (error) {
    throw error instanceof EpirefitError ? error : damaged(what);
  }
}

/** The first few texts, quoted. */
export function someOf(texts: Iterable<string>, most = 6): string {
  const all = [...texts];
  return `${all.slice(0, most).map(quote).join(', ')}${all.length > most ? ', …' : ''}`;
}

export const IF_LINE_LIST = 'If each row is one case, set "counts" (or --counts) to rows.';

/** A broken file's error is a result, to be stored; any other is thrown. */
export function asProblem(error: unknown): EpirefitError {
  if (error instanceof EpirefitError && error.kind !== 'unavailable') return error;
  throw error;
}

const FORMULA = 'a formula, never calculated,';

/** The text of a workbook's cell whose formula has no saved value. It reads as no number and no date. */
export function uncalculated(row: number): string {
  return `${FORMULA} in row ${row}`;
}

/** The remedy for a cell that cannot be read. */
export function remedyFor(text: string, otherwise = AWAIT_FIX): string {
  return text.startsWith(FORMULA) || text.startsWith('=')
    ? 'Open the file in a spreadsheet and save it, which calculates its formulas.'
    : otherwise;
}
