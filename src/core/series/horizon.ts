import { type Day, nextSaturday } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import { LONGEST_PAUSE } from './counts.js';
import type { Series } from './series.js';
import { lastPeriodEnd, stepsAfter } from './step.js';

/** A weekly series is forecast for at most this many weeks after its last count. */
export const MOST_WEEKS_AHEAD = 9;

export const HORIZON_DAYS = 28;

const MONTHS_AHEAD = 3;

/** The periods before the forecast's first that count as uncertain. */
export const RECENT_PERIODS = 3;

/** How far a flow is forecast. Its step is resolved here, so that the members and the outputs need not ask for it. */
export interface Horizon {
  period: 'week' | 'month';
  /** The last day of the last period that had ended, and of each that is forecast. */
  now: Day;
  ends: Day[];
  /** Whether each day has a count of its own. If not, a period's is reported on its last day. */
  hasDays: boolean;
  /** The day after which it is forecast, and the last that it could be forecast for, whatever the date of the run. */
  origin: Day;
  furthest: Day;
}

/**
 * A daily flow's weeks are from Sunday to Saturday, the first usually under way, and a weekly one has its own. They reach
 * four weeks from `today`, however far behind the counts are within reason. A monthly flow has three months.
 */
export function horizonOf(series: Series, today: Day): Horizon {
  const { asOf, step, points } = series;
  if (step === 'day') {
    const now = nextSaturday(asOf) - 7;
    const behind = today - asOf <= LONGEST_PAUSE ? Math.max(nextSaturday(today - 1) - now - 7, 0) : 0;
    const ends = range(1, (behind + HORIZON_DAYS) / 7).map((week) => now + 7 * week);
    return { period: 'week', now, ends, hasDays: true, origin: asOf, furthest: asOf + HORIZON_DAYS + behind };
  }
  const last = points.findLast(({ status }) => status !== 'unknown')?.end ?? asOf;
  const now = series.silence ? lastPeriodEnd(step, last, asOf) : last;
  const most = step === 'month' ? MONTHS_AHEAD : MOST_WEEKS_AHEAD;
  const ahead = step === 'month' ? most : Math.min(Math.ceil((today + HORIZON_DAYS - now) / 7), most);
  const ends = range(1, ahead).map((steps) => stepsAfter(step, now, steps));
  return { period: step, now, ends, hasDays: false, origin: now, furthest: stepsAfter(step, now, most) };
}

/** The days of a period whose reports are still to come. */
export function openDays({ period, hasDays }: Horizon, { openFrom }: Series, end: Day): [first: Day, last: Day] {
  return [Math.max(stepsAfter(period, end, -1) + 1, hasDays ? openFrom : -Infinity), end];
}
