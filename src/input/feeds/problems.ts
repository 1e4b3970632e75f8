import { EpirefitError } from '../../base/errors.js';

/** The remedy for a file that is broken as published. */
export const AWAIT_FIX = 'Use a corrected release.';

export function problemAt(line: number, cause: string, remedy: string): EpirefitError {
  return new EpirefitError('data', `Line ${line}: ${cause}`, remedy);
}

/** The remedy for an ambiguous file: the feed setting that settles it, and the flag of the same name. */
export function settleWith(setting: string, values: string): string {
  const flag = setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  return `Set the feed's "${setting}" (or --${flag}) to ${values}.`;
}
