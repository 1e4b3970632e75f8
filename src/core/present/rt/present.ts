import type { RunContext } from '../../data/context.js';
import { isOpenEnded } from '../../region/feeds.js';
import type { Flow } from '../../series/names.js';
import type { Series } from '../../series/series.js';
import { type GenerationTime, timeScaleOf } from '../../settings/outbreaks.js';
import { GrowthCurve } from './growth-curve.js';

const curves = new WeakMap<Series, GrowthCurve>();

/** A flow's one growth curve. */
export function growthOf(context: RunContext, name: Flow = context.driver): GrowthCurve {
  const series = context.series(name);
  const curve = curves.get(series) ?? new GrowthCurve(series, timeScaleOf(context.region));
  curves.set(series, curve);
  return curve;
}

/** Why a flow has no growth and no trend today; undefined if it has. */
export function whyNoTrend(context: RunContext, name: Flow = context.driver): string | undefined {
  const series = context.series(name);
  const day = isOpenEnded(context.region, name) ? context.watchedTo(name) : series.lastReport;
  return series.silence ?? growthOf(context, name).lacks(day);
}

/** Whether that is for want of counts, rather than of reports. */
export function isSparse(context: RunContext, name: Flow): boolean {
  return !context.series(name).silence && whyNoTrend(context, name) !== undefined;
}

/** The generation time that turns a flow's growth into Rt. Months have none, since several generations pass within one. */
export function generationForRt(context: RunContext, name: Flow = context.driver): GenerationTime | undefined {
  return context.series(name).step === 'month' ? undefined : context.generation;
}

/** Whether a flow has an Rt today. */
export function hasRt(context: RunContext, name: Flow = context.driver): boolean {
  return generationForRt(context, name) !== undefined && !whyNoTrend(context, name);
}
