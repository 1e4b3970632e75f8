import { toDate } from '../../../base/dates.js';
import { groupBy } from '../../../base/groups.js';
import { roundTo, sum } from '../../../base/numbers.js';
import { percent } from '../../../base/text.js';
import type { Completeness } from '../../../core/series/completeness.js';
import type { Count } from '../../../core/series/counts.js';
import type { SeriesName } from '../../../core/series/names.js';
import type { ReadContext } from '../findings.js';
import { someOf } from '../problems.js';

/** A place that joined within so many days bends the trend that is forecast. */
const RECENT_DAYS = 84;
/** It must follow so many counts without it, and have this share of the sum. */
const LEAST = { counts: 4, share: 0.05 };
/** An epidemic that reaches a new place begins there with fewer cases than this. A place that was not counted may have more. */
const ARRIVAL = 20;

/** The counts of a sum from before places joined it. The forecast is of the sum as it is now, so they lack those places. */
export function ofJoiningPlaces(
  series: SeriesName,
  parts: readonly { name: string; place: string; counts: Count[] }[],
  total: readonly Count[],
  { findings }: ReadContext,
): Completeness[] {
  const places = [...groupBy(parts, ({ place }) => place).values()];
  if (places.length < 2 || total.length <= LEAST.counts) return [];
  const since = Math.max(total[LEAST.counts].day, total[total.length - 1].day - RECENT_DAYS);
  const joiners = places.flatMap((own) => {
    const counts = own.flatMap((part) => part.counts);
    const first = counts.reduce((earliest, { day }) => Math.min(earliest, day), Infinity);
    return counts.length && first >= since ? { name: own[0].name, first, counts } : [];
  });
  const shares = new Map<number, Completeness>();
  for (const [first, together] of groupBy(joiners, (one) => one.first)) {
    const totalOf = (counts: readonly Count[], days: number): number =>
      sum(counts.filter(({ day }) => day >= first && day < first + days).map(({ value }) => value));
    const counts = together.flatMap((one) => one.counts);
    const share = totalOf(counts, 14) / totalOf(total, 14);
    if (!(share >= LEAST.share) || !together.some((one) => totalOf(one.counts, 1) >= ARRIVAL)) continue;
    const cause = `${someOf(
      together.map(({ name }) => name),
      3,
    )} joined the sum only on ${toDate(first)}, with ${percent(share)} of it`;
    // A running total's first figure holds all that came before, so it says nothing of the place's share.
    if (counts.some(({ days }) => days === 0))
      findings.warn('incomplete', `${cause}. Its first total counts on that day.`, series, first);
    else
      for (const { day } of total.filter((count) => count.day < first))
        shares.set(day, { day, share: roundTo((shares.get(day)?.share ?? 1) * (1 - share), 3), cause });
  }
  return [...shares.values()].sort((a, b) => a.day - b.day);
}
