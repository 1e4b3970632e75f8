import type { Day } from '../../../base/dates.js';
import { interpolated } from '../../../base/numbers.js';
import type { Curve } from '../../series/counts.js';
import { logged } from '../../statistics/log-scale.js';
import type { GrowthCurve, Normal } from './growth-curve.js';

/** How far the growth rate may wander from its forecast in a week, chosen on the European hub's daily counts. */
const WANDER = 0.025;
/** A week that ends this soon is mostly reported, so its growth is the present's. */
const LEAST_DAYS_AHEAD = 4;

/**
 * The growth rate on each day after the last report. At the end of each week it is the growth of the forecast's median over
 * the week before, so Rt lies on the side of 1 that the forecast does. `medians` gives the week that ends on a day.
 */
export function growthAhead(
  { present, series }: GrowthCurve,
  weekEnds: readonly Day[],
  medians: Curve,
): (day: Day) => Normal {
  const weeks = weekEnds.map((end) => ({ day: end, rate: (logged(medians(end)) - logged(medians(end - 7))) / 7 }));
  const knots = [
    { day: series.lastReport, rate: present.mean },
    ...weeks.filter(({ day, rate }) => day >= series.lastReport + LEAST_DAYS_AHEAD && !Number.isNaN(rate)),
  ];
  return (day) => {
    const at = knots.findLastIndex((knot) => knot.day <= day);
    const [before, after] = [knots[at], knots[at + 1]];
    return {
      mean: after
        ? interpolated([before.rate, after.rate], (day - before.day) / (after.day - before.day))
        : before.rate,
      sd: Math.hypot(present.sd, WANDER * Math.sqrt((day - series.lastReport) / 7)),
    };
  };
}
