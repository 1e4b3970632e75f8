/** A calendar day, `YYYY-MM-DD`. */
export type IsoDate = string;

/** A calendar day as the number of days since 1970-01-01. */
export type Day = number;

export const MS_PER_DAY = 86_400_000;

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

const clocks = new Map<string, Intl.DateTimeFormat>();

/** Throws a RangeError for an unknown zone. */
export function clockOf(timeZone: string): Intl.DateTimeFormat {
  const clock =
    clocks.get(timeZone) ??
    new Intl.DateTimeFormat('en', {
      timeZone,
      hourCycle: 'h23',
      year: 'numeric',
      month: 'numeric',
      day: 'numeric',
      hour: 'numeric',
      minute: 'numeric',
    });
  clocks.set(timeZone, clock);
  return clock;
}

/** How far a zone's clocks are ahead of UTC at an instant. Both are in milliseconds. */
export function offsetAt(timeZone: string, instant: number): number {
  const { year, month, day, hour, minute } = Object.fromEntries(
    clockOf(timeZone)
      .formatToParts(instant)
      .map(({ type, value }) => [type, Number(value)]),
  );
  return Date.UTC(year, month - 1, day, hour, minute) - 60_000 * Math.floor(instant / 60_000);
}

/** The calendar day that an instant falls on in a time zone. */
export function dateIn(timeZone: string, instant: Date): IsoDate {
  return toDate(Math.floor((instant.getTime() + offsetAt(timeZone, instant.getTime())) / MS_PER_DAY));
}

/** The days from each of a list to the next. */
export function gapsOf(days: readonly Day[]): number[] {
  return days.slice(1).map((day, i) => day - days[i]);
}

/** The last day up to `day` that has the weekday of `like`. */
export function lastWeekdayLike(like: Day, day: Day): Day {
  return day - ((weekday(day) - weekday(like) + 7) % 7);
}

/** A day's calendar month, counted from January 1970. */
export function monthOf(day: Day): number {
  const date = new Date(day * MS_PER_DAY);
  return 12 * (date.getUTCFullYear() - 1970) + date.getUTCMonth();
}

/** The last day of a month, counted from January 1970. */
export function monthEnd(month: number): Day {
  return Date.UTC(1970, month + 1, 0) / MS_PER_DAY;
}
