import type { Day } from '../../../base/dates.js';
import type { Finding } from '../../series/points.js';
import { hasRate, type Point } from '../../series/points.js';
import { canEnd } from '../../settings/outbreaks.js';
import { type Draft, isWholePeriod, mark, type Rated, ratedIn } from './draft.js';
import { isSpike, RECENT_DAYS } from './outliers.js';
import { vouchedZeros } from './silence.js';

const HELD_BACK = {
  /** At this many a day, a zero is a day without a report rather than a day without a case. */
  leastRate: 4,
  /** After so many days, zeros are taken at their word. */
  longest: 28,
  /** No outbreak ends at once from so many a day. Below, its zeros are believed after a week, or twice its reports' longest gap. */
  highestLastRate: 20,
} as const;

/** An unusual gap is an outage if the report after it lacks this share of the usual rate, and so many counts. */
const OUTAGE = {
  share: 0.5,
  count: 30,
  longest: 21,
  /** Meanwhile the true rate may have been falling, by this factor a day. */
  fastestFall: 0.96,
} as const;

/** The mean daily count of the fortnight to the last of some reports. */
function levelOf(reports: readonly Rated[]): number {
  let [total, known] = [0, 0];
  const from = (reports.at(-1)?.end ?? 0) - RECENT_DAYS;
  for (let i = reports.length - 1; i >= 0 && reports[i].end > from; i--) {
    const { end, days, value } = reports[i];
    total += (value * Math.min(end - from, days)) / days;
    known += Math.min(end - from, days);
  }
  return total / Math.max(known, 7);
}

function longestSpanBefore(reports: readonly Rated[], day: Day): number {
  let longest = 0;
  for (let i = reports.length - 1; i >= 0 && reports[i].end >= day - 3 * RECENT_DAYS; i--)
    longest = Math.max(longest, reports[i].days);
  return longest;
}

/** Whether a run of zeros in a small outbreak has outlasted any wait for a report. */
function outlastsAnyDelay(reports: readonly Rated[], from: Day, to: Day): boolean {
  if (levelOf(reports) >= HELD_BACK.highestLastRate) return false;
  return reports.at(-1)?.value === 0 || to - from + 1 >= Math.max(7, 2 * longestSpanBefore(reports, from));
}

/** Makes a report cover the days from `from` on. */
function spread(point: Point, from: Day, reports: readonly Rated[]): void {
  point.days = point.end - from + 1;
  if (point.days > 3 && point.days > 1 + longestSpanBefore(reports, from))
    mark(point, point.status, 'catch-up', `they follow ${point.days - 1} days without a report`);
  else if (point.days > 1 && !point.finding) mark(point, point.status, 'irregular', 'some reports cover several days');
}

/**
 * In a daily feed, zeros among large counts are days without a report, and the next report covers them. A day's status
 * depends only on the reports up to the one that covers it.
 */
export function heldBack({ points, region }: Draft): void {
  const isVouched = vouchedZeros(region, points);
  /** The reports that give the level, and the zeros since the last of them. */
  const reports: Rated[] = [];
  let [zeros, level] = [[] as Rated[], 0];
  const settle = (finding: Finding, reason: string): void => {
    for (const zero of zeros) mark(zero, 'unknown', finding, reason);
    zeros = [];
  };
  for (const [i, point] of points.entries()) {
    if (!hasRate(point) || point.value < 0) {
      settle('no report', 'no report came');
      continue;
    }
    const isDaily = !isWholePeriod(point) && point.finding !== 'replaced';
    const mayCatchUp = isDaily && level >= HELD_BACK.leastRate;
    const [own, next] = [point.end - point.days + 1, (points[i - 1]?.end ?? Infinity) + 1];
    let from = zeros.length ? zeros[0].end - zeros[0].days + 1 : next;
    // Absent days are either lost or caught up on: whichever is nearer to the level.
    if (!mayCatchUp || (next < own && point.value <= level * Math.sqrt(point.days * (point.end - from + 1)))) {
      settle('no report', 'no report came');
      from = own;
    }
    if (mayCatchUp && !point.value) {
      zeros.push(point);
      if (isVouched(point.end) || (canEnd(region) && outlastsAnyDelay(reports, from, point.end))) {
        reports.push(...zeros.splice(0));
        level = levelOf(reports);
      } else if (point.end - from >= HELD_BACK.longest) {
        settle('outage', `none was reported for ${HELD_BACK.longest} days, after which zeros count as zeros`);
        level = 0;
      }
      continue;
    }
    settle('no report', 'no report came, and the next covers this day');
    if (isDaily) spread(point, from, reports);
    if (isSpike(points, i, region)) continue;
    reports.push(point);
    level = levelOf(reports);
  }
  settle('no report', 'no report has come yet');
}

/** Leaves out the reports after an unusual gap, for as long as they stay far below the level before it. */
export function outages(draft: Draft): void {
  const rated = ratedIn(draft);
  for (const [i, first] of rated.entries()) {
    if (first.finding !== 'catch-up') continue;
    const before = rated.slice(Math.max(i - RECENT_DAYS, 0), i).filter(hasRate);
    const [level, last] = [levelOf(before), before.at(-1)?.end ?? first.end];
    for (const point of rated.slice(i, i + OUTAGE.longest + 1)) {
      const least = point.days * level * OUTAGE.fastestFall ** (point.end - last);
      const isTooFew = point.value < OUTAGE.share * least && least - point.value > OUTAGE.count;
      if (!isTooFew || point.end > first.end + OUTAGE.longest || point.finding === 'replaced') break;
      mark(point, 'left out', 'outage', 'reporting broke off, and has not recovered');
    }
  }
}
