import { unitOf } from '../region/feeds.js';
import { measureOf, scaled, scaleOf } from '../series/units.js';
import type { RunInput } from './input.js';
import type { History } from './nowcast/history.js';

/** No week has more than this many effective counts, where its unit has no bound. */
const UNBOUNDED = 2e10;

/**
 * An input whose levels are effective counts, as every step takes them. Its region's population is then the highest count that
 * the unit allows. An input of counts is left as it is.
 */
export function withEffectiveCounts<Input extends RunInput>(input: Input): Input {
  const { region, observations } = input;
  const unit = unitOf(region);
  const measure = measureOf(unit);
  if (!measure) return input;
  const scale = scaleOf(unit, observations.levels, observations.denominator);
  return {
    ...input,
    scale,
    region: { ...region, population: Math.min(Math.floor(measure.most * scale), UNBOUNDED) },
    observations: { ...observations, levels: scaled(observations.levels, scale) },
  };
}

/** The earlier releases of the levels, at the same scale. */
export function scaledHistory(history: History, scale: number | undefined): History {
  const levels = scale && history.levels?.map((one) => one && { ...one, counts: scaled(one.counts, scale) });
  return levels ? { ...history, levels } : history;
}
