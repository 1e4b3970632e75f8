import { type Day, isIsoDate, toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { sum } from '../../base/numbers.js';
import { quote, whole } from '../../base/text.js';

// Limits on settings that are valid, but would take minutes or hours to compute with. They are no part of the schema,
// since a stored region must open whatever its size.

/** Of actions in a plan, dates in `exclude`, and the like. */
export const MAX_LIST_ENTRIES = 1000;
export const MAX_HOLIDAYS = 10_000;
/** From a region's `start` to its first count. */
export const MAX_LEAD_YEARS = 20;

function longListIn(value: unknown, path: readonly string[]): string | undefined {
  // Rows are chosen by a set of values, however many.
  if (typeof value !== 'object' || value === null || path.at(-1) === 'where') return undefined;
  if (Array.isArray(value) && value.length > MAX_LIST_ENTRIES)
    return `${quote(path.join('.'))} has ${whole(value.length)} entries`;
  for (const [key, child] of Object.entries(value)) {
    const found = longListIn(child, [...path, key]);
    if (found) return found;
  }
  return undefined;
}

/** Refuses a list that is too long, anywhere in some settings that have yet to be validated. */
export function refuseLongLists(settings: object, where: string): void {
  const found = longListIn(settings, []);
  if (found)
    throw new EpirefitError(
      'settings',
      `${where}: ${found}, and a list may have ${whole(MAX_LIST_ENTRIES)}.`,
      'Shorten it: a period can stand for its dates, and a "rate" for a series of like actions.',
    );
}

/** Refuses too many days of holiday. What is no period counts as one day, and is the schema's to judge. */
export function refuseEndlessHolidays(holidays: unknown, where: string): void {
  const lengthOf = (one: { from?: unknown; to?: unknown } | null): number => {
    const [from, to] = [String(one?.from), String(one?.to)];
    return isIsoDate(from) && isIsoDate(to) ? toDay(to) - toDay(from) + 1 : 1;
  };
  const days = Array.isArray(holidays) ? sum(holidays.map(lengthOf)) : 0;
  if (days > MAX_HOLIDAYS)
    throw new EpirefitError(
      'settings',
      `${where}: "holidays" cover ${whole(days)} days, and may cover ${whole(MAX_HOLIDAYS)}.`,
      'Check the year of each "to".',
    );
}

export function refuseDistantStart(start: string | undefined, firstCount: Day): void {
  if (start && firstCount - toDay(start) > 365.25 * MAX_LEAD_YEARS)
    throw new EpirefitError(
      'settings',
      `"start" is ${start}, more than ${MAX_LEAD_YEARS} years before the first count, on ${toDate(firstCount)}.`,
      'Check its year, or leave it out.',
    );
}
