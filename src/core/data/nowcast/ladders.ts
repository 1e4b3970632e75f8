import type { TimeStep } from '../../series/step.js';

/** All that differs between the chain ladders of days, weeks and months. */
export interface Ladder {
  step: TimeStep;
  /** The steps from one release that is learnt from to the next. Days are compared a week apart, so weekdays match. */
  lag: number;
  /** The steps for which a count may still change. */
  ages: number;
  /** The releases that are learnt from, and after how many one counts half as much for the youngest counts. */
  releases: number;
  halfLife: number;
  /** A release also counts half as much if its counts over a lag add up to only this. */
  halfAt: number;
  /** For how many releases the usual revision counts beside a place's own, and no revision at all beside the usual. */
  usualWeight: number;
  unrevisedWeight: number;
  /** The further ages on each side that the usual revision is taken from. */
  neighbours: number;
  /** A period's own count is trusted as much as the level around it once this many of its reports are expected. */
  credibility: number;
  /** The share of the recent releases that must have moved the same way, for a feed to be nowcast. */
  regularity: number;
}

/**
 * Days' were chosen on the German hospitalisation nowcasts of 2021-22 and on simulations, and weeks' on the weekly
 * benchmarks. Months' are assumed to be like weeks'.
 */
// biome-ignore format: a table
export const LADDERS: Readonly<Record<TimeStep, Ladder>> = {
  day:   { step: 'day',   lag: 7, ages: 140, releases: 26, halfLife: 1.3, halfAt: 500, usualWeight: 0.1, unrevisedWeight: 0.001, neighbours: 1, credibility: 60, regularity: 0.85 },
  week:  { step: 'week',  lag: 1, ages: 8,   releases: 12, halfLife: 5,   halfAt: 10,  usualWeight: 1.5, unrevisedWeight: 1,     neighbours: 0, credibility: 2,  regularity: 0 },
  month: { step: 'month', lag: 1, ages: 12,  releases: 12, halfLife: 5,   halfAt: 10,  usualWeight: 1.5, unrevisedWeight: 1,     neighbours: 0, credibility: 2,  regularity: 0 },
};
