import { type Day, toDate } from '../../base/dates.js';
import { sum } from '../../base/numbers.js';
import type { Count, DataWarning, Observations } from './counts.js';
import { isFlow, SERIES, type SeriesName } from './names.js';
import { HIGHEST_LAST_RATE } from './treat.js';
import { isWeeklyCounts } from './weeks.js';

/** Days of grace beyond a feed's own longest recent pause. */
const GRACE_DAYS = 3;
const HABIT_DAYS = 42;
/** Zeros are suspect once this many counts would have been expected in their place. */
const MISSED_COUNTS = 20;
/** Counts a day, before a run of zeros. */
const STOP_RATES = { abrupt: 2, impossible: HIGHEST_LAST_RATE } as const;
/** By Poisson's law, a lull in which so many days should have had a case comes once in twenty times. */
const MISSED_DAYS_OF_CASES = 3;

function longestPause(days: readonly Day[]): number {
  const recent = days.filter((day) => day >= days[days.length - 1] - HABIT_DAYS);
  const pauses = recent
    .slice(1)
    .map((day, i) => day - recent[i])
    .sort((a, b) => b - a);
  // The second longest, so that one outage does not become the usual gap.
  return pauses[1] ?? pauses[0] ?? 1;
}

function stale(series: SeriesName, day: Day, message: string): DataWarning[] {
  return [{ kind: 'stale', series, date: toDate(day), message }];
}

function stopped(series: SeriesName, counts: readonly Count[], today: Day): DataWarning[] {
  const last = counts[counts.length - 1].day;
  // A week's count is published up to a week after its end.
  const lag = isWeeklyCounts(counts) ? 7 : 0;
  if (today - last <= longestPause(counts.map(({ day }) => day)) + lag + GRACE_DAYS) return [];
  return stale(
    series,
    last,
    `The feed has stopped: its last ${series === 'levels' ? 'value' : `${series} figure`} is for ${toDate(last)}, ${today - last} days before ${toDate(today)}.`,
  );
}

/** The daily counts of the fortnight to the last that was not zero. */
function lastRate(counts: readonly Count[]): number {
  const moved = counts.findLast(({ value }) => value !== 0)?.day ?? Infinity;
  return sum(counts.filter(({ day, days }) => day > moved - 14 && days > 0).map(({ value }) => value)) / 14;
}

/** How a flow would have ended, if nothing followed its last count. */
export function stopOf(counts: readonly Count[]): 'gradual' | 'abrupt' | 'impossible' {
  const rate = lastRate(counts);
  return rate < STOP_RATES.abrupt ? 'gradual' : rate < STOP_RATES.impossible ? 'abrupt' : 'impossible';
}

function frozen(series: SeriesName, counts: readonly Count[]): DataWarning[] {
  const last = counts[counts.length - 1].day;
  const moving = counts.filter(({ value }) => value !== 0);
  const moved = moving.at(-1)?.day;
  if (moved === undefined || last - moved < longestPause(moving.map(({ day }) => day)) + GRACE_DAYS) return [];
  if (stopOf(counts) === 'gradual' || lastRate(counts) * (last - moved) < MISSED_COUNTS) return [];
  return stale(
    series,
    moved,
    `The feed repeats the same total of ${series} while its dates advance: nothing new since ${toDate(moved)}.`,
  );
}

/** A line list ends with its last case. Where those are rare, a lull is no sign that it has stopped. */
function isUsualLull(counts: readonly Count[], today: Day): boolean {
  const last = counts[counts.length - 1].day;
  const recent = counts.filter(({ day }) => day > last - HABIT_DAYS);
  const daysWithCases = recent.filter(({ value }) => value > 0).length;
  return (daysWithCases / HABIT_DAYS) * (today - last) < MISSED_DAYS_OF_CASES;
}

/**
 * Warns of each series that has stopped, or stands still, or both, by `today`. Where the pathogen's outbreaks end, a lull of
 * `waitingDays` is told as an end instead.
 */
export function staleness(
  observations: Observations,
  today: Day,
  lineLists: readonly SeriesName[] = [],
  waitingDays = Infinity,
): DataWarning[] {
  const hasEnded = (counts: readonly Count[], last: Day): boolean =>
    stopOf(counts) !== 'impossible' && counts.every(({ day, value }) => value <= 0 || day <= last - waitingDays);
  const isQuiet = (series: SeriesName): boolean =>
    lineLists.includes(series) && (isUsualLull(observations[series], today) || hasEnded(observations[series], today));
  const mayFreeze = (series: SeriesName, counts = observations[series]): boolean =>
    isFlow(series) && !hasEnded(counts, counts[counts.length - 1].day);
  return SERIES.filter((series) => observations[series].length && !isQuiet(series)).flatMap((series) => [
    ...stopped(series, observations[series], today),
    ...(mayFreeze(series) ? frozen(series, observations[series]) : []),
  ]);
}
