import { addDays, type Day, toDate, toDay } from '../../../base/dates.js';
import { range, roundTo } from '../../../base/numbers.js';
import type { GrowthCurve } from '../rt/growth-curve.js';
import { chanceOfGrowth, growthInWords } from '../rt/rt.js';
import { trendOf } from '../rt/trend.js';
import type { Dynamics } from './dynamics.js';
import { directionOf, type Flag, verbOf } from './flag.js';

/** Chosen on simulated series, for under one false flag a year. */
const CROSSING = {
  /** The growth curve must have turned this many days ago. */
  days: 18,
  /** The counts must have moved by this many standard errors meanwhile. */
  threshold: 3,
} as const;
/** The growth curve turns about this many days after the infections do. */
export const CROSSING_LAG = 14;
/** No crossing is flagged for this long after reporting has broken down. */
const COLLAPSE_DAYS = 49;
/** A flagged change in transmission accounts for any crossing the same way that shows within this many days. */
const EXPLAINED_DAYS = 56;
const DAYS_TO_REPORT = 10;

/** One change raises one flag: a step is not flagged again if a crossing the same way has just announced it. */
export function withoutAnnounced(steps: readonly Flag[], crossings: readonly Flag[]): Flag[] {
  const announces = (crossing: Flag, step: Flag): boolean =>
    crossing.direction === step.direction &&
    crossing.flaggedOn <= step.flaggedOn &&
    crossing.flaggedOn > addDays(step.onset, DAYS_TO_REPORT);
  return steps.filter((step) => !crossings.some((crossing) => announces(crossing, step)));
}

/** Flags growth crossing 0, which is Rt crossing 1, by the cumulative sum of the growth curve (Page, 1954), unless a step explains it. */
export function crossingFlags(
  { ratioAt, generationDays }: Dynamics,
  growth: GrowthCurve,
  steps: readonly Flag[],
  collapses: readonly Day[],
): Flag[] {
  const { series, weekly } = growth;
  const flags: Flag[] = [];
  // The growth summed since the day on which it last turned down, and since that on which it last turned up.
  const sums = [-1, 1].map((side) => ({ side, since: series.firstDay, change: 0 }));
  let settled = 0;
  for (const day of range(series.firstDay, series.lastReport)) {
    const [{ mean, sd }, now] = [growth.on(day), day - series.firstDay];
    for (const one of sums) {
      one.change = one.side === settled ? 0 : Math.max(one.change + one.side * mean, 0);
      if (!one.change) one.since = day + 1;
    }
    const { side, since, change } = sums[Number(mean > 0)];
    if (!series.reported[now] || !weekly.usable(now, now)) continue;
    const evidence = change / Math.sqrt(2 * weekly.variance(now, now));
    if (evidence < CROSSING.threshold || trendOf(chanceOfGrowth({ mean, sd })) === 'not changing') continue;
    const direction = directionOf(side);
    const explained = steps.some(
      (step) =>
        step.direction === direction && toDay(step.flaggedOn) <= day && day - toDay(step.flaggedOn) <= EXPLAINED_DAYS,
    );
    if (!explained && day - since < CROSSING.days) continue;
    if (collapses.some((collapse) => collapse <= day && day - collapse <= COLLAPSE_DAYS)) continue;
    const hasTurned = settled !== 0;
    settled = side;
    if (!hasTurned || explained) continue;
    const turn = generationDays
      ? `Rt ${verbOf(side)} ${side > 0 ? 'above' : 'below'} 1`
      : `The trend turned ${direction}`;
    flags.push({
      kind: 'r_crossing',
      direction,
      flaggedOn: toDate(day),
      onset: toDate(since),
      size: roundTo(ratioAt(mean), 2),
      evidence: roundTo(evidence, 1),
      explanation: `${turn} around ${toDate(since)}: on ${toDate(day)}, ${series.name} were ${growthInWords(mean)}.`,
    });
  }
  return flags;
}
