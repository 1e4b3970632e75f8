import type { Day } from '../../base/dates.js';
import { toDate } from '../../base/dates.js';
import { sum } from '../../base/numbers.js';
import { whole } from '../../base/text.js';
import { LEVELS, MEDIAN } from '../forecast/quantiles.js';
import type { Correction, Corrections } from '../nowcast/corrected.js';
import type { History } from '../nowcast/history.js';
import { type Implausible, implausibleWeeks } from '../nowcast/implausible.js';
import { nowcastOf } from '../nowcast/nowcast.js';
import { LEAST_KNOWN } from '../nowcast/settings.js';
import { incompleteDaysOf } from '../nowcast/tail.js';
import type { Nowcast } from '../nowcast/totals.js';
import { finalQuantiles, weekTo } from '../nowcast/totals.js';
import type { Pool, Pools } from '../pool/pool.js';
import { excludedBy, feedsOf } from '../region/feeds.js';
import type { Count, DataWarning } from '../series/counts.js';
import { breaksOf, during } from '../series/holidays.js';
import type { Driver, Flow } from '../series/names.js';
import { FLOWS } from '../series/names.js';
import { treat } from '../series/treat.js';
import { isWeeklyCounts } from '../series/weeks.js';
import type { RunInput } from './context.js';

/** A nowcast that moves the last week by less than this share needs no warning. */
const SLIGHT = 0.05;

function leftOut(series: Flow, last: Day, days: number, why: string): Correction | undefined {
  const message = `The ${series} of the ${days} day(s) to ${toDate(last)} ${why}, and stay out of the fit.`;
  return days
    ? { nowcast: null, fittedTo: last - days, warning: { kind: 'incomplete', series, date: toDate(last), message } }
    : undefined;
}

function nowcastCorrection(series: Flow, nowcast: Nowcast): Correction {
  const last = nowcast[nowcast.length - 1].day;
  const week = weekTo(nowcast, last);
  const [reported, final] = [sum(week.map((one) => one.reported)), finalQuantiles(week)];
  const message = `The ${series} of the last days are incomplete: the week to ${toDate(last)} has ${whole(reported)} so far, and should end near ${whole(final[MEDIAN])} (${whole(final[1])} to ${whole(final[LEVELS.length - 2])}). The fit uses the corrected counts.`;
  return {
    nowcast,
    fittedTo: nowcast.findLast(({ known, day }) => known >= LEAST_KNOWN || day <= last - 14)?.day ?? last,
    warning:
      final[MEDIAN] > (1 + SLIGHT) * reported ? { kind: 'incomplete', series, date: toDate(last), message } : null,
  };
}

/** Where no earlier release can tell, the shape of the last days may. */
function tailCorrection(
  series: Flow,
  counts: readonly Count[],
  { region, holidays = [] }: RunInput,
): Correction | undefined {
  const last = counts[counts.length - 1].day;
  const treated = treat(series, counts, last, excludedBy(region));
  const days = incompleteDaysOf(treated, during(breaksOf(holidays)));
  const why = 'look incomplete, falling away as late reports do (if not, set "incompleteDays")';
  return days ? leftOut(series, last, days + last - treated.lastReport, why) : undefined;
}

function implausibleWarning(
  series: Flow,
  weeks: readonly Implausible[],
  more: DataWarning | null | undefined,
): DataWarning {
  const told = weeks.map(
    ({ day, reported, before }) =>
      `The ${whole(reported)} ${series} of the week to ${toDate(day)} are implausible after ${whole(before)}.`,
  );
  const remedy = `${weeks.length > 1 ? 'Those weeks are' : 'That week is'} left out until a later release bears it out; "incompleteDays: 0" takes every count as it is.`;
  const message = [...told, remedy, more?.message].filter(Boolean).join(' ');
  return { kind: 'implausible', series, date: toDate(weeks[weeks.length - 1].day), message };
}

function correctionOf(series: Flow, input: RunInput, history: History, pool: Pool | undefined): Correction | undefined {
  const { region, observations } = input;
  const last = observations[series].at(-1)?.day;
  if (last === undefined) return undefined;
  const set = feedsOf(region).find((feed) => feed.series.includes(series))?.request.options?.incompleteDays;
  if (set !== undefined) return leftOut(series, last, set, 'are incomplete, as "incompleteDays" says');

  const nowcast = nowcastOf(history[series] ?? [], pool?.revisions ?? undefined);
  const excluded = excludedBy(region);
  const weeks = isWeeklyCounts(observations[series])
    ? implausibleWeeks(
        observations[series].filter(({ day }) => !excluded(day)),
        nowcast,
      )
    : [];
  const implausible = weeks.map(({ day }) => day);
  const isKept = ({ day }: { day: Day }): boolean => !implausible.includes(day);
  const [counts, nowcastKept] = [observations[series].filter(isKept), nowcast?.filter(isKept)];
  const late =
    nowcast === undefined
      ? tailCorrection(series, counts, input)
      : nowcastKept?.length
        ? nowcastCorrection(series, nowcastKept)
        : undefined;
  if (!weeks.length) return late;
  return {
    nowcast: null,
    fittedTo: counts[counts.length - 1].day,
    ...late,
    implausible,
    warning: implausibleWarning(series, weeks, late?.warning),
  };
}

/** Decides what to do about each flow's late and implausible reports. `history` must hold nothing that was published after the input. */
export function nowcastStep(input: RunInput, history: History, pools: Pools): Corrections {
  return Object.fromEntries(
    FLOWS.flatMap((series) => {
      const correction = correctionOf(series, input, history, pools[series as Driver]);
      return correction ? [[series, correction]] : [];
    }),
  );
}
