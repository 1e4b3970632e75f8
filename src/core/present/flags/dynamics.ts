import { range, sum } from '../../../base/numbers.js';
import type { RunContext } from '../../data/context.js';
import type { TrackedModel } from '../../models/dynamics/tracked-model.js';
import { weekEnding } from '../../series/weeks.js';

/** How counts answer a change in what drives them. The flags measure changes by it. */
export interface Dynamics {
  /** The rise in the log of weekly counts after a unit step in the log of `ratioAt`, on each of so many days after it. */
  stepResponse(days: number): Float64Array;
  /** The factor by which counts that grow at a rate a day renew themselves. */
  ratioAt(rate: number): number;
  /** What the least and the abrupt size of a step are scaled by. */
  scale: number;
  /** Undefined where the ratio is no reproduction number. */
  generationDays?: number;
}

/** Without a pathogen, a step is a bend in the log-linear trend (a joinpoint; Kim et al., 2000), in a week's ratio to the one before. */
const WEEK_ON_WEEK: Dynamics = {
  stepResponse: (days) =>
    Float64Array.from(range(0, days), (day) => sum(range(day - 6, day).map((since) => Math.max(since, 0) / 7)) / 7),
  ratioAt: (rate) => Math.exp(7 * rate),
  scale: 1,
};

function modelResponse(tracked: TrackedModel, days: number): Float64Array {
  const [lead, step] = [60, 0.2];
  const [held, stepped] = [0, step].map(
    (size) =>
      tracked.run({ day: -lead, susceptibleShare: 1, exposed: 1e-3 }, days, (day) => {
        tracked.model.transmissionScale = Math.exp(day >= 0 ? size : 0) / tracked.r0;
      }).cases,
  );
  const week = (daily: Float64Array, end: number): number => weekEnding((day) => daily[lead + day], end).total;
  return new Float64Array(days + 1).map((_, day) => Math.log(week(stepped, day) / week(held, day)) / step);
}

/** With a pathogen, a step is one in transmission, and the compartment model gives its answer. */
export function dynamicsOf(context: RunContext): Dynamics {
  if (!context.generation) return WEEK_ON_WEEK;
  const { tracked } = context;
  return {
    stepResponse: (days) => modelResponse(tracked, days),
    ratioAt: (rate) => tracked.rAtGrowth(rate),
    scale: tracked.priorScale,
    generationDays: context.generation.mean,
  };
}
