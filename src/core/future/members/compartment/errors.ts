import type { Mortality } from './mortality.js';
import { overShifts } from './mortality.js';

// How far the tracked model's forecasts are off, as standard deviations on the log scale. `tail` fattens both tails, and
// `skew` one of them. All were chosen on the European hub's forecasts of 2021-22, but the admissions' on São Paulo's.

export const INCIDENCE_ERRORS = {
  admissions: { perWeek: 0.15, overdispersion: 3, tail: 0.1, skew: 0 },
  cases: { perWeek: 0.185, overdispersion: 12, tail: 0.1, skew: 0 },
} as const;

export const DEATH_ERRORS = {
  base: 0.085,
  perWeek: 0.065,
  ofNoise: 0.25,
  ofCases: 0.085,
  ofLevel: 3.5,
  /** The deaths a week under which these errors fade. */
  fewest: 0.05,
  tail: 0.05,
  skew: -0.12,
} as const;

/** The error of the expected deaths so many weeks ahead, before reporting and counting noise. */
export function deathSd(mortality: Mortality, weeks: number): number {
  const { base, perWeek, ofCases, ofLevel } = DEATH_ERRORS;
  const own = base ** 2 + (perWeek * weeks) ** 2 + ofLevel * overShifts(mortality, (link) => link.variance);
  // A region whose deaths have lately been hard to predict gets wider intervals.
  const record = Math.sqrt(0.3 + overShifts(mortality, (link) => link.surprise));
  return Math.min(Math.sqrt(own * record + (ofCases * INCIDENCE_ERRORS.cases.perWeek * weeks ** 2) ** 2), 1.5);
}
