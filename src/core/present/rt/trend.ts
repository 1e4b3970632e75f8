import type { Estimate } from '../../models/fit/stage.js';

/** From the surest growth to the surest decline. */
export const TRENDS = ['growing', 'likely growing', 'not changing', 'likely declining', 'declining'] as const;

export type Trend = (typeof TRENDS)[number];

/** The chance of growing in words, at the thresholds that CDC uses for its own. */
export function trendOf(chance: number): Trend {
  if (chance > 0.75) return chance > 0.9 ? 'growing' : 'likely growing';
  if (chance < 0.25) return chance < 0.1 ? 'declining' : 'likely declining';
  return 'not changing';
}

/** The trend that tracking's estimates give; null if they have no growth. */
export function trendIn(estimates: readonly Estimate[]): Trend | null {
  const chance = estimates.find(({ parameter }) => parameter === 'chanceGrowing');
  return chance ? trendOf(chance.value) : null;
}
