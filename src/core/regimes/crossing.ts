import { addDays, type Day, toDate, toDay } from '../../base/dates.js';
import { roundTo } from '../../base/numbers.js';
import type { TrackedModel } from '../dynamics/tracked-model.js';
import { growthInWords } from '../rt/rt.js';
import type { Treated } from '../series/treat.js';
import { directionOf, type Flag, verbOf } from './flag.js';
import { Trend, type WeeklyTotals } from './weekly.js';

const TREND_DAYS = 35;
const THRESHOLD = 4;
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

/** Flags R_ef crossing 1: six weeks of clear growth after clear decline, or the reverse, with no step to explain it. */
export function crossingFlags(
  tracked: TrackedModel,
  incidence: Treated,
  weekly: WeeklyTotals,
  steps: readonly Flag[],
  collapses: readonly Day[],
): Flag[] {
  const flags: Flag[] = [];
  let side = 0;
  for (let now = 0; now < incidence.daily.length; now++) {
    if (!incidence.reported[now] || Number.isNaN(weekly.totals[now])) continue;
    const { ends, slope, slopeError } = new Trend(weekly, now, now - TREND_DAYS);
    const z = slope / slopeError;
    if (ends.length <= TREND_DAYS / 7 || Math.abs(z) < THRESHOLD || Math.sign(z) === side) continue;
    // The last weeks must agree, or the turn is already over.
    if (Math.sign(weekly.logs[now] - weekly.logs[now - 14]) !== Math.sign(z)) continue;
    const day = incidence.firstDay + now;
    if (collapses.some((collapse) => collapse <= day && day - collapse <= TREND_DAYS + 14)) continue;
    const turned = side !== 0;
    side = Math.sign(z);
    const direction = directionOf(z);
    const explained = steps.some(
      (step) =>
        step.direction === direction && toDay(step.flaggedOn) <= day && day - toDay(step.flaggedOn) <= EXPLAINED_DAYS,
    );
    if (!turned || explained) continue;

    let turn = now;
    for (let i = now; i >= now - TREND_DAYS - 14; i--) if (side * weekly.logs[i] < side * weekly.logs[turn]) turn = i;
    const onset = toDate(incidence.firstDay + turn - 3 - DAYS_TO_REPORT);
    const r = tracked.rAtGrowth(slope);
    flags.push({
      kind: 'r_crossing',
      direction,
      flaggedOn: toDate(day),
      onset,
      size: roundTo(r, 2),
      evidence: roundTo(Math.abs(z), 1),
      explanation: `Rt ${verbOf(z)} ${z > 0 ? 'above' : 'below'} 1 around ${onset}: ${incidence.name} are ${growthInWords(slope)}.`,
    });
  }
  return flags;
}
