import type { RunContext } from '../../data/context.js';
import { isOpenEnded } from '../../region/feeds.js';
import type { Flow } from '../../series/names.js';
import type { Series } from '../../series/series.js';
import { GrowthCurve } from './growth-curve.js';

const curves = new WeakMap<Series, GrowthCurve>();

/** A flow's one growth curve. */
export function growthOf(context: RunContext, name: Flow = context.driver): GrowthCurve {
  const series = context.series(name);
  const curve = curves.get(series) ?? new GrowthCurve(series, context.generation);
  curves.set(series, curve);
  return curve;
}

/** Why a flow has no growth curve at all; undefined if it has. */
export function whyNoGrowth(context: RunContext, name: Flow = context.driver): string | undefined {
  return context.series(name).step === 'month' ? 'a month is too long to show how fast they grow now' : undefined;
}

/** Why a flow has no Rt and no trend today; undefined if it has. */
export function whyNoRt(context: RunContext, name: Flow = context.driver): string | undefined {
  const series = context.series(name);
  const day = isOpenEnded(context.region, name) ? context.watchedTo(name) : series.lastReport;
  return whyNoGrowth(context, name) ?? series.silence ?? growthOf(context, name).lacks(day);
}

/** Whether that is for want of counts, rather than of reports. */
export function isSparse(context: RunContext, name: Flow): boolean {
  return !whyNoGrowth(context, name) && !context.series(name).silence && whyNoRt(context, name) !== undefined;
}
