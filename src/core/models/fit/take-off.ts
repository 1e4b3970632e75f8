import { type Day, toDate } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import { whole } from '../../../base/text.js';
import type { Count } from '../../series/counts.js';
import type { Driver } from '../../series/names.js';
import { weekEnding } from '../../series/weeks.js';

/** Growth is sustained once a week has this many cases, and they rise by this factor in each of two weeks. */
const SUSTAINED = { cases: 20, factor: Math.SQRT2 };
/** More cases than this before the growth, or than this share of the people, are an earlier wave. */
const EARLIER_WAVE = { cases: 200, share: 1e-4 };
/** A feed whose first week has this many cases has missed the beginning, unless they still double in a week. */
const UNDER_WAY = 100;

/** A week is compared with the one that ends this many days later. */
const LOOK_AHEAD = 14;

/**
 * The first day of sustained growth, or why there is none, with the last day of cases that this depends on. With no
 * such day, the growth may be yet to come.
 */
export type Growth = { start: Day; judgedTo: Day } | { reason: string; judgedTo?: Day };

/** Finds where an epidemic took off, after any imported cases that led to nothing. */
export function findGrowth(cases: readonly Count[], population: number, name: Driver): Growth {
  const first = cases.length ? cases[0].day - Math.max(cases[0].days - 1, 0) : 0;
  const daily = new Float64Array(cases.length ? cases[cases.length - 1].day - first + 1 : 0);
  for (const { day, value, days } of cases)
    daily.fill(Math.max(value, 0) / days, day - first - days + 1, day - first + 1);
  const week = (end: number): number => weekEnding((i) => daily[i], end, 0).total;
  const isSustained = (end: number): boolean => {
    const later = Math.min(LOOK_AHEAD, daily.length - 1 - end);
    return (
      week(end) >= SUSTAINED.cases && later >= 5 && week(end + later) >= week(end) * SUSTAINED.factor ** (later / 7)
    );
  };
  const most = Math.max(EARLIER_WAVE.cases, EARLIER_WAVE.share * population);
  let before = cases[0]?.days === 0 ? cases[0].value : 0;
  const firstWeek = daily.length > 6 ? week(6) : 0;
  if (before > most || firstWeek > most * 5 || (firstWeek > UNDER_WAY && daily.length > 13 && week(13) < 2 * firstWeek))
    return {
      reason: `The feed begins in the middle of an epidemic, with ${whole(before + firstWeek)} ${name} by the end of its first week.`,
      judgedTo: first + Math.min(daily.length - 1, 13),
    };
  for (let end = 0; end < daily.length; end++) {
    before += daily[end - 7] ?? 0;
    if (before > most)
      return {
        reason: `${whole(before)} ${name} had been reported by ${toDate(first + end - 7)} with no sustained growth, so there is no natural phase.`,
        judgedTo: first + end - 1 + LOOK_AHEAD,
      };
    if (end < Math.min(6, daily.length - 6) || !isSustained(end)) continue;
    let from = end;
    while (from > Math.max(end - 14, 0) && week(from - 1) >= week(end) / 4) from--;
    return {
      start: first + (range(Math.max(from - 3, 0), end).find((day) => daily[day] > 0) ?? from),
      judgedTo: first + end + LOOK_AHEAD,
    };
  }
  return { reason: `${SUSTAINED.cases} ${name} in a week that go on to grow` };
}
