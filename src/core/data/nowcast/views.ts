import type { IsoDate } from '../../../base/dates.js';
import { toDate } from '../../../base/dates.js';
import { sum } from '../../../base/numbers.js';
import type { Flow } from '../../series/names.js';
import { FLOWS } from '../../series/names.js';
import type { CentralIntervals } from '../../series/quantile-forecast.js';
import { stepOf, stepsBetween, type TimeStep } from '../../series/step.js';
import { inUnit } from '../../series/units.js';
import { LEVELS } from '../../statistics/quantiles.js';
import { daysOfWeekTo, finalQuantiles, type Nowcast } from './totals.js';

/** The count of the day, the seven days or the month that ends on a date: as reported so far, and as it is expected to end. */
export interface NowcastValue extends CentralIntervals {
  series: Flow;
  period: TimeStep;
  date: IsoDate;
  reported: number;
}

/** The days shown, back from the last. */
export const NOWCAST_DAYS = 28;

/** For each step, the periods that are shown, and for how many steps back from the last. */
const SHOWN: Record<TimeStep, { periods: TimeStep[]; steps: number }> = {
  day: { periods: ['day', 'week'], steps: NOWCAST_DAYS },
  week: { periods: ['week'], steps: NOWCAST_DAYS / 7 },
  month: { periods: ['month'], steps: 4 },
};

/** A week that lacks a day has no total, and so no row. */
export function nowcastRows(flows: Partial<Record<Flow, { nowcast: Nowcast; scale?: number }>>): NowcastValue[] {
  return FLOWS.flatMap((series) => {
    const { nowcast = [], scale } = flows[series] ?? {};
    const step = stepOf(nowcast.map(({ day, days, reported }) => ({ day, days, value: reported })));
    const recent = nowcast.filter(
      ({ day }) => stepsBetween(step, day, nowcast[nowcast.length - 1].day) <= SHOWN[step].steps,
    );
    return SHOWN[step].periods.flatMap((period) =>
      recent.flatMap((one) => {
        const days = period === step ? [one] : daysOfWeekTo(nowcast, one.day);
        if (period !== step && sum(days.map((day) => day.days)) < 7) return [];
        const quantiles = finalQuantiles(days);
        const [lower_95, lower_50, median, upper_50, upper_95] = [0.025, 0.25, 0.5, 0.75, 0.975].map((level) =>
          inUnit(quantiles[LEVELS.indexOf(level)], scale),
        );
        const reported = inUnit(sum(days.map((day) => day.reported)), scale);
        return { series, period, date: toDate(one.day), reported, median, lower_50, upper_50, lower_95, upper_95 };
      }),
    );
  });
}
