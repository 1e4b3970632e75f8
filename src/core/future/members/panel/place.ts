import { mean, sum } from '../../../../base/numbers.js';
import type { CommonGrowth } from './common-factor.js';
import { rounded, weeklyGrowth, winsorised } from './common-factor.js';
import type { Filtered } from './filter.js';
import { filtered } from './filter.js';
import type { Movement, RegionalFactor } from './regional-factors.js';
import { ownGrowthOf, regionalFactorsOf, regionalPartOf } from './regional-factors.js';
import { SEASON, seasonOf } from './season.js';
import type { WeeklySeries } from './weeks.js';
import { exponentialMean } from './weeks.js';

/** What a feed's places have in common, in each week. Plain JSON. */
export interface CommonFactor extends CommonGrowth {
  /** The means of the places' own. */
  overLongMean: number[];
  overShortMean: number[];
  depletion: number[];
  regional: RegionalFactor[];
}

/** What a place's own counts say of it, in each week. */
interface Described extends WeeklySeries, Filtered {
  /** Its level over a long and over a short moving average. */
  overLongMean: Float64Array;
  overShortMean: Float64Array;
  /** The last weeks' counts over the long average, as a proxy for the depletion of susceptibles. */
  depletion: Float64Array;
  /** What it did beyond the others at this time of other years, and in that very week of them. */
  season: Float64Array;
  calendar: Float64Array;
  /** Its growth over the last weeks, beyond the others'. */
  ownGrowth: Float64Array;
  /** How much it moves when the common factor moves by 1. */
  loading: number;
  /** The share of any growth that shows: among small counts, the offset of the logarithm hides a part. */
  attenuation: Float64Array;
  /** Poisson's error, on the log scale. */
  countingError: Float64Array;
}

/** All that the models know of a place. */
export interface Place extends Described {
  regional: Omit<Movement, 'growth'>;
}

/** The half-lives, in weeks, of the long average, the short one and that of a wave. */
const [LONG, SHORT, WAVE] = [52, 8, 6];
/** A loading is learnt from the growth over so many weeks, and is shrunk toward 1 with this precision. */
const LOADING = { weeks: 4, precision: 0.3 } as const;

/** A place's seasonal growth beyond the common factor's, with a kernel of each of some widths. */
export function ownSeasonsOf(series: WeeklySeries, common: CommonGrowth, widths: readonly number[]): Float64Array[] {
  const { growth, weights } = weeklyGrowth(series);
  const beyond = growth.map((value, t) => winsorised(common.growth[t], value) - common.growth[t]);
  const reliabilities = weights.map((weight) => weight / (weight + 5));
  return widths.map((width) => seasonOf(beyond, reliabilities, width));
}

function loadingOf(level: Float64Array, { sharedGrowth }: CommonGrowth): number {
  let [products, squares]: number[] = [LOADING.precision, LOADING.precision];
  for (let t = LOADING.weeks; t < level.length; t++) {
    const [own, shared] = [level[t] - level[t - LOADING.weeks], sum(sharedGrowth, t - LOADING.weeks + 1, t)];
    if (Number.isNaN(own)) continue;
    products += own * shared;
    squares += shared ** 2;
  }
  return products / squares;
}

function described(series: WeeklySeries, common: CommonGrowth): Described {
  const own = filtered(series, common);
  const { level } = own;
  const counts = level.map(Math.exp);
  const over = (halfLife: number): Float64Array => exponentialMean(level, halfLife).map((usual, t) => level[t] - usual);
  const [wave, usual] = [WAVE, LONG].map((halfLife) => exponentialMean(counts, halfLife));
  const [season, calendar] = ownSeasonsOf(series, common, [SEASON.growthWidth, 0]);
  return {
    ...series,
    ...own,
    overLongMean: over(LONG),
    overShortMean: over(SHORT),
    depletion: wave.map((value, t) => Math.log(value / usual[t])),
    season,
    calendar,
    ownGrowth: ownGrowthOf(level, common),
    loading: loadingOf(level, common),
    attenuation: counts.map((count) => count / (count + 10)),
    countingError: counts.map((count) => 1 / Math.sqrt(count + 1)),
  };
}

function withRegion(place: Described, { regional }: CommonFactor): Place {
  return { ...place, regional: regionalPartOf(place.ownGrowth, regional) };
}

export function placeOf(series: WeeklySeries, common: CommonFactor): Place {
  return withRegion(described(series, common), common);
}

/** The places to train on, and what they have in common. */
export function placesOf(
  all: readonly WeeklySeries[],
  growth: CommonGrowth,
): { places: Place[]; common: CommonFactor } {
  const places = all.map((series) => described(series, growth));
  const [overLongMean, overShortMean, depletion] = (['overLongMean', 'overShortMean', 'depletion'] as const).map(
    (key) =>
      rounded(growth.growth.map((_, t) => mean(places.filter((one) => one.counts[t] >= 0).map((one) => one[key][t])))),
  );
  const common = {
    ...growth,
    overLongMean,
    overShortMean,
    depletion,
    regional: regionalFactorsOf(
      places.map((one) => ({
        growth: one.ownGrowth,
        slope: one.slope,
        lead: one.overShortMean.map((value, t) => value - overShortMean[t]),
      })),
    ),
  };
  return { places: places.map((place) => withRegion(place, common)), common };
}
