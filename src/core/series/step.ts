import { type Day, lastWeekdayLike, monthEnd, monthOf } from '../../base/dates.js';
import type { Count } from './counts.js';

/** The period that each count of a series covers. Months are the calendar's. */
export type TimeStep = 'day' | 'week' | 'month';

export const USUAL_DAYS: Readonly<Record<TimeStep, number>> = { day: 1, week: 7, month: 365.25 / 12 };

function isMonthEnd(day: Day): boolean {
  return monthEnd(monthOf(day)) === day;
}

/** The step of a series, as its last counts have it. One that missed a report covers several steps. */
export function stepOf(counts: readonly Count[]): TimeStep {
  const last = counts.slice(-4).filter(({ days }) => days > 0);
  if (!last.length) return 'day';
  if (last.every(({ day, days }) => days > 7 && isMonthEnd(day) && isMonthEnd(day - days))) return 'month';
  return last.every(({ days }) => days % 7 === 0) ? 'week' : 'day';
}

/** The last day of the period that lies so many steps after the one that ends on `end`, or before it. */
export function stepsAfter(step: TimeStep, end: Day, steps: number): Day {
  return step === 'month' ? monthEnd(monthOf(end) + steps) : end + steps * USUAL_DAYS[step];
}

/** The steps from the end of one period to the end of another. */
export function stepsBetween(step: TimeStep, from: Day, to: Day): number {
  return step === 'month' ? monthOf(to) - monthOf(from) : (to - from) / USUAL_DAYS[step];
}

/** The last day up to `day` that ends a period, where another ends on `like`. */
export function lastPeriodEnd(step: TimeStep, like: Day, day: Day): Day {
  if (step === 'month') return monthEnd(monthOf(day + 1) - 1);
  return step === 'week' ? lastWeekdayLike(like, day) : day;
}

/** The last day up to `day` for which a series can have a count. */
export function lastReportDay(counts: readonly Count[], day: Day): Day {
  return lastPeriodEnd(stepOf(counts), counts.at(-1)?.day ?? day, day);
}
