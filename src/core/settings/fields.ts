import { z } from 'zod';
import { isIsoDate } from '../../base/dates.js';
import { zoneName } from '../../base/time-zones.js';

export const date = z.string().refine(isIsoDate, 'expected a date written YYYY-MM-DD');
export const share = z.number().min(0).max(1, 'expected a share from 0 to 1, such as 0.4 for 40%');
/** A rate per day. */
export const rate = z.number().min(0).max(10);
export const positiveRate = z.number().positive().max(10);

export const period = z
  .strictObject({ from: date, to: date })
  .refine(({ from, to }) => from <= to, { error: '"from" is after "to"' });

export const datesOrPeriods = z.array(
  z.union([date, period], { error: 'expected a date written YYYY-MM-DD, or {from, to}' }),
);

const COUNTRY = /^([A-Z]{2})(-[A-Z\d]{1,3})?$/;

/** An ISO 3166 code, which may go on to a subdivision. */
export const country = z
  .string()
  .overwrite((code) => code.trim().toUpperCase().replace(/^UK\b/, 'GB'))
  .refine(
    (code) =>
      COUNTRY.test(code) && new Intl.DisplayNames('en', { type: 'region', fallback: 'none' }).of(code.slice(0, 2)),
    'expected an ISO 3166 code such as BR, or DE-BY for a state',
  );

export const timeZone = z
  .string()
  .overwrite((zone) => zoneName(zone) ?? zone)
  .refine(
    (zone) => zoneName(zone) !== undefined,
    'expected an IANA time zone such as America/Sao_Paulo, since an abbreviation may mean several',
  );

/** One number for both ages, `{young, elder}`, or `[young, elder]`. */
export function byAge(value: z.ZodNumber): z.ZodType<ByAge, number | ByAge | { young: number; elder: number }> {
  return z
    .union([value, z.strictObject({ young: value, elder: value }), z.tuple([value, value]).readonly()], {
      error: 'expected a number within its range, or {young, elder}',
    })
    .transform((given): ByAge => {
      if (typeof given === 'number') return [given, given];
      return 'young' in given ? [given.young, given.elder] : given;
    });
}

/** A list whose dates must rise, because windows and stage names go by position. */
export function dated<T extends z.ZodType<{ date: string }>>(item: T): z.ZodDefault<z.ZodArray<T>> {
  return z
    .array(item)
    .refine(
      (items) => items.every((one, i) => i === 0 || items[i - 1].date < one.date),
      'list these oldest first, one to a date',
    )
    .default(() => []);
}

/** A value for people under 60, and one for people of 60 or more. */
export type ByAge = readonly [young: number, elder: number];
