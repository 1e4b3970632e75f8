import { type Day, toDate } from '../../base/dates.js';
import { sum } from '../../base/numbers.js';
import { whole } from '../../base/text.js';
import type { Count, DataWarning } from './counts.js';
import { isFlow, type SeriesName } from './names.js';

/** What one release changed in one series, as parallel lists. A null count withdraws its day. */
export interface Change {
  days: Day[];
  counts: (number | null)[];
  spans: number[];
}

/** The series after a list of changes, oldest first. */
export function applyChanges(changes: readonly Change[]): Count[] {
  const byDay = new Map<Day, Count>();
  for (const { days, counts, spans } of changes) {
    days.forEach((day, i) => {
      const value = counts[i];
      if (value === null) byDay.delete(day);
      else byDay.set(day, { day, value, days: spans[i] });
    });
  }
  return [...byDay.values()].sort((a, b) => a.day - b.day);
}

function describe(kind: string, series: SeriesName, days: readonly Day[]): DataWarning[] {
  if (!days.length) return [];
  const [first, last] = [days[0], days[days.length - 1]].map(toDate);
  const when = first === last ? first : `${days.length} days from ${first} to ${last}`;
  return [
    {
      kind,
      series,
      date: last,
      message: `The feed has ${kind} its ${series} for ${when}. The earlier version is kept.`,
    },
  ];
}

/** The change that turns one version of a series into the next, and what a reader should know about it. */
export function changeBetween(
  series: SeriesName,
  before: readonly Count[],
  after: readonly Count[],
): { change: Change; warnings: DataWarning[] } {
  const old = new Map(before.map((count) => [count.day, count]));
  const kept = new Set(after.map((count) => count.day));
  const changed = after.filter(({ day, value, days }) => old.get(day)?.value !== value || old.get(day)?.days !== days);
  const withdrawn = before.filter(({ day }) => !kept.has(day)).map(({ day }) => day);
  const restated = changed.filter(({ day, value }) => (old.get(day)?.value ?? value) !== value).map(({ day }) => day);
  return {
    change: {
      days: [...changed.map(({ day }) => day), ...withdrawn],
      counts: [...changed.map(({ value }) => value), ...withdrawn.map(() => null)],
      spans: [...changed.map(({ days }) => days), ...withdrawn.map(() => 0)],
    },
    warnings: [...describe('restated', series, restated), ...describe('withdrawn', series, withdrawn)],
  };
}

const MOST_DAYS_LOST = 0.2;
const MOST_TOTAL_LOST = 0.3;
const FURTHEST_BACK = 7;

/** Why a new version is too much smaller than the last to be trusted; undefined if it is not. */
export function shrinkage(series: SeriesName, before: readonly Count[], after: readonly Count[]): string | undefined {
  if (!before.length) return undefined;
  if (!after.length) return `The column of ${series} is missing or blank, though the last release had it.`;
  const [was, is] = [before, after].map((counts) => counts[counts.length - 1].day);
  const [oldTotal, newTotal] = [before, after].map((counts) => sum(counts.map(({ value }) => value)));
  const shrank = `The history of ${series} shrank sharply:`;
  if (is < was - FURTHEST_BACK)
    return `${shrank} it ends on ${toDate(is)}, where the last release reached ${toDate(was)}.`;
  if (before.length - after.length > Math.max(MOST_DAYS_LOST * before.length, 3))
    return `${shrank} it has ${after.length} days, where the last release had ${before.length}.`;
  if (isFlow(series) && oldTotal - newTotal > Math.max(MOST_TOTAL_LOST * oldTotal, 50))
    return `${shrank} its total is ${whole(newTotal)}, where the last release had ${whole(oldTotal)}.`;
  return undefined;
}
