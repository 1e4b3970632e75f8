import { type Day, toDate } from '../../base/dates.js';
import type { Count, DataWarning, Observations } from './counts.js';
import { isFlow, SERIES, type SeriesName } from './names.js';

/** Days of grace beyond a feed's own longest recent pause. */
const GRACE_DAYS = 3;
const HABIT_DAYS = 42;
/** Zeros are suspect once this many counts would have been expected in their place. */
const MISSED_COUNTS = 20;

function longestPause(days: readonly Day[]): number {
  const recent = days.filter((day) => day >= days[days.length - 1] - HABIT_DAYS);
  const pauses = recent
    .slice(1)
    .map((day, i) => day - recent[i])
    .sort((a, b) => b - a);
  // The second longest, so that one outage does not become the habit.
  return pauses[1] ?? pauses[0] ?? 1;
}

function stalenessOf(series: SeriesName, counts: readonly Count[], today: Day): DataWarning[] {
  if (!counts.length) return [];
  const stale = (day: Day, message: string): DataWarning[] => [{ kind: 'stale', series, date: toDate(day), message }];
  const last = counts[counts.length - 1].day;
  if (today - last > longestPause(counts.map(({ day }) => day)) + GRACE_DAYS) {
    return stale(
      last,
      `The feed has stopped: its last ${series} figure is for ${toDate(last)}, ${today - last} days before ${toDate(today)}.`,
    );
  }
  if (!isFlow(series)) return [];
  const moving = counts.filter(({ value }) => value !== 0);
  const moved = moving.at(-1)?.day;
  if (moved === undefined || last - moved < longestPause(moving.map(({ day }) => day)) + GRACE_DAYS) return [];
  const usual =
    moving.filter(({ day, days }) => day > moved - 14 && days > 0).reduce((total, { value }) => total + value, 0) / 14;
  if (usual < 2 || usual * (last - moved) < MISSED_COUNTS) return [];
  return stale(
    moved,
    `The feed repeats the same total of ${series} while its dates advance: nothing new since ${toDate(moved)}.`,
  );
}

/** Warns of each series that has stopped, or stands still, by `today`. */
export function staleness(observations: Observations, today: Day): DataWarning[] {
  return SERIES.flatMap((series) => stalenessOf(series, observations[series], today));
}
