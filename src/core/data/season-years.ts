import type { Day } from '../../base/dates.js';
import { lastWeekdayLike, toDate, toDay } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import type { Region } from '../region/region.js';
import type { Count } from '../series/counts.js';
import { weekTotals } from '../series/weeks.js';
import { naturalHistoryOf } from '../settings/pathogens.js';

/** The last days of the first and the last week of a year that holds one season. */
export interface SeasonYear {
  first: Day;
  last: Day;
}

/** A flow's year so far, and the weekly totals of those before it. */
export interface SeasonYears {
  current: SeasonYear;
  /** The last ten at most that had an epidemic, newest first. A week with no count is NaN. */
  earlier: { first: Day; weeks: number[] }[];
}

const MOST_SEASONS = 10;
/** A year whose peak is under this share of the highest had no epidemic, as influenza had none in 2020-21. */
const LEAST_PEAK = 0.2;
/** Of the half year around the middle, so many weeks must be known. */
const LEAST_KNOWN_WEEKS = 20;

/** A winter's season begins in August in the north, and in January in the south. Less than a year of counts cannot tell which. */
function startOf(counts: readonly Count[]): string {
  const totals = [0, 0];
  for (const { day, value, days } of counts) {
    const month = ((day % 365.2425) / 365.2425) * 12 + 1;
    if (days) totals[Number(month >= 5 && month < 11)] += value;
  }
  return counts[counts.length - 1].day - counts[0].day >= 357 && totals[1] > totals[0] ? '01-01' : '08-01';
}

/** Undefined where the pathogen has no seasons. `now` is the last day of the last week that has ended. */
export function seasonYearsOf(region: Region, counts: readonly Count[], now: Day): SeasonYears | undefined {
  if (!region.pathogen || !naturalHistoryOf(region).seasonal || !counts.length) return undefined;
  const start = region.outlook?.seasonStart ?? startOf(counts);
  const firstOf = (year: number): Day => lastWeekdayLike(now, toDay(`${year}-${start}`) + 6);
  const calendarYear = Number(toDate(now + 7).slice(0, 4));
  const year = calendarYear - Number(firstOf(calendarYear) > now + 7);
  const years = range(1, MOST_SEASONS).flatMap((back) => {
    const [first, next] = [firstOf(year - back), firstOf(year - back + 1)];
    if (next < counts[0].day) return [];
    const weeks = weekTotals(counts, next - 7, (next - first) / 7).map((total) => Math.max(total ?? NaN, 0));
    return weeks.slice(13, 39).filter((total) => total >= 0).length >= LEAST_KNOWN_WEEKS ? { first, weeks } : [];
  });
  const peaks = years.map(({ weeks }) => Math.max(...weeks.filter((total) => total >= 0)));
  return {
    current: { first: firstOf(year), last: firstOf(year + 1) - 7 },
    earlier: years.filter((_, i) => peaks[i] > LEAST_PEAK * Math.max(...peaks)),
  };
}
