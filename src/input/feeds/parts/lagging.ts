import { type Day, toDate } from '../../../base/dates.js';
import { groupBy } from '../../../base/groups.js';
import { roundTo, sum } from '../../../base/numbers.js';
import { percent, quote } from '../../../base/text.js';
import type { Completeness } from '../../../core/series/completeness.js';
import type { Count } from '../../../core/series/counts.js';
import type { SeriesName } from '../../../core/series/names.js';
import type { ReadContext } from '../findings.js';
import { someOf } from '../problems.js';

/** A place reports regularly if it has this share of the dates, among so many before its last. */
const REGULAR = { share: 0.8, dates: 14 };
/** A sum that lacks less than this share is whole. */
const SLIGHT = 0.02;
/** After both so many days and so many periods a place is taken to have ended, and the sum goes on without it. */
const LONGEST_WAIT = { days: 28, periods: 2 };

interface Late {
  name: string;
  last: Day;
  /** Of the total, on its last dates. */
  share: number;
}

function latePlaces(places: Map<string, { name: string; counts: Count[] }[]>, total: readonly Count[]): Late[] {
  const end = total[total.length - 1].day;
  return [...places.values()].flatMap((parts) => {
    const counts = parts.flatMap((part) => part.counts);
    const last = counts.reduce((latest, { day }) => Math.max(latest, day), -Infinity);
    if (last === end || !counts.length) return [];
    const recent = total.filter(({ day }) => day <= last).slice(-REGULAR.dates);
    const own = counts.filter(({ day }) => day >= recent[0]?.day);
    // One that has rows only now and then leaves out its zeros.
    if (new Set(own.map(({ day }) => day)).size < REGULAR.share * recent.length) return [];
    const share = sum(own.map(({ value }) => value)) / sum(recent.map(({ value }) => value));
    return { name: parts[0].name, last, share: share || 0 };
  });
}

/** The last counts of a sum, where places that usually report have not yet done so. */
export function ofLaggingPlaces(
  series: SeriesName,
  parts: readonly { name: string; place: string; counts: Count[] }[],
  total: readonly Count[],
  { findings }: ReadContext,
): Completeness[] {
  const places = groupBy(parts, ({ place }) => place);
  if (places.size < 2 || !total.length) return [];
  const end = total[total.length - 1];
  const since = end.day - Math.max(LONGEST_WAIT.days, LONGEST_WAIT.periods * (end.days + 3));
  const late = latePlaces(places, total).sort((a, b) => a.last - b.last);
  for (const { name, last, share } of late.filter((one) => one.last < since && one.share >= SLIGHT))
    findings.warn(
      'incomplete',
      `${quote(name)} had ${percent(share)} of the ${series}, and has none after ${toDate(last)}. The sum goes on without it.`,
      series,
      last,
    );
  const awaited = late.filter(({ last }) => last >= since);
  const names = someOf(
    awaited.map(({ name }) => name),
    3,
  );
  const cause = `${awaited.length} of the ${places.size} places that are summed (${names}) had not reported up to ${toDate(end.day)}`;
  return total.flatMap(({ day }) => {
    const lacking = sum(awaited.map(({ last, share }) => (last < day ? share : 0)));
    return lacking >= SLIGHT ? { day, share: roundTo(Math.max(1 - lacking, 0), 3), cause } : [];
  });
}
