import type { Day } from '../../../base/dates.js';
import { lastWeekdayLike, toDate, toDay } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import type { RunContext } from '../../data/context.js';
import type { Region } from '../../region/region.js';
import type { Count } from '../../series/counts.js';
import type { Flow } from '../../series/names.js';
import { hasSeasons } from '../../series/seasonality.js';
import type { Series } from '../../series/series.js';
import { periodTotal } from '../../series/totals.js';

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

function yearsOf(region: Region, series: Series, now: Day): SeasonYears {
  const { counts } = series;
  const start = region.outlook?.seasonStart ?? startOf(counts);
  const firstOf = (year: number): Day => lastWeekdayLike(now, toDay(`${year}-${start}`) + 6);
  const calendarYear = Number(toDate(now + 7).slice(0, 4));
  const year = calendarYear - Number(firstOf(calendarYear) > now + 7);
  const years = range(1, MOST_SEASONS).flatMap((back) => {
    const [first, next] = [firstOf(year - back), firstOf(year - back + 1)];
    if (next < counts[0].day) return [];
    const weeks = range(0, (next - first) / 7 - 1).map((week) => Math.round(periodTotal(series, first + 7 * week)));
    return weeks.slice(13, 39).filter((total) => total >= 0).length >= LEAST_KNOWN_WEEKS ? { first, weeks } : [];
  });
  const peaks = years.map(({ weeks }) => Math.max(...weeks.filter((total) => total >= 0)));
  return {
    current: { first: firstOf(year), last: firstOf(year + 1) - 7 },
    earlier: years.filter((_, i) => peaks[i] > LEAST_PEAK * Math.max(...peaks)),
  };
}

const known = new WeakMap<Series, SeasonYears | undefined>();

/** Undefined where a flow has no seasons, or no weeks. A pathogen says whether it has them, and without one its history does. */
export function seasonYearsOf(context: RunContext, flow: Flow): SeasonYears | undefined {
  const [{ region, history }, series, { period, now }] = [context, context.series(flow), context.horizon(flow)];
  if (!series.counts.length || period !== 'week') return undefined;
  if (!known.has(series))
    known.set(series, (history?.seasonal ?? hasSeasons(series)) ? yearsOf(region, series, now) : undefined);
  return known.get(series);
}
