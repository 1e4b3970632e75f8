import type { Day } from '../../../base/dates.js';
import { toDate, weekday } from '../../../base/dates.js';
import { range, significant } from '../../../base/numbers.js';
import type { DataWarning } from '../../series/counts.js';
import { hasRate, logErrorUnit } from '../../series/points.js';
import type { SeriesData } from '../../series/series.js';
import { type Draft, mark } from './draft.js';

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

/** A break is told of for this long after its end. */
const RECENT_DAYS = 14;

/** Of the breaks that have lately disturbed a daily series. */
export function holidayWarnings(all: readonly Holiday[], { name, step }: SeriesData, asOf: Day): DataWarning[] {
  const recent = step === 'day' ? breaksOf(all).filter(({ from, to }) => from <= asOf && to > asOf - RECENT_DAYS) : [];
  return recent.map(({ from, to, names }) => ({
    kind: 'holiday',
    series: name,
    date: toDate(from),
    message: `Reports from ${toDate(from)} to ${toDate(to)} are disturbed by ${names.join(', ')} and the catch-up, so the fit and the flags discount them.`,
  }));
}

/** Gives the days of a break the error that its reports have. A week's count has mostly caught up within it. */
export function holidays({ points, isHoliday }: Draft): void {
  if (!isHoliday) return;
  for (const point of points) {
    if (!hasRate(point) || point.days >= 7 || !isHoliday(point.end)) continue;
    point.sd = significant(Math.hypot(point.sd, HOLIDAY.extraSd * logErrorUnit(point.value, point.days)), 4);
    if (!point.finding) mark(point, point.status, 'holiday', 'a holiday disturbs the reports, so they count for less');
  }
}
