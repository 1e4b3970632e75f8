import type { Day } from '../../base/dates.js';
import { toDate, weekday } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import type { DataWarning } from './counts.js';
import type { Flow } from './names.js';
import type { Treated } from './treat.js';

/**
 * Over Christmas and Easter in 18 countries, this cuts the next week's error on the log scale from 0.39 to 0.31. Over the
 * European hub's whole year it gains nothing.
 */
export const HOLIDAY = {
  /** Reports catch up for this many working days after one. */
  catchUpDays: 2,
  /** How far they may be off meanwhile, on the log scale; and the most of that error that is carried into the forecast. */
  extraSd: 0.3,
  carried: 0.15,
} as const;

export interface Holiday {
  day: Day;
  name: string;
}

/** A holiday, any weekend beside it, and its catch-up. */
export interface Break {
  from: Day;
  to: Day;
  names: string[];
}

/** Oldest first. Breaks that touch are one. */
export function breaksOf(holidays: readonly Holiday[]): Break[] {
  const breaks: Break[] = [];
  for (const { day, name } of holidays.toSorted((a, b) => a.day - b.day)) {
    let [from, to] = [day, day];
    while (weekday(from - 1) % 6 === 0) from--;
    for (let worked = 0; worked < HOLIDAY.catchUpDays; ) if (weekday(++to) % 6) worked++;
    const last = breaks.at(-1);
    if (last && from <= last.to + 1) Object.assign(last, { to, names: [...new Set([...last.names, name])] });
    else breaks.push({ from, to, names: [name] });
  }
  return breaks;
}

export function during(breaks: readonly Break[]): (day: Day) => boolean {
  const days = new Set(breaks.flatMap(({ from, to }) => range(from, to)));
  return (day) => days.has(day);
}

export function holidayWarning({ from, to, names }: Break, series: Flow): DataWarning {
  const message = `Reports from ${toDate(from)} to ${toDate(to)} are disturbed by ${names.join(', ')} and the catch-up, so the fit and the flags discount them.`;
  return { kind: 'holiday', series, date: toDate(from), message };
}

export function withHolidaySd(series: Treated, isBreak: (day: Day) => boolean): Treated {
  return {
    ...series,
    extraSd: series.extraSd.map((own, i) => (isBreak(series.firstDay + i) ? Math.hypot(own, HOLIDAY.extraSd) : own)),
  };
}
