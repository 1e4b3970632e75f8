import type { Day } from '../../base/dates.js';
import type { Curve } from '../series/counts.js';
import { weekEnding } from '../series/weeks.js';
import type { GrowthCurve, Normal } from './growth-curve.js';

/** How far the growth rate may wander from its forecast in a week, chosen on the European hub's daily counts. */
const WANDER = 0.025;
/** The present growth is that of the last two weeks, so it takes this long to be all of forecast days. */
const HANDOVER_DAYS = 14;

/** The growth rate on a day after the last report. It passes from the present one to that of the forecast's weeks. */
export function growthAhead(growth: GrowthCurve, forecast: Curve, day: Day): Normal {
  const { present, series } = growth;
  const ahead = day - series.lastReport;
  const end = series.lastReport + Math.max(ahead, HANDOVER_DAYS);
  const [before, after] = [end - 7, end].map((last) => weekEnding(forecast, last).total + 1);
  const share = Math.min(ahead / HANDOVER_DAYS, 1);
  return {
    mean: (1 - share) * present.mean + (share * Math.log(after / before)) / 7,
    sd: Math.hypot(present.sd, WANDER * Math.sqrt(ahead / 7)),
  };
}
