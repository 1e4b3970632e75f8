import type { Day } from '../../base/dates.js';
import { toDate, weekday } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import type { DataWarning } from './counts.js';
import type { Flow } from './names.js';
import type { Treated } from './treat.js';
import { isWeekly } from './treat.js';

export interface Holiday {
  day: Day;
  name: string;
}

/** Reports catch up for this many working days after a holiday. */
const CATCH_UP_DAYS = 2;

/** A holiday, the weekend that it bridges, and its catch-up. */
export interface Break {
  from: Day;
  to: Day;
  names: string[];
}

/** Oldest first. Breaks that touch are one. */
export function breaksOf(holidays: readonly Holiday[]): Break[] {
  const breaks: Break[] = [];
  for (const { day, name } of holidays.toSorted((a, b) => a.day - b.day)) {
    let to = day;
    for (let worked = 0; worked < CATCH_UP_DAYS; ) if (weekday(++to) % 6) worked++;
    const last = breaks.at(-1);
    if (last && day <= last.to + 1) Object.assign(last, { to, names: [...new Set([...last.names, name])] });
    else breaks.push({ from: day, to, names: [name] });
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

/** How far a break's reports may be off, on the log scale. */
const BREAK_DOUBT = 0.25;

export function withBreaksDoubted(series: Treated, isBreak: (day: Day) => boolean): Treated {
  return {
    ...series,
    doubt: series.doubt.map((own, i) => (isBreak(series.firstDay + i) ? Math.hypot(own, BREAK_DOUBT) : own)),
  };
}

/** A fit needs some recent days, however many holidays there are. */
const LONGEST_BREAK = 16;

/** The series without the days of its breaks. Weekly reports are kept: a break is most often caught up within them. */
export function withoutBreaks(series: Treated, isBreak: (day: Day) => boolean): Treated {
  if (isWeekly(series)) return series;
  const { firstDay } = series;
  const reported = series.reported.map((came, i) => (isBreak(firstDay + i) ? 0 : came));
  const lastReport = firstDay + reported.lastIndexOf(1);
  if (lastReport < Math.max(series.lastReport - LONGEST_BREAK, firstDay + LONGEST_BREAK)) return series;
  const daily = series.daily.map((count, i) => (isBreak(firstDay + i) || firstDay + i > lastReport ? NaN : count));
  return { ...series, daily, reported, lastReport };
}
