import type { Day } from '../../base/dates.js';
import { dot, lowest, range, sum } from '../../base/numbers.js';
import { DEATH_SHIFT } from '../models/dynamics/deaths.js';
import { LARGEST_SHIFT } from '../models/fit/mortality-stage.js';
import { assumed, type Estimate, type Window } from '../models/fit/stage.js';
import type { Curve } from '../series/counts.js';
import type { Series } from '../series/series.js';
import { KnownWeeks, WEEKLY_NOISE } from './known-weeks.js';

/** From `day` on, deaths on day t are α times the reported cases that are severely ill on day t + Δ. */
export interface DeathLink {
  day: Day;
  /** Null where it could not be fitted, as when the feed says nothing of deaths on those days. */
  alpha: number | null;
  shift: number;
}

/** With fewer deaths than this, their timing says nothing of Δ. */
export const DEATHS_FOR_A_SHIFT = 20;
/** A Δ lies in the 95% interval if its sum of squares is within this much noise of the best. */
const WITHIN = 3.84;

/** Fits α and Δ to one phase's weekly deaths. Δ is searched over whole days, under tracking's prior. */
export function fitDeathLink(
  deaths: Series,
  severe: Curve,
  window: Window,
): { link: DeathLink; estimates: Estimate[] } {
  const { usual: usualShift, sd: shiftSd } = DEATH_SHIFT;
  const weeks = new KnownWeeks(deaths, window);
  const died = sum(weeks.totals);
  const isPossible = range(window.from - LARGEST_SHIFT, window.to + LARGEST_SHIFT).every(
    (day) => severe(day) > -1e-6 && severe(day) < Infinity,
  );
  if (!weeks.totals.length || !isPossible)
    return { link: { day: window.from, alpha: null, shift: usualShift }, estimates: [] };
  const shifts = died < DEATHS_FOR_A_SHIFT ? [usualShift] : range(-LARGEST_SHIFT, LARGEST_SHIFT);
  const profile = shifts.map((shift) => {
    const ill = weeks.of((day) => severe(day + shift) + 1e-3);
    const alpha = died / sum(ill);
    const residuals = weeks.residuals(ill.map((people) => alpha * people));
    return { shift, alpha, ill: sum(ill), rss: dot(residuals, residuals) };
  });
  const noise = Math.max(Math.min(...profile.map(({ rss }) => rss)) / Math.max(weeks.totals.length - 2, 1), 1);
  const score = ({ shift, rss }: (typeof profile)[number]): number =>
    rss / noise + ((shift - usualShift) / shiftSd) ** 2;
  const best = lowest(profile, score);
  const near = profile.filter((one) => score(one) <= score(best) + WITHIN);
  const [lower, upper] = [near[0].shift, near[near.length - 1].shift];
  // The prior alone allows about this range.
  const isPrior = shifts.length === 1 || upper - lower >= 3 * shiftSd;
  const exposures = near.map(({ ill }) => ill);
  const reach = Math.exp(1.96 * WEEKLY_NOISE * Math.sqrt(noise / weeks.totals.length));
  const alpha = {
    parameter: 'phaseAlpha',
    value: best.alpha,
    lower: Math.max(Math.sqrt(died) - 1, 0) ** 2 / Math.max(...exposures) / reach,
    upper: (reach * (Math.sqrt(died + 1) + 1) ** 2) / Math.min(...exposures),
  };
  return {
    link: { day: window.from, alpha: best.alpha, shift: best.shift },
    estimates: [
      alpha,
      isPrior ? assumed('phaseDelta', best.shift) : { parameter: 'phaseDelta', value: best.shift, lower, upper },
    ],
  };
}
