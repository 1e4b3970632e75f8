import type { IsoDate } from '../../../base/dates.js';
import { toDate } from '../../../base/dates.js';
import { sum } from '../../../base/numbers.js';
import type { Flow } from '../../series/names.js';
import { FLOWS } from '../../series/names.js';
import type { CentralIntervals } from '../../series/quantile-forecast.js';
import { inUnit } from '../../series/units.js';
import { LEVELS } from '../../statistics/quantiles.js';
import type { Corrections } from './corrected.js';
import { daysOfWeekTo, finalQuantiles } from './totals.js';

/** One day's count, or the total of the seven days to it: as reported so far, and as it is expected to end. */
export interface NowcastValue extends CentralIntervals {
  series: Flow;
  period: 'day' | 'week';
  date: IsoDate;
  reported: number;
}

/** The days shown, back from the last. */
export const NOWCAST_DAYS = 28;

export function nowcastRows(corrections: Corrections, scale?: number): NowcastValue[] {
  return FLOWS.flatMap((series) => {
    const nowcast = corrections[series]?.nowcast ?? [];
    const recent = nowcast.filter(({ day }) => day >= nowcast[nowcast.length - 1].day - NOWCAST_DAYS);
    const isWeeks = nowcast.every(({ day }) => (day - nowcast[0].day) % 7 === 0);
    return (isWeeks ? (['week'] as const) : (['day', 'week'] as const)).flatMap((period) =>
      recent.map((one) => {
        const days = period === 'day' ? [one] : daysOfWeekTo(nowcast, one.day);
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
