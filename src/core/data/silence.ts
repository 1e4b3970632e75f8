import { type Day, toDay } from '../../base/dates.js';
import { casesDue, lastR } from '../models/dynamics/branching.js';
import type { Region } from '../region/region.js';
import { type Count, driverOf, LONGEST_PAUSE, type Observations } from '../series/counts.js';
import { bySeries, isFlow, type SeriesName } from '../series/names.js';
import { generationTimeOf } from '../settings/outbreaks.js';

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
  const generation = generationTimeOf(region);
  const due = lastR(drivers, generation) * casesDue(counts, day, generation);
  return due < ABRUPT ? undefined : { day, due };
}

/** A total that has stood still for longer than its habits or chance explain. */
interface Freeze {
  /** Its last day with news. */
  after: Day;
  /** The last day from which it is forecast: as long after that as a fit reaches, or else when the freeze first showed. */
  usableTo: Day;
}

export function freezeOf(region: Settings, observations: Observations, series: SeriesName): Freeze | undefined {
  const [counts, drivers] = [observations[series], observations[driverOf(observations)]];
  const last = counts.at(-1);
  if (!isFlow(series) || last?.value !== 0) return undefined;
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
  const days = Math.max(pause + GRACE_DAYS, (MISSED_COUNTS * generationTimeOf(region).mean) / stop.due);
  const shown = counts.find(({ day }) => day >= stop.day + days);
  return shown && { after: stop.day, usableTo: Math.max(shown.day, stop.day + LONGEST_PAUSE) };
}

/** Observations without the zeros of a total that stands still, which are no counts. */
export function withoutFrozen(region: Settings, observations: Observations): Observations {
  return bySeries((series) => {
    const last = freezeOf(region, observations, series)?.after;
    return last === undefined ? observations[series] : observations[series].filter(({ day }) => day <= last);
  });
}

/** Whether a day lies in the last silence that a person has vouched for, so that its zero is a true one. */
export function vouchedZeros(region: Settings, counts: readonly Count[]): (day: Day) => boolean {
  const until = vouchedTo(region, Infinity);
  const news = counts.findLast(({ day, value }) => day <= until && value !== 0)?.day ?? Infinity;
  return (day) => day > news && day <= until;
}
