import { type Day, toDay } from '../../../base/dates.js';
import { sum } from '../../../base/numbers.js';
import type { Count, DataWarning } from '../../series/counts.js';
import type { Flow } from '../../series/names.js';
import type { Treated } from '../../series/treat.js';
import { afterVerdicts, type Verdict } from './completeness.js';
import type { Nowcast } from './totals.js';
import { daysOfWeekTo, missingError } from './totals.js';

/** The sites that have not reported may differ from those that have: the error of what is added for them, as a share of it. */
export const SCALED_ERROR = 0.2;

/** What is done about a flow's late reports. Plain JSON. */
export interface Correction {
  /** Null without a history of releases to learn from. */
  nowcast: Nowcast | null;
  /** The days after this one stay out of the fit. */
  fittedTo: Day;
  /** Single counts that are scaled up or left out. */
  verdicts?: Pick<Verdict, 'day' | 'added'>[];
  warning: DataWarning | null;
}

export type Corrections = Partial<Record<Flow, Correction>>;

/** The counts as they are expected to end, without those that are implausible or too incomplete to tell. */
export function correctedCounts(counts: Count[], correction: Correction | undefined): Count[] {
  if (!correction) return counts;
  const missing = new Map(correction.nowcast?.map((one) => [one.day, one.missing]));
  return afterVerdicts(counts, correction.verdicts ?? [])
    .filter(({ day }) => day <= correction.fittedTo)
    .map((count) =>
      missing.get(count.day) ? { ...count, value: count.value + (missing.get(count.day) ?? 0) } : count,
    );
}

/** Gives treated counts the error of their correction, and opens the days that it left out. */
export function withCorrectionSd(series: Treated, correction: Correction, lastPublished: Day): Treated {
  const { nowcast, fittedTo, verdicts = [] } = correction;
  const extraSd = series.extraSd.slice();
  for (const { day } of nowcast?.filter((one) => one.day <= fittedTo && one.day >= series.firstDay) ?? []) {
    const week = daysOfWeekTo(nowcast ?? [], Math.min(day + 3, fittedTo));
    const final = sum(week.map(({ reported, missing }) => reported + missing));
    // What is filled in follows the days around it, and so is no fresh evidence, however well it has been predicted.
    const error = Math.max(missingError(week), 0.15 * Math.abs(sum(week.map(({ missing }) => missing))));
    const at = day - series.firstDay;
    extraSd.fill(Math.min(error / (Math.max(final, 0) + 20), 1), series.isWeeks ? Math.max(at - 6, 0) : at, at + 1);
  }
  for (const { day, added } of verdicts) {
    const at = day - series.firstDay;
    const days = series.isWeeks ? 7 : 1;
    if (added && series.daily[at] > 0)
      extraSd.fill(
        Math.hypot(extraSd[at], (SCALED_ERROR * added) / (days * series.daily[at])),
        Math.max(at - days + 1, 0),
        at + 1,
      );
  }
  const leftOut = new Set(verdicts.filter(({ added }) => added === null).map(({ day }) => day));
  // The correction has told of the gaps that it made.
  const warnings = series.warnings.filter(({ kind, date }) => kind !== 'gap' || !leftOut.has(toDay(date ?? '')));
  return fittedTo < lastPublished
    ? { ...series, extraSd, warnings, openFrom: series.pendingFrom, pendingFrom: series.openFrom }
    : { ...series, extraSd, warnings };
}
