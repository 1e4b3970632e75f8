import type { Day } from '../../../base/dates.js';
import { clamp, dot, range, sum } from '../../../base/numbers.js';
import { SCORES } from '../../distributions/quantiles.js';
import type { Curve } from '../../series/counts.js';
import type { Driver } from '../../series/names.js';
import { rounded } from './common-factor.js';
import { countingError, FEATURES, placeOf, SPREAD_FEATURES, valuesOfFeatures } from './features.js';
import { AVERAGE } from './settings.js';
import type { Pool } from './training.js';
import { treeRow } from './training.js';
import { predictionOf } from './trees.js';
import type { WeeklySeries } from './weeks.js';
import { logged, unlogged } from './weeks.js';

/** A weekly flow's next weeks, on the log scale. Plain JSON. */
export interface Prospect {
  /** The last day of the last week that is known. */
  lastDay: Day;
  /** For each week after it: the median, and the mean size of the error. */
  centres: number[];
  spreads: number[];
  /** How many places it learnt from, and how far one of them stood alone. */
  places: number;
  alone: number;
}

export type Prospects = Partial<Record<Driver, Prospect>>;

/** What the regression and the trees expect of one place, whether or not it was among the pool's. Undefined if no week is known. */
export function prospectOf({ lastDay, places, common, horizons }: Pool, series: WeeklySeries): Prospect | undefined {
  const t = series.counts.findLastIndex((count) => count >= 0);
  if (t < 0) return undefined;
  const place = placeOf(series, common);
  const weeks = horizons.map(({ coefficients, trees, spread }, i) => {
    const outset = { place, common, t, ahead: i + 1 };
    const [row, spreadRow] = [FEATURES, SPREAD_FEATURES].map((features) => valuesOfFeatures(features, outset));
    const usual = Math.max(dot(spreadRow, spread), 0.06 * Math.sqrt(i + 1), countingError(outset) / 2);
    return {
      centre: place.level[t] + dot(row, coefficients) + AVERAGE.trees * predictionOf(trees, treeRow(row, spreadRow)),
      spread: Math.sqrt(usual ** 2 + place.doubt[t] + AVERAGE.revisions * place.doubts[t]),
    };
  });
  return {
    lastDay: lastDay - 7 * (series.counts.length - 1 - t),
    centres: rounded(weeks.map(({ centre }) => centre)),
    spreads: rounded(weeks.map(({ spread }) => spread)),
    places,
    alone: common.alone,
  };
}

/** A prospect averaged with the compartment model, and by what logarithm that model must be scaled in each week to agree. */
export interface Average extends Prospect {
  leans: number[];
}

/** `modelled` is the compartment model's count on each day. */
export function averaged(prospect: Prospect, modelled: Curve): Average {
  const totals = prospect.centres.map((_, i) =>
    sum(range(1, 7).map((day) => modelled(prospect.lastDay + 7 * i + day))),
  );
  const say = AVERAGE.model + prospect.alone * (AVERAGE.modelAlone - AVERAGE.model);
  // A model that has run away must not take the average with it.
  const centres = prospect.centres.map((centre, i) => {
    const reach = 3 * prospect.spreads[i];
    return centre + say * clamp(logged(totals[i]) - centre, -reach, reach);
  });
  const leans = centres.map((centre, i) => Math.log(Math.max(unlogged(centre), 0.1) / Math.max(totals[i], 1e-6)));
  return { ...prospect, centres: rounded(centres), leans: rounded(leans) };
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
export function prospectSpread({ lastDay, spreads, alone }: Prospect, end: Day): number {
  const ahead = Math.max(end - lastDay, 0) / 7;
  const at = clamp(Math.round(ahead), 1, spreads.length);
  return AVERAGE.width * (1 + AVERAGE.widerAlone * alone) * spreads[at - 1] * Math.sqrt(ahead / at);
}

export function prospectQuantiles(prospect: Prospect, end: Day): number[] {
  const { lastDay, centres } = prospect;
  const [centre, spread] = [centres[Math.min((end - lastDay) / 7, centres.length) - 1], prospectSpread(prospect, end)];
  // Even after months of zeros, one may come.
  return SCORES.map((z) =>
    Math.max(Math.round(unlogged(centre + spread * z * Math.exp(AVERAGE.tail * z * z))), Number(z > 2)),
  );
}
