import type { Day } from '../../../base/dates.js';
import { hasRate } from '../../series/points.js';
import { canEnd } from '../../settings/outbreaks.js';
import { type Draft, isWholePeriod, mark, type Rated } from './draft.js';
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

/**
 * In a daily feed, zeros among large counts are days without a report, and the next report covers them. A day's status
 * depends only on the reports up to the one that covers it.
 */
export function heldBack({ points, region }: Draft): void {
  const isVouched = vouchedZeros(region, points);
  /** The reports that give the level, the zeros since the last, and the last day that is accounted for. */
  const sound: Rated[] = [];
  let [zeros, coveredTo, level, outageEnds] = [[] as Rated[], points[0].end - points[0].days, 0, -Infinity];
  for (const [i, point] of points.entries()) {
    if (!hasRate(point) || point.value < 0) {
      for (const zero of zeros) mark(zero, 'unknown', 'no report', 'no report came');
      [zeros, coveredTo] = [[], point.end];
      continue;
    }
    const mayCatchUp = level >= HELD_BACK.leastRate && !isWholePeriod(point) && point.finding !== 'replaced';
    // Absent days are either lost or caught up on: whichever is nearer to the level.
    const followsOn = !i || points[i - 1].end >= point.end - point.days;
    const catchesUp =
      mayCatchUp && (followsOn || point.value > level * Math.sqrt(point.days * (point.end - coveredTo)));
    const span = catchesUp ? point.end - coveredTo : point.days;
    const usualSpan = span > 1 || !point.value ? longestSpanBefore(sound, point.end - span + 1) : 1;
    if (mayCatchUp && !point.value) {
      if (!catchesUp) coveredTo = point.end - point.days;
      zeros.push(point);
      const isLull =
        canEnd(region) &&
        level < HELD_BACK.highestLastRate &&
        (sound.at(-1)?.value === 0 || span >= Math.max(7, 2 * usualSpan));
      if (isLull || isVouched(point.end)) {
        sound.push(...zeros);
        level = levelOf(sound);
      } else if (span <= HELD_BACK.longest) continue;
      else {
        const reason = `none was reported for ${HELD_BACK.longest} days, after which zeros count as zeros`;
        for (const zero of zeros) mark(zero, 'unknown', 'outage', reason);
        level = 0;
      }
      [zeros, coveredTo] = [[], point.end];
      continue;
    }
    for (const zero of zeros)
      mark(zero, 'unknown', 'no report', `no report came${catchesUp ? ', and the next covers this day' : ''}`);
    [zeros, coveredTo] = [[], point.end];
    const isUnusual = span > 3 && span > 1 + usualSpan && !isWholePeriod(point);
    const least = span * level * OUTAGE.fastestFall ** (point.end - (sound.at(-1)?.end ?? 0));
    const isTooFew = mayCatchUp && point.value < OUTAGE.share * least && least - point.value > OUTAGE.count;
    if (isTooFew && (isUnusual || point.end <= outageEnds)) {
      if (point.end > outageEnds) outageEnds = point.end + OUTAGE.longest;
      mark(point, 'left out', 'outage', 'reporting broke off, and has not recovered');
      continue;
    }
    outageEnds = -Infinity;
    if (isUnusual) mark(point, point.status, 'catch-up', `they follow ${span - 1} days without a report`);
    else if (span > 1 && !isWholePeriod(point) && !point.finding)
      mark(point, point.status, 'irregular', 'some reports cover several days');
    point.days = span;
    if (isSpike(points, i, region)) continue;
    sound.push(point);
    level = levelOf(sound);
  }
  for (const zero of zeros) mark(zero, 'unknown', 'no report', 'no report has come yet');
}
