import { dateIn, type IsoDate } from './dates.js';
import { EpirefitError } from './errors.js';

/** Where each date begins first. */
const EARLIEST_ZONE = 'Pacific/Kiritimati';

export function today(timeZone: string): IsoDate {
  return dateIn(timeZone, new Date());
}

/** Refuses a date that has not begun in a time zone or, with none, anywhere. */
export function refuseFuture(date: IsoDate | undefined, timeZone?: string): void {
  if (date !== undefined && date > today(timeZone ?? EARLIEST_ZONE))
    throw new EpirefitError(
      'settings',
      `${date} is in the future.`,
      `Give a date no later than ${today(timeZone ?? 'UTC')}.`,
    );
}
