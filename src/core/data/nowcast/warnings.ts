import { type Day, toDate } from '../../../base/dates.js';
import { groupBy } from '../../../base/groups.js';
import { sum } from '../../../base/numbers.js';
import type { DataWarning } from '../../series/counts.js';
import type { Flow } from '../../series/names.js';
import { LEVELS, MEDIAN } from '../../statistics/quantiles.js';
import type { Verdict } from './completeness.js';
import { daysOfWeekTo, finalQuantiles, type Nowcast } from './totals.js';

/** Puts a count in words, in its series' own unit. */
export type Show = (count: number) => string;

/** A nowcast that moves the last week by less than this share needs no warning. */
const SLIGHT = 0.05;

export function daysLeftOutSentence(series: Flow, last: Day, days: number, why: string): string {
  return `The ${series} of the ${days} day(s) to ${toDate(last)} ${why}, and stay out of the fit.`;
}

export function daysKeptSentence(series: Flow, last: Day, days: number): string {
  return `The ${series} of the ${days} day(s) to ${toDate(last)} fall away as late reports do. In so small an outbreak the fall may be real, so they are kept; if reports do come late, set "incompleteDays".`;
}

export function nowcastSentence(series: Flow, nowcast: Nowcast, show: Show): string | undefined {
  const last = nowcast[nowcast.length - 1].day;
  const week = daysOfWeekTo(nowcast, last);
  const [reported, final] = [sum(week.map((one) => one.reported)), finalQuantiles(week)];
  return final[MEDIAN] > (1 + SLIGHT) * reported
    ? `The ${series} of the last days are incomplete: the week to ${toDate(last)} has ${show(reported)} so far, and should end near ${show(final[MEDIAN])} (${show(final[1])} to ${show(final[LEVELS.length - 2])}). The fit uses the corrected counts.`
    : undefined;
}

function verdictSentence(series: Flow, alike: readonly Verdict[], show: Show): string {
  const { day, reported, added, cause } = alike[alike.length - 1];
  const which =
    alike.length > 1
      ? `The ${alike.length} counts of ${series} from ${toDate(alike[0].day)} to ${toDate(day)}`
      : series === 'levels'
        ? `The levels of ${toDate(day)}, at ${show(reported)},`
        : `The ${show(reported)} ${series} of ${toDate(day)}`;
  const newest = alike.length > 1 ? `, the last from ${show(reported)}` : '';
  return `${which} are ${added === null ? 'left out' : `scaled up${newest} to ${show(reported + added)}`}: ${cause}.`;
}

/** The one warning about a flow's incomplete counts. `late` is what is said of late reports, and `last` is the flow's last day. */
export function completenessWarning(
  series: Flow,
  last: Day,
  verdicts: readonly Verdict[],
  late: string | undefined,
  show: Show,
): DataWarning | null {
  const groups = groupBy(verdicts.toReversed(), ({ added, cause }) => `${added === null} ${cause}`);
  const sentences = [
    ...[...groups.values()].map((alike) => verdictSentence(series, alike.reverse(), show)),
    late,
    verdicts.length && `The feed's "incompleteDays: 0" takes every count as it is.`,
  ].filter(Boolean);
  if (!sentences.length) return null;
  const kind = verdicts.some(({ isImplausible }) => isImplausible) ? 'implausible' : 'incomplete';
  return { kind, series, date: toDate(verdicts.at(-1)?.day ?? last), message: sentences.join(' ') };
}
