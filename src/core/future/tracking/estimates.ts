import { range, sum } from '../../../base/numbers.js';
import type { RunContext } from '../../data/context.js';
import { DAYS_TO_DEATH } from '../../models/dynamics/deaths.js';
import type { Estimate } from '../../models/fit/stage.js';
import { DEATHS_FOR_A_SHIFT } from '../../past/deaths.js';
import { generationForRt, growthOf, whyNoTrend } from '../../present/rt/present.js';
import { growthEstimates, rtEstimate } from '../../present/rt/rt.js';
import type { Driver } from '../../series/names.js';
import { countOn } from '../../series/series.js';
import { ASSUMED_SHARE_SD, admittedShareOf } from '../clinical/beds.js';
import type { Fits } from '../clinical/projection.js';
import type { Mortality } from '../members/compartment/mortality.js';
import { overShifts } from '../members/compartment/mortality.js';
import type { Projection } from '../members/compartment/projection.js';

export function logNormal(parameter: string, value: number, sd: number, highest = Infinity): Estimate {
  return {
    parameter,
    value,
    lower: value * Math.exp(-1.96 * sd),
    upper: Math.min(value * Math.exp(1.96 * sd), highest),
  };
}

export function assumedIf(isPrior: boolean, estimate: Estimate): Estimate {
  return isPrior ? { ...estimate, assumed: true } : estimate;
}

/** Growth, with any Rt and the model's own reproduction number, all read from the flow's growth curve; none if it cannot tell. */
export function presentEstimates(context: RunContext, flow: Driver): Estimate[] {
  if (whyNoTrend(context, flow)) return [];
  const { present } = growthOf(context, flow);
  const generation = generationForRt(context, flow);
  const estimates = [...(generation ? [rtEstimate(present, generation)] : []), ...growthEstimates(present)];
  if (context.whyNoModel(flow)) return estimates;
  const [value, lower, upper] = [0, -1.96, 1.96].map((z) => context.tracked.rAtGrowth(present.mean + z * present.sd));
  return [...estimates, { parameter: 'rEffective', value, lower, upper }];
}

export function mortalityEstimates(mortality: Mortality, severeScale: number | null, died: number): Estimate[] {
  const logAlpha = overShifts(mortality, (link) => link.logAlpha);
  const variance = overShifts(mortality, (link) => link.variance + (link.logAlpha - logAlpha) ** 2);
  const shifts = mortality.links.filter((link) => link.weight > 0.025).map((link) => link.shift);
  const value = Math.round(overShifts(mortality, (link) => link.shift));
  return [
    // α is per severe case, so it needs the share of cases that are.
    ...(severeScale
      ? [logNormal('trackedAlpha', Math.exp(logAlpha) / severeScale, Math.sqrt(variance + ASSUMED_SHARE_SD ** 2))]
      : []),
    // The values tried are a week apart.
    assumedIf(died < DEATHS_FOR_A_SHIFT, {
      parameter: 'trackedDelta',
      value,
      lower: Math.min(value, ...shifts) - 3,
      upper: Math.max(value, ...shifts) + 3,
    }),
  ];
}

/** The share of the tracked flow that is admitted, if that is counted or stated, and the deaths in the window. */
export function severityOf(
  context: RunContext,
  { windowFit, mortality, admissions }: Fits,
  projection: Projection,
): { share: number | undefined; isAssumed: boolean; dead: number } {
  const deaths = context.series('deaths');
  const died = mortality
    ? range(windowFit.from + DAYS_TO_DEATH, windowFit.to).filter((day) => countOn(deaths, day) >= 0)
    : [];
  const dead = sum(died.map((day) => countOn(deaths, day)));
  if (windowFit.series === 'admissions') return { share: 1, isAssumed: false, dead };
  if (admissions) return { share: Math.min((admissions.week + 1) / (windowFit.week + 20), 1), isAssumed: false, dead };
  const atRisk = sum(died.map((day) => projection.incidence(day - DAYS_TO_DEATH)));
  const share = admittedShareOf(context.region, atRisk, died.length ? dead : undefined);
  return { share, isAssumed: context.region.beds.admittedShare !== undefined || dead < DEATHS_FOR_A_SHIFT, dead };
}
