import type Holidays from 'date-holidays';
import { MS_PER_DAY, toDate, toDay, weekday } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import type { Holiday } from '../../core/data/clean/holidays.js';
import { daysOfEntry } from '../../core/region/edits.js';
import type { Region } from '../../core/region/region.js';
import type { DataWarning, Observations } from '../../core/series/counts.js';
import { driverOf } from '../../core/series/counts.js';
import { HORIZON_DAYS } from '../../core/series/horizon.js';
import { refuseEndlessHolidays } from '../../core/settings/sizes.js';

/** The kinds of day on which offices and laboratories close. */
const CLOSED = ['public', 'bank'];
const SUNDAY = 0;

const calendars = new Map<string, Holidays | undefined>();
const years = new Map<string, Holiday[]>();

/** Undefined where the library has none. It is large, so it is loaded only for a region that names a country. */
async function calendarOf(code: string): Promise<Holidays | undefined> {
  if (!calendars.has(code)) {
    const calendar = new (await import('date-holidays')).default();
    const [country, state] = code.split('-');
    const isKnown = country in calendar.getCountries() && (!state || state in (calendar.getStates(country) ?? {}));
    if (isKnown) calendar.init(country, state);
    calendars.set(code, isKnown ? calendar : undefined);
  }
  return calendars.get(code);
}

function holidaysIn(calendar: Holidays, code: string, year: number): Holiday[] {
  const key = `${code} ${year}`;
  const own =
    years.get(key) ??
    calendar
      .getHolidays(year, 'en')
      .filter(({ type }) => CLOSED.includes(type))
      .flatMap(({ date, start, end, name }) =>
        range(1, Math.max(Math.round((end.getTime() - start.getTime()) / MS_PER_DAY), 1)).map((nth) => ({
          day: toDay(date.slice(0, 10)) + nth - 1,
          name,
        })),
      )
      // Offices are closed then anyway.
      .filter(({ day }) => weekday(day) !== SUNDAY);
  years.set(key, own);
  return own;
}

/** The holidays of a region's country, and its own, over the years of its data. */
export async function holidaysOf(
  { name, country, holidays: local = [] }: Region,
  observations: Observations,
): Promise<{ holidays: Holiday[]; warnings: DataWarning[] }> {
  refuseEndlessHolidays(local, name);
  const holidays = local
    .map(daysOfEntry)
    .flatMap(({ from, to }) => range(from, to))
    .map((day) => ({ day, name: 'a local holiday' }));
  const counts = observations[driverOf(observations)];
  if (!country || !counts.length) return { holidays, warnings: [] };
  const calendar = await calendarOf(country);
  if (!calendar) {
    const message = `No calendar is known for ${country}, so its holidays are not discounted. Check "country", or list them under "holidays".`;
    return { holidays, warnings: [{ kind: 'holiday', series: null, date: null, message }] };
  }
  const [first, last] = [counts[0].day, counts[counts.length - 1].day + HORIZON_DAYS].map((day) =>
    Number(toDate(day).slice(0, 4)),
  );
  return {
    holidays: [...range(first, last).flatMap((year) => holidaysIn(calendar, country, year)), ...holidays],
    warnings: [],
  };
}
