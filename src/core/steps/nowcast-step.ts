import type { Day } from '../../base/dates.js';
import { toDate } from '../../base/dates.js';
import { sum } from '../../base/numbers.js';
import { whole } from '../../base/text.js';
import { LEVELS, MEDIAN } from '../forecast/quantiles.js';
import type { Correction, Corrections } from '../nowcast/corrected.js';
import type { History } from '../nowcast/history.js';
import { nowcastOf } from '../nowcast/nowcast.js';
import { LEAST_KNOWN } from '../nowcast/settings.js';
import { incompleteDaysOf } from '../nowcast/tail.js';
import type { Nowcast } from '../nowcast/totals.js';
import { finalQuantiles, weekTo } from '../nowcast/totals.js';
import type { Pool, Pools } from '../pool/pool.js';
import { excludedBy, feedsOf } from '../region/feeds.js';
import { breaksOf, during } from '../series/holidays.js';
import type { Driver, Flow } from '../series/names.js';
import { FLOWS } from '../series/names.js';
import { treat } from '../series/treat.js';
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

function correctionOf(
  series: Flow,
  { region, observations, holidays = [] }: RunInput,
  history: History,
  pool: Pool | undefined,
): Correction | undefined {
  const last = observations[series].at(-1)?.day;
  if (last === undefined) return undefined;
  const set = feedsOf(region).find((feed) => feed.series.includes(series))?.request.options?.incompleteDays;
  if (set !== undefined) return leftOut(series, last, set, 'are incomplete, as "incompleteDays" says');
  const nowcast = nowcastOf(history[series] ?? [], pool?.revisions ?? undefined);
  if (nowcast !== undefined) return nowcast ? nowcastCorrection(series, nowcast) : undefined;
  const treated = treat(series, observations[series], last, excludedBy(region));
  const days = incompleteDaysOf(treated, during(breaksOf(holidays)));
  const why = 'look incomplete, falling away as late reports do (if not, set "incompleteDays")';
  return days ? leftOut(series, last, days + last - treated.lastReport, why) : undefined;
}

/** Decides what to do about each flow's late reports. `history` must hold nothing that was published after the input. */
export function nowcastStep(input: RunInput, history: History, pools: Pools): Corrections {
  return Object.fromEntries(
    FLOWS.flatMap((series) => {
      const correction = correctionOf(series, input, history, pools[series as Driver]);
      return correction ? [[series, correction]] : [];
    }),
  );
}
