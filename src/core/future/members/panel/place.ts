import { mean } from '../../../../base/numbers.js';
import { TUNED } from '../../../settings/tuned.js';
import type { CommonGrowth } from './common-factor.js';
import { rounded, weeklyGrowth, winsorised } from './common-factor.js';
import type { Filtered } from './filter.js';
import { filtered } from './filter.js';
import { seasonOf } from './season.js';
import type { WeeklySeries } from './weeks.js';
import { exponentialMean } from './weeks.js';

/** What a feed's places have in common, in each week. Plain JSON. */
export interface CommonFactor extends CommonGrowth {
  /** The means of the places' own. */
  overLongMean: number[];
  overShortMean: number[];
  depletion: number[];
}

/** What a place's own counts say of it, in each week. */
export interface Place extends WeeklySeries, Filtered {
  /** Its level over a long and over a short moving average. */
  overLongMean: Float64Array;
  overShortMean: Float64Array;
  /** The last weeks' counts over the long average, as a proxy for the depletion of susceptibles. */
  depletion: Float64Array;
  /** What it did beyond the others at this time of other years, and in that very week of them. */
  season: Float64Array;
  calendar: Float64Array;
  /** The share of any growth that shows: among small counts, the offset of the logarithm hides a part. */
  attenuation: Float64Array;
  /** Poisson's error, on the log scale. */
  countingError: Float64Array;
}

/** A place's seasonal growth beyond the common factor's, with a kernel of each of some widths. */
export function ownSeasonsOf(series: WeeklySeries, common: CommonGrowth, widths: readonly number[]): Float64Array[] {
  const { growth, weights } = weeklyGrowth(series);
  const beyond = growth.map((value, t) => winsorised(common.growth[t], value) - common.growth[t]);
  const reliabilities = weights.map((weight) => weight / (weight + 5));
  return widths.map((width) => seasonOf(beyond, reliabilities, width));
}

export function placeOf(series: WeeklySeries, common: CommonGrowth): Place {
  const own = filtered(series, common);
  const { level } = own;
  const counts = level.map(Math.exp);
  const over = (halfLife: number): Float64Array => exponentialMean(level, halfLife).map((usual, t) => level[t] - usual);
  const [wave, usual] = [TUNED.panel.halfLives.wave, TUNED.panel.halfLives.long].map((halfLife) =>
    exponentialMean(counts, halfLife),
  );
  const [season, calendar] = ownSeasonsOf(series, common, [TUNED.panel.season.growthWidth, 0]);
  return {
    ...series,
    ...own,
    overLongMean: over(TUNED.panel.halfLives.long),
    overShortMean: over(TUNED.panel.halfLives.short),
    depletion: wave.map((value, t) => Math.log(value / usual[t])),
    season,
    calendar,
    attenuation: counts.map((count) => count / (count + 10)),
    countingError: counts.map((count) => 1 / Math.sqrt(count + 1)),
  };
}

/** The places to train on, and what they have in common. */
export function placesOf(
  all: readonly WeeklySeries[],
  growth: CommonGrowth,
): { places: Place[]; common: CommonFactor } {
  const places = all.map((series) => placeOf(series, growth));
  const [overLongMean, overShortMean, depletion] = (['overLongMean', 'overShortMean', 'depletion'] as const).map(
    (key) =>
      rounded(growth.growth.map((_, t) => mean(places.filter((one) => one.counts[t] >= 0).map((one) => one[key][t])))),
  );
  return { places, common: { ...growth, overLongMean, overShortMean, depletion } };
}
