import type { Day } from '../../../../base/dates.js';
import { clamp, dot, sum } from '../../../../base/numbers.js';
import type { PanelForecast } from '../../../data/input.js';
import type { Signal } from '../../../series/signals.js';
import { unlogged } from '../../../statistics/log-scale.js';
import { MEAN_ABSOLUTE_Z, Z_VALUES } from '../../../statistics/quantiles.js';
import { ageOf, youngSd } from '../history/age.js';
import { rounded } from './common-factor.js';
import { countingError, ERROR_FEATURES, FEATURES, rowOf } from './features.js';
import { treeInputs } from './horizon.js';
import { placeOf } from './place.js';
import { PlaceSignals } from './signal-effects.js';
import type { PanelModel } from './training.js';
import { predictionOf } from './trees.js';
import { firstKnown, lastKnown, type WeeklySeries } from './weeks.js';

/** How far a place that is weeks behind is taken to have moved with the others. Chosen on RespiCast's COVID-19 of 2024-25. */
const CARRIED = 0.6;

/** Chosen on the weekly benchmarks. */
const INTERVALS = {
  /** The share of the last count's revision variance that reaches the forecast, beyond what the filter passes on. */
  revisions: 0.3,
  /** A standard deviation over the mean absolute error, and how much wider it is for a place that is alone. */
  width: 1.09,
  widerAlone: 0.15,
  /** How much heavier the tails are than a normal distribution's. */
  tail: 0.034,
} as const;

/** What the regression and the trees expect of one place, whether or not it was among those that it was trained on. Undefined if no week is known. */
export function panelForecastOf(
  model: PanelModel,
  series: WeeklySeries,
  signals: readonly Signal[] = [],
): PanelForecast | undefined {
  const { lastDay, places, common, horizons } = model;
  const t = lastKnown(series);
  if (t < 0) return undefined;
  const others = new PlaceSignals(model, series, signals);
  const place = placeOf(others.series, common);
  const now = series.counts.length - 1;
  const first = firstKnown(place);
  const age = ageOf(7 * (t + 1 - first), place.counts[first]);
  /** The regression's level so many weeks after a week, and that with the trees. */
  const centresFrom = (from: number, ahead: number): number[] => {
    const example = { place, common, t: from, ahead };
    const [row, errorRow] = [FEATURES, ERROR_FEATURES].map((features) => rowOf(features, example));
    const centre = place.level[from] + dot(row, horizons[ahead - 1].coefficients) + others.shift(example);
    return [centre, centre + predictionOf(horizons[ahead - 1].trees, treeInputs(row, errorRow))];
  };
  const weeks = horizons.map(({ meanError }, i) => {
    const example = { place, common, t, ahead: i + 1 };
    const week = t + i + 1;
    const own = centresFrom(t, i + 1);
    const until = Math.min(week, now);
    const carried = week > now ? centresFrom(now, week - now) : [place.level[week], place.level[week]];
    // The filter moves a place that is behind by a shrunken common growth, which its next count would have made good.
    const rest = sum(common.growth, t + 1, until) - sum(common.sharedGrowth, t + 1, until);
    const [centre, boosted] = own.map((value, k) => value + CARRIED * (1 - common.alone) * (carried[k] + rest - value));
    const usual = Math.max(
      dot(rowOf(ERROR_FEATURES, example), meanError),
      0.06 * Math.sqrt(i + 1),
      countingError(example) / 2,
      common.alone * MEAN_ABSOLUTE_Z * youngSd(age, i + 1),
    );
    return {
      centre,
      boosted,
      meanError: Math.sqrt(usual ** 2 + place.levelVariance[t] + INTERVALS.revisions * place.revisionVariances[t]),
    };
  });
  return {
    lastDay: lastDay - 7 * (series.counts.length - 1 - t),
    centres: rounded(weeks.map(({ centre }) => centre)),
    ...(horizons[0].trees.length > 0 && { boostedCentres: rounded(weeks.map(({ boosted }) => boosted)) }),
    meanErrors: rounded(weeks.map(({ meanError }) => meanError)),
    places,
    alone: common.alone,
    ...(signals.length > 0 && { signals: others.uses(place, t) }),
  };
}

/** The quantiles of the week that ends on a day. Beyond the weeks that were learnt, the error grows as a random walk's. */
export function panelQuantiles(
  { lastDay, meanErrors, alone }: PanelForecast,
  centres: readonly number[],
  end: Day,
): number[] {
  const { width, widerAlone, tail } = INTERVALS;
  const ahead = (end - lastDay) / 7;
  const at = clamp(ahead, 1, centres.length);
  const sd = width * (1 + widerAlone * alone) * meanErrors[at - 1] * Math.sqrt(ahead / at);
  // Even after months of zeros, one may come.
  return Z_VALUES.map((z) => Math.max(unlogged(centres[at - 1] + sd * z * Math.exp(tail * z * z)), Number(z > 2)));
}
