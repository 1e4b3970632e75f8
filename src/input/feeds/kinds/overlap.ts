import { gapsOf } from '../../../base/dates.js';
import { dot, mean, median, sum } from '../../../base/numbers.js';

/** Fewer days than this, or smaller counts, cannot show it. Only the last days are looked at. */
const NEEDED = { days: 28, level: 10 };
const RECENT_DAYS = 120;

/** The correlation of values with those `lag` places on. */
function echo(values: readonly number[], lag: number): number {
  const centre = mean(values);
  const centred = values.map((value) => value - centre);
  return dot(centred.slice(lag), centred) / dot(centred, centred);
}

/** Whether there are daily counts, none of them negative, of which these are the seven-day sums. */
function canBeSums(values: readonly number[]): boolean {
  // Each step is a day's count less that of a week before, so a weekday's falls must have been there at the start.
  const [level, least] = [new Float64Array(7), new Float64Array(7)];
  for (const [day, step] of gapsOf(values).entries()) {
    level[day % 7] += step;
    least[day % 7] = Math.min(least[day % 7], level[day % 7]);
  }
  return -sum(least) <= 1.05 * values[0] + 0.02 * median(values);
}

/**
 * Whether each day's value carries most of the day before with it, as seven-day sums and active cases do. New counts
 * have noise of their own each day, so that a rise tends to be followed by a fall, and a weekly cycle.
 */
export function carriesOver(values: readonly number[]): 'plainly' | 'perhaps' | undefined {
  const recent = values.slice(-RECENT_DAYS);
  if (recent.length < NEEDED.days || mean(recent) < NEEDED.level) return undefined;
  // A model's curve is smoother still: only rounding ruffles it.
  if (mean(gapsOf(gapsOf(gapsOf(recent))).map(Math.abs)) < 2.5) return undefined;
  const steps = gapsOf(recent.map((value) => Math.sqrt(Math.max(value, 0))));
  const isSmooth = echo(steps, 1) >= -0.1;
  // In a seven-day sum, what came in a week ago goes out today.
  if ((isSmooth || echo(steps, 1) - echo(steps, 7) > 0.1) && canBeSums(recent)) return 'plainly';
  return isSmooth && echo(gapsOf(steps), 7) < 0.1 ? 'perhaps' : undefined;
}
