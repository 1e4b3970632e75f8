import { type Day, toDate } from '../../../base/dates.js';
import { groupBy } from '../../../base/groups.js';
import { sum } from '../../../base/numbers.js';
import { percent, quote } from '../../../base/text.js';
import type { Count } from '../../../core/series/counts.js';
import type { SeriesName } from '../../../core/series/names.js';
import type { ReadContext } from '../findings.js';
import { someOf } from '../problems.js';

/** A place reports regularly if it has this share of the dates, among so many before its last. */
const REGULAR = { share: 0.8, dates: 14 };
/** Places with less of the total than this do not hold a day back. */
const SLIGHT = 0.02;
/** After this long a place is taken to have ended, and the sum goes on without it. */
const LONGEST_WAIT = 28;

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

/** Holds back the last days of a sum, where places that usually report have not yet done so. */
export function withoutLaggingDays(
  series: SeriesName,
  parts: readonly { name: string; place: string; counts: Count[] }[],
  total: Count[],
  { asPublished, findings }: ReadContext,
): Count[] {
  const places = groupBy(parts, ({ place }) => place);
  if (places.size < 2 || !total.length) return total;
  const end = total[total.length - 1].day;
  const late = latePlaces(places, total).sort((a, b) => a.last - b.last);
  for (const { name, last, share } of late.filter((one) => end - one.last > LONGEST_WAIT && one.share >= SLIGHT))
    findings.warn(
      'incomplete',
      `${quote(name)} had ${percent(share)} of the ${series}, and has none after ${toDate(last)}. The sum goes on without it.`,
      series,
      last,
    );
  const awaited = late.filter(({ last }) => end - last <= LONGEST_WAIT);
  if (!awaited.length) return total;
  const cut = awaited.find(
    (_, i) =>
      sum(
        awaited.map(({ share }) => share),
        0,
        i,
      ) >= SLIGHT,
  )?.last;
  const outcome =
    cut === undefined
      ? `They have under ${percent(SLIGHT)} of them, so the day is kept.`
      : `The days after ${toDate(cut)} are incomplete, and stay out of the fit.`;
  const message = `${awaited.length} of the ${places.size} places that are summed (${someOf(
    awaited.map(({ name }) => name),
    3,
  )}) have no ${series} for ${toDate(end)}. ${outcome}`;
  findings.warn('incomplete', message, series, end);
  return cut === undefined || asPublished ? total : total.filter(({ day }) => day <= cut);
}
