import { type Day, toDate } from '../../base/dates.js';
import { isLineList, isOpenEnded } from '../region/feeds.js';
import type { Region } from '../region/region.js';
import type { Count, DataWarning, Observations } from '../series/counts.js';
import { SERIES, type SeriesName } from '../series/names.js';
import { stepOf } from '../series/step.js';
import { abruptStop, GRACE_DAYS, HABIT_DAYS, longestPause, VOUCH, vouchedTo } from './clean/silence.js';

/** By Poisson's law, a gap in which so many days should have had a case comes once in twenty times. */
const MISSED_DAYS_OF_CASES = 3;

function stale(series: SeriesName, day: Day, message: string): DataWarning[] {
  return [{ kind: 'stale', series, date: toDate(day), message }];
}

/** A line list ends with its last case. Where those are rare, a gap is no sign that it has stopped. */
function isUsualGap(counts: readonly Count[], days: number): boolean {
  const last = counts[counts.length - 1].day;
  const recent = counts.filter(({ day }) => day > last - HABIT_DAYS);
  const daysWithCases = recent.filter(({ value }) => value > 0).length;
  return (daysWithCases / HABIT_DAYS) * days < MISSED_DAYS_OF_CASES;
}

function stopped(region: Region, series: SeriesName, counts: readonly Count[], today: Day): DataWarning[] {
  const last = counts[counts.length - 1].day;
  const mayEnd = isOpenEnded(region, series);
  if (mayEnd && !abruptStop(region, counts, today)) return [];
  const days = today - Math.max(last, mayEnd ? vouchedTo(region, today) : last);
  if (isLineList(region, series) && isUsualGap(counts, days)) return [];
  // A period's count is published up to a period after its end.
  const lag = stepOf(counts) === 'day' ? 0 : counts[counts.length - 1].days;
  if (days <= longestPause(counts.map(({ day }) => day)) + lag + GRACE_DAYS) return [];
  return stale(
    series,
    last,
    `The feed has stopped: its last ${series === 'levels' ? 'value' : `${series} figure`} is for ${toDate(last)}, ${today - last} days before ${toDate(today)}.${mayEnd ? ` ${VOUCH}` : ''}`,
  );
}

/** Warns of each series whose reports have stopped by `today`. */
export function staleness(region: Region, observations: Observations, today: Day): DataWarning[] {
  return SERIES.filter((series) => observations[series].length).flatMap((series) =>
    stopped(region, series, observations[series], today),
  );
}
