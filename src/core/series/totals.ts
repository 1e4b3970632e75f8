import type { Day } from '../../base/dates.js';
import { mean, sum } from '../../base/numbers.js';
import type { Count } from './counts.js';
import type { Point } from './points.js';
import { countOn, type Series } from './series.js';
import { stepsAfter, type TimeStep } from './step.js';

/** The period by which a series is forecast, scored and shown. */
export function periodOf({ step }: { step: TimeStep }): 'week' | 'month' {
  return step === 'month' ? 'month' : 'week';
}

/** The count of the week or month that ends on a day. Its known days stand for the others, and with none it is NaN. */
export function periodTotal(series: Series, end: Day): number {
  const first = Math.max(stepsAfter(periodOf(series), end, -1) + 1, series.firstDay);
  let [total, known] = [0, 0];
  for (let day = first; day <= end; day++) {
    const count = countOn(series, day);
    if (Number.isNaN(count)) continue;
    total += count;
    known++;
  }
  return known ? total * ((end - first + 1) / known) : NaN;
}

/** What a point that is left out probably was, from the week of known days on each side: their geometric mean. */
function interpolatedAt({ daily, firstDay }: Series, { end, days }: Point): number {
  const sides = [-1, 1].flatMap((direction) => {
    const known: number[] = [];
    for (let i = end - firstDay; i >= 0 && i < daily.length && known.length < 7; i += direction)
      if (daily[i] >= 0) known.push(daily[i]);
    return known.length ? mean(known) : [];
  });
  return days * Math.sqrt(sides[0] * sides[sides.length - 1]) || 0;
}

/** Counts for a running total. What is left out has no count of its own, and the next has it as its neighbours suggest. */
export function runningCounts(series: Series): Count[] {
  let [held, heldDays] = [0, 0];
  return series.points.flatMap((point) => {
    if (point.status === 'left out') [held, heldDays] = [held + interpolatedAt(series, point), heldDays + point.days];
    if (point.value === null) return [];
    const count = { day: point.end, value: point.value + held, days: point.days + heldDays };
    [held, heldDays] = [0, 0];
    return count;
  });
}

/** What has been reported from one day to another, as far as it is not still open. */
export function reportedBetween(series: Series, first: Day, last: Day): number {
  const points = series.points.filter(({ end }) => end >= first && end <= last && end < series.openFrom);
  return sum(points.map((point) => (point.status === 'left out' ? interpolatedAt(series, point) : (point.value ?? 0))));
}

/** What a point says happened, with nothing added for reports to come; null if it is left out. */
export function outcomeAt({ reported, value, status, finding }: Point): number | null {
  if (status === 'left out' || finding === 'stale') return null;
  return finding === 'replaced' ? value : reported;
}

/**
 * What a forecast of the week or month that ends on a day is scored against: the sum of its reports, as the hubs take it.
 * Undefined before it is over, if any of it is partial or left out, or if corrections made it negative.
 */
export function periodOutcome(
  { points }: { points: readonly Point[] },
  period: TimeStep,
  end: Day,
): number | undefined {
  const first = stepsAfter(period, end, -1) + 1;
  const own = points.filter((point) => point.end >= first && point.end <= end && point.finding !== 'gap');
  const total = sum(own.map((point) => (point.status === 'partial' ? NaN : (outcomeAt(point) ?? NaN))));
  return own.length && total >= 0 && (points.at(-1)?.end ?? -Infinity) >= end ? total : undefined;
}
