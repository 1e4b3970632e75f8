import type { Day } from '../../../base/dates.js';
import { clamp, dot } from '../../../base/numbers.js';
import { logged, unlogged } from '../../distributions/log-scale.js';
import { Z_VALUES } from '../../distributions/quantiles.js';
import type { PanelForecast } from '../../run/input.js';
import type { Curve } from '../../series/counts.js';
import { weekEnding } from '../../series/weeks.js';
import { rounded } from './common-factor.js';
import { countingError, ERROR_FEATURES, FEATURES, placeOf, valuesOfFeatures } from './features.js';
import type { PanelModel } from './training.js';
import { treeRow } from './training.js';
import { predictionOf } from './trees.js';
import type { WeeklySeries } from './weeks.js';

const AVERAGE = {
  /** The weight of the trees beside the regression, and of the compartment model beside both. */
  trees: 0.7,
  model: 0.12,
  modelAlone: 0.3,
  revisions: 0.3,
  width: 1.09,
  tail: 0.034,
  widerAlone: 0.15,
} as const;

/** What the regression and the trees expect of one place, whether or not it was among the pool's. Undefined if no week is known. */
export function panelForecastOf(
  { lastDay, places, common, horizons }: PanelModel,
  series: WeeklySeries,
): PanelForecast | undefined {
  const t = series.counts.findLastIndex((count) => count >= 0);
  if (t < 0) return undefined;
  const place = placeOf(series, common);
  const weeks = horizons.map(({ coefficients, trees, meanError }, i) => {
    const example = { place, common, t, ahead: i + 1 };
    const [row, errorRow] = [FEATURES, ERROR_FEATURES].map((features) => valuesOfFeatures(features, example));
    const usual = Math.max(dot(errorRow, meanError), 0.06 * Math.sqrt(i + 1), countingError(example) / 2);
    return {
      centre: place.level[t] + dot(row, coefficients) + AVERAGE.trees * predictionOf(trees, treeRow(row, errorRow)),
      meanError: Math.sqrt(usual ** 2 + place.levelVariance[t] + AVERAGE.revisions * place.revisionVariances[t]),
    };
  });
  return {
    lastDay: lastDay - 7 * (series.counts.length - 1 - t),
    centres: rounded(weeks.map(({ centre }) => centre)),
    meanErrors: rounded(weeks.map(({ meanError }) => meanError)),
    places,
    alone: common.alone,
  };
}

/** A prospect averaged with the compartment model, and by what logarithm that model must be scaled in each week to agree. */
export interface Average extends PanelForecast {
  leans: number[];
}

/** `modelled` is the compartment model's count on each day. */
export function averaged(panelForecast: PanelForecast, modelled: Curve): Average {
  const totals = panelForecast.centres.map((_, i) => weekEnding(modelled, panelForecast.lastDay + 7 * (i + 1)).total);
  const reliability = AVERAGE.model + panelForecast.alone * (AVERAGE.modelAlone - AVERAGE.model);
  // A model that has run away must not take the average with it.
  const centres = panelForecast.centres.map((centre, i) => {
    const reach = 3 * panelForecast.meanErrors[i];
    return centre + reliability * clamp(logged(totals[i]) - centre, -reach, reach);
  });
  const leans = centres.map((centre, i) => Math.log(Math.max(unlogged(centre), 0.1) / Math.max(totals[i], 1e-6)));
  return { ...panelForecast, centres: rounded(centres), leans: rounded(leans) };
}

/** The factor that makes the compartment model follow the average: 1 up to `from`, and smooth through the weeks' middles. */
export function leaning({ lastDay, leans }: Average, from: Day): Curve {
  const first = lastDay + 4;
  return (day) => {
    if (day < first) return Math.exp((leans[0] * Math.max(day - from, 0)) / (first - from));
    const position = Math.min((day - first) / 7, leans.length - 1);
    const before = Math.floor(position);
    return Math.exp(leans[before] + (position - before) * (leans[Math.ceil(position)] - leans[before]));
  };
}

/** The standard deviation of the logarithm of the week that ends on a day. Beyond the weeks that were learnt, it grows as a random walk's. */
export function panelSd({ lastDay, meanErrors, alone }: PanelForecast, end: Day): number {
  const ahead = Math.max(end - lastDay, 0) / 7;
  const at = clamp(Math.round(ahead), 1, meanErrors.length);
  return AVERAGE.width * (1 + AVERAGE.widerAlone * alone) * meanErrors[at - 1] * Math.sqrt(ahead / at);
}

export function panelQuantiles(panelForecast: PanelForecast, end: Day): number[] {
  const { lastDay, centres } = panelForecast;
  const [centre, meanError] = [centres[Math.min((end - lastDay) / 7, centres.length) - 1], panelSd(panelForecast, end)];
  // Even after months of zeros, one may come.
  return Z_VALUES.map((z) =>
    Math.max(Math.round(unlogged(centre + meanError * z * Math.exp(AVERAGE.tail * z * z))), Number(z > 2)),
  );
}
