import type { Day } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import type { Count, Curve } from './counts.js';
import { onTheirDates } from './counts.js';

/** The known days among seven. */
export interface Week {
  end: Day;
  total: number;
  /** How many days are known, and the mean of those days. */
  days: number;
  middle: Day;
}

/** The one way in which days make a week. `daily` is NaN on a day that is unknown, and no day before `from` counts. */
export function weekEnding(daily: Curve, end: Day, from: Day = -Infinity): Week {
  let [total, days, offsets] = [0, 0, 0];
  for (let day = Math.max(end - 6, from); day <= end; day++) {
    const value = daily(day);
    if (Number.isNaN(value)) continue;
    total += value;
    offsets += end - day;
    days++;
  }
  return { end, total, days, middle: end - offsets / days };
}

/** The weeks from one day to another, oldest first. They are counted back from `to`, so the first may be short. */
export function weeksOf(daily: Curve, from: Day, to: Day): Week[] {
  return range(-Math.floor((to - from) / 7), 0).map((back) => weekEnding(daily, to + 7 * back, from));
}

/** A week's total; NaN unless all of its days are known. */
export function wholeTotal({ total, days }: Week): number {
  return days === 7 ? total : NaN;
}

/** The reported total of the week that ends on `end`; undefined while it is incomplete, or if corrections made it negative. */
export function weekOutcome(counts: readonly Count[], end: Day): number | undefined {
  const { total, days } = weekEnding(onTheirDates(counts), end);
  const isOver = counts.length > 0 && counts[counts.length - 1].day >= end;
  return isOver && days && total >= 0 ? total : undefined;
}
