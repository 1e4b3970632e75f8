import type { Day } from '../../../../base/dates.js';
import type { UsualRevision } from '../../../data/nowcast/chain-ladder.js';
import { afterVerdicts, verdictsOn } from '../../../data/nowcast/completeness.js';
import type { Snapshot } from '../../../data/nowcast/history.js';
import { nowcastOf } from '../../../data/nowcast/nowcast.js';
import type { Nowcast } from '../../../data/nowcast/totals.js';
import { missingError } from '../../../data/nowcast/totals.js';
import type { Count, Curve } from '../../../series/counts.js';
import { spreadOverDays } from '../../../series/counts.js';
import { weeksOf, wholeTotal } from '../../../series/weeks.js';
import { LOG_OFFSET } from '../../../statistics/log-scale.js';

/** A flow by the week, oldest first. */
export interface WeeklySeries {
  /** NaN where unknown, and before the first event. */
  counts: Float64Array;
  /** The variance that revisions still add to each, on the log scale. */
  revisionVariances: Float64Array;
}

/** The index of the first week with a count; -1 if there is none. */
export function firstKnown({ counts }: Pick<WeeklySeries, 'counts'>): number {
  return counts.findIndex((count) => count >= 0);
}

export function lastKnown({ counts }: Pick<WeeklySeries, 'counts'>): number {
  return counts.findLastIndex((count) => count >= 0);
}

/** So many weeks to a day. */
export interface Span {
  lastDay: Day;
  weeks: number;
}

/** The weeks of a span, of counts as they are expected to end. A count is spread over the days that it covers. */
export function weeklySeries(
  published: readonly Count[],
  nowcast: Nowcast | null | undefined,
  { lastDay, weeks }: Span,
  excluded: (day: Day) => boolean = () => false,
): WeeklySeries {
  const daily = spreadOverDays(published);
  const usable: Curve = (day) => (daily(day) >= 0 && !excluded(day) ? daily(day) : NaN);
  const totals = Float64Array.from(weeksOf(usable, lastDay - 7 * weeks + 1, lastDay), wholeTotal);
  const revisionVariances = new Float64Array(weeks);
  for (const week of nowcast ?? []) {
    const t = weeks - 1 - Math.floor((lastDay - week.day) / 7);
    totals[t] += week.missing;
    revisionVariances[t] = (missingError([week]) / (week.reported + week.missing + LOG_OFFSET)) ** 2;
  }
  const first = totals.findIndex((total) => total > 0);
  return { counts: totals.map((total, t) => (t >= first ? Math.max(total, 0) : NaN)), revisionVariances };
}

/** The weeks of a flow that is no run's own: its newest snapshot, after the verdicts and with its late reports. */
export function correctedWeeks(
  snapshots: readonly (Snapshot | undefined)[],
  revisions: UsualRevision[] | null | undefined,
  span: Span,
): WeeklySeries {
  const { counts = [], shortfalls = [] } = snapshots[0] ?? {};
  const nowcast = revisions ? nowcastOf(snapshots, revisions) : undefined;
  return weeklySeries(afterVerdicts(counts, verdictsOn({ counts, shortfalls, snapshots, nowcast })), nowcast, span);
}

/** The weeks from one position to before another. */
export function weeksBetween({ counts, revisionVariances }: WeeklySeries, from: number, to?: number): WeeklySeries {
  return { counts: counts.subarray(from, to), revisionVariances: revisionVariances.subarray(from, to) };
}

/** The exponentially weighted moving average of the known values, with a half-life in weeks. */
export function exponentialMean(values: ArrayLike<number>, halfLife: number): Float64Array {
  const kept = 0.5 ** (1 / halfLife);
  let [total, weight] = [0, 0];
  return new Float64Array(values).map((value) => {
    total = kept * total + (value || 0);
    weight = kept * weight + (Number.isNaN(value) ? 0 : 1);
    return total / (weight || 1);
  });
}
