import { clamp, sum } from '../../../base/numbers.js';
import { growthOf, hasRt } from '../../present/rt/present.js';
import { DRIVERS } from '../../series/names.js';
import { pastTotals } from '../../series/series.js';
import { MEDIAN } from '../../statistics/quantiles.js';
import type { Predictive, Task } from '../members/forecaster.js';
import { byRecurrence, wavesOf } from '../members/history/waves.js';

/** In its standard deviations, the growth from which a trend is called likely, and that from which it is stated outright. */
const [LIKELY, SURE] = [0.67, 1.28];
/** The share of a week's stated growth that the second week must show. */
const SHOWN = 0.2;
/** A wave that has been reported in this share of the people is running out of them, and may well turn. */
const DEPLETING = 0.1;

/**
 * A first wave's forecast, whose second week lies on the side of the last that the stated trend does; it is scaled if it
 * does not. A recurrent flow may be forecast to turn, as it has before.
 */
export function agreeingWithTrend({ context, flow }: Task, predictive: Predictive): Predictive {
  if (!DRIVERS.some((driver) => driver === flow) || !hasRt(context, flow)) return predictive;
  const { present, series } = growthOf(context, flow);
  const sureness = clamp((Math.abs(present.mean) / present.sd - LIKELY) / (SURE - LIKELY), 0, 1);
  const strength = byRecurrence(wavesOf(series), sureness, 0);
  if (!strength) return predictive;
  const weeks = pastTotals(series, 26);
  if (present.mean > 0 && sum(weeks) > DEPLETING * series.observation.most(context.region.population))
    return predictive;
  const end = context.horizon(flow).ends[0] + 7;
  const bound = weeks[weeks.length - 1] * Math.exp(SHOWN * 7 * present.mean);
  const factor = ((bound + 1) / (predictive(end - 6, end)[MEDIAN] + 1)) ** strength;
  return (factor - 1) * present.mean > 0
    ? (first, last) => predictive(first, last).map((value) => factor * value)
    : predictive;
}
