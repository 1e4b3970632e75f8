import { type Day, toDate, toDay } from '../../../base/dates.js';
import { casesDue, lastR } from '../../models/dynamics/branching.js';
import type { Region } from '../../region/region.js';
import { type Count, LONGEST_PAUSE } from '../../series/counts.js';
import type { Point } from '../../series/points.js';
import { timeScaleOf } from '../../settings/outbreaks.js';
import { type Draft, mark } from './draft.js';

// A flow that falls silent may have ended, or its reports may have. Only a gradual end, or a person, can tell which.

type Settings = Pick<Region, 'pathogen' | 'generationDays' | 'reportedUntil'>;

/** A stop is abrupt if this many more were due. About one in ten of simulated outbreaks truly end so. */
const ABRUPT = 6;
/** Zeros are suspect once this many counts would have been expected in their place. */
const MISSED_COUNTS = 10;
/** Days of grace beyond a feed's own longest recent pause. */
export const GRACE_DAYS = 3;
export const HABIT_DAYS = 42;

export function longestPause(days: readonly Day[]): number {
  const recent = days.filter((day) => day >= days[days.length - 1] - HABIT_DAYS);
  const pauses = recent
    .slice(1)
    .map((day, i) => day - recent[i])
    .sort((a, b) => b - a);
  // The second longest, so that one outage does not become the usual gap.
  return pauses[1] ?? pauses[0] ?? 1;
}

/** The last day, up to `day`, to which a person has said that reporting went on. */
export function vouchedTo({ reportedUntil }: Settings, day: Day): Day {
  return reportedUntil ? Math.min(toDay(reportedUntil), day) : -Infinity;
}

/** Silence after an abrupt stop. */
export interface Stop {
  /** The last day with news, or that a person vouches for. */
  day: Day;
  /** The counts that were still to come after it. */
  due: number;
}

/**
 * Undefined if the counts had dwindled, so that nothing new up to `until` would be no surprise. They grow as the `drivers`
 * do, since deaths cause no deaths.
 */
export function abruptStop(region: Settings, counts: readonly Count[], until: Day, drivers = counts): Stop | undefined {
  const news = counts.findLast(({ value }) => value !== 0)?.day;
  if (news === undefined) return undefined;
  const day = Math.max(news, vouchedTo(region, until));
  const generation = timeScaleOf(region);
  const due = lastR(drivers, generation) * casesDue(counts, day, generation);
  return due < ABRUPT ? undefined : { day, due };
}

/** A total that has stood still for longer than its habits or chance explain. */
export interface Freeze {
  /** Its last day with news. */
  after: Day;
  /** The last day from which it is forecast: as long after that as a fit reaches, or else when the freeze first showed. */
  usableTo: Day;
}

export function freezeOf(region: Settings, counts: readonly Count[], drivers = counts): Freeze | undefined {
  const last = counts.at(-1);
  if (last?.value !== 0) return undefined;
  const news = counts.findLast(({ value }) => value !== 0)?.day ?? last.day;
  const stop = abruptStop(
    region,
    counts,
    last.day,
    drivers.filter(({ day }) => day <= news),
  );
  // Where the cases have dwindled, that explains the end of what follows them.
  if (!stop || !abruptStop(region, drivers, last.day)) return undefined;
  const pause = longestPause(counts.flatMap(({ day, value }) => (value ? day : [])));
  const days = Math.max(pause + GRACE_DAYS, (MISSED_COUNTS * timeScaleOf(region).mean) / stop.due);
  const shown = counts.find(({ day }) => day >= stop.day + days);
  return shown && { after: stop.day, usableTo: Math.max(shown.day, stop.day + LONGEST_PAUSE) };
}

export const VOUCH =
  'If reporting went on and there were none, set the region\'s "reportedUntil" to the last day that you know this of.';

/** The zeros of a total that stands still are no counts. */
export function frozen({ points, region, drivers }: Draft): void {
  if (points.findLast(({ value }) => value !== null)?.value !== 0) return;
  const counts = points.flatMap(({ end, value, days }) => (value === null ? [] : { day: end, value, days }));
  const after = freezeOf(region, counts, drivers)?.after ?? Infinity;
  for (const point of points)
    if (point.end > after && point.value !== null)
      mark(point, 'unknown', 'stale', `nothing new since ${toDate(after)}, so the later zeros are left out`);
}

/** Whether a day lies in the last silence that a person has vouched for, so that its zero is a true one. */
export function vouchedZeros(region: Settings, points: readonly Point[]): (day: Day) => boolean {
  const until = vouchedTo(region, Infinity);
  const news = points.findLast(({ end, value }) => end <= until && value)?.end ?? Infinity;
  return (day) => day > news && day <= until;
}
