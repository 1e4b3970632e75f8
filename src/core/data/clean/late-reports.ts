import type { Day } from '../../../base/dates.js';
import { significant, sum } from '../../../base/numbers.js';
import { percent } from '../../../base/text.js';
import { logErrorUnit } from '../../series/points.js';
import { nowcastOf } from '../nowcast/nowcast.js';
import { daysOfWeekTo, missingError, type Nowcast } from '../nowcast/totals.js';
import { type Draft, mark } from './draft.js';

/** A count is used only once this share of its reports is in: before, it is mostly the correction. */
export const LEAST_KNOWN = 0.3;

/** A count of this age in days is used however little of it is in. */
const LONGEST_WAIT = 14;

/** What is filled in follows the days around it, and so is no fresh evidence: its error is at least this share of it. */
const LEAST_ERROR = 0.15;

function partialAfter({ points }: Draft, day: Day, reason: string): void {
  for (const point of points)
    if (point.end > day && point.value !== null && point.finding !== 'replaced')
      mark(point, 'partial', 'incomplete', reason);
}

/** The error of the week around a period, on the log scale. */
function errorAround(nowcast: Nowcast, end: Day, days: number): number {
  const week = daysOfWeekTo(nowcast, end);
  const [reported, missing] = (['reported', 'missing'] as const).map((key) => sum(week.map((one) => one[key])));
  return (
    Math.max(missingError(week), LEAST_ERROR * Math.abs(missing)) / logErrorUnit(reported + missing, Math.max(days, 7))
  );
}

/** Adds the reports that are still to come, by the chain ladder, or waits for as many days as the feed's settings say. */
export function lateReports(draft: Draft): void {
  const { points, incompleteDays, snapshots, revisions } = draft;
  const last = points[points.length - 1].end;
  if (incompleteDays !== undefined) {
    partialAfter(draft, last - incompleteDays, 'they are incomplete, as "incompleteDays" says');
    return;
  }
  const nowcast = nowcastOf(snapshots, revisions ?? undefined);
  draft.nowcast = nowcast;
  if (!nowcast?.length) return;
  const newest = nowcast[nowcast.length - 1].day;
  const usedTo =
    nowcast.findLast(({ known, day }) => known >= LEAST_KNOWN || day <= newest - LONGEST_WAIT)?.day ?? last;
  if (usedTo < newest)
    partialAfter(draft, usedTo, `in this feed, under ${percent(LEAST_KNOWN)} of their reports are in so soon`);
  // A day that has barely begun is told by the days around it, but nothing tells a week or a month.
  if (draft.step !== 'day') draft.nowcast = nowcast.filter(({ day }) => day <= usedTo);
  const byDay = new Map(nowcast.map(({ day, missing }) => [day, missing]));
  for (const point of points) {
    const missing = byDay.get(point.end);
    if (missing === undefined || point.status !== 'reported' || point.value === null) continue;
    point.value += missing;
    const error = errorAround(nowcast, Math.min(point.end + 3, usedTo), point.days);
    point.sd = significant(error * logErrorUnit(point.value, point.days), 4);
    if (missing) Object.assign(point, { status: 'nowcast', reason: 'earlier releases show that it will be revised' });
  }
}
