/** A calendar day, `YYYY-MM-DD`. */
export type IsoDate = string;

/** A calendar day as the number of days since 1970-01-01. */
export type Day = number;

const MS_PER_DAY = 86_400_000;

export function toDay(date: IsoDate): Day {
  return Date.parse(`${date}T00:00:00Z`) / MS_PER_DAY;
}

export function toDate(day: Day): IsoDate {
  return new Date(day * MS_PER_DAY).toISOString().slice(0, 10);
}

export function isIsoDate(text: string): boolean {
  return /^\d{4}-\d{2}-\d{2}$/.test(text) && Number.isFinite(toDay(text)) && toDate(toDay(text)) === text;
}

export function addDays(date: IsoDate, days: number): IsoDate {
  return toDate(toDay(date) + days);
}

/** 0 for Sunday to 6 for Saturday. */
export function weekday(day: Day): number {
  return (((day + 4) % 7) + 7) % 7;
}

/** The first Saturday after `day`. Weeks run from Sunday to Saturday, as in the forecast hubs. */
export function nextSaturday(day: Day): Day {
  return day + 7 - ((weekday(day) + 1) % 7);
}

const formats = new Map<string, Intl.DateTimeFormat>();

/** The calendar day that an instant falls on in a time zone. Throws a RangeError for an unknown zone. */
export function dateIn(timeZone: string, instant: Date): IsoDate {
  let format = formats.get(timeZone);
  if (!format) {
    format = new Intl.DateTimeFormat('en', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' });
    formats.set(timeZone, format);
  }
  const parts = Object.fromEntries(format.formatToParts(instant).map((part) => [part.type, part.value]));
  return `${parts.year}-${parts.month}-${parts.day}`;
}
