import type { Day } from '../../../../base/dates.js';
import { clamp, dot, sum } from '../../../../base/numbers.js';
import type { PanelForecast } from '../../../data/input.js';
import type { Signal } from '../../../series/signals.js';
import { TUNED } from '../../../settings/tuned.js';
import { unlogged } from '../../../statistics/log-scale.js';
import { rounded } from './common-factor.js';
import { companionsOf } from './companions.js';
import { countingError, FEATURES, rowOf } from './features.js';
import { placeOf } from './place.js';
import { PlaceSignals } from './signal-effects.js';
import type { PanelModel } from './training.js';
import { predictionOf } from './trees.js';
import { lastKnown, type WeeklySeries } from './weeks.js';

/** What the regression and the trees expect of one place, whether or not it was among those that it was trained on. Undefined if no week is known. */
export function panelForecastOf(
  model: PanelModel,
  series: WeeklySeries,
  signals: readonly Signal[] = [],
): PanelForecast | undefined {
  const { lastDay, common, horizons } = model;
  const t = lastKnown(series);
  if (t < 0) return undefined;
  const others = new PlaceSignals(model, series, signals);
  const place = placeOf(others.series, common);
  const now = series.counts.length - 1;
  /** The regression's level so many weeks after a week, and that with the trees. */
  const centresFrom = (from: number, ahead: number): number[] => {
    const example = { place, common, t: from, ahead };
    const row = rowOf(FEATURES, example);
    const centre = place.level[from] + dot(row, horizons[ahead - 1].coefficients) + others.shift(example);
    return [centre, centre + predictionOf(horizons[ahead - 1].trees, [...row, countingError(example)])];
  };
  const weeks = horizons.map((_, i) => {
    const week = t + i + 1;
    const own = centresFrom(t, i + 1);
    const until = Math.min(week, now);
    const carried = week > now ? centresFrom(now, week - now) : [place.level[week], place.level[week]];
    // The filter moves a place that is behind by a shrunken common growth, which its next count would have made good.
    const rest = sum(common.growth, t + 1, until) - sum(common.sharedGrowth, t + 1, until);
    const [centre, boosted] = own.map(
      (value, k) => value + TUNED.panel.carried * (1 - common.alone) * (carried[k] + rest - value),
    );
    return { centre, boosted };
  });
  const uses = others.uses(place, t);
  return {
    lastDay: lastDay - 7 * (series.counts.length - 1 - t),
    centres: rounded(weeks.map(({ centre }) => centre)),
    ...(horizons[0].trees.length > 0 && { boostedCentres: rounded(weeks.map(({ boosted }) => boosted)) }),
    ...(signals.length > 0 && { signals: uses }),
    companions: companionsOf(model, series, others, uses),
  };
}

/** The median of the week that ends on a day. Beyond the weeks that were learnt, it stays level. */
export function panelMedian({ lastDay }: PanelForecast, centres: readonly number[], end: Day): number {
  return unlogged(centres[clamp((end - lastDay) / 7, 1, centres.length) - 1]);
}
