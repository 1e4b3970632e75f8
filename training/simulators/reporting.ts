import { type Day, weekday } from '../../src/base/dates.js';
import { range, sum } from '../../src/base/numbers.js';
import { USUAL_DAYS } from '../../src/core/series/step.js';
import { type Course, endOf } from '../course.js';
import type { Random } from '../random.js';

export const YEAR_DAYS = 365.2425;

/** Any day of some twenty years. */
export function anyDay(random: Random): Day {
  return random.integer(10_000, 17_300);
}

/** The chances of a gamma-distributed delay of each whole number of steps. */
export function delays(mean: number, shape: number): number[] {
  const weights = range(0, Math.ceil(mean * (1 + 3.5 / Math.sqrt(shape)))).map(
    (step) => (step / mean) ** (shape - 1) * Math.exp((-step * shape) / mean),
  );
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

export function delayed(values: Float64Array, chances: readonly number[], position: number): number {
  let total = 0;
  for (let lag = Math.min(chances.length - 1, position); lag >= 0; lag--)
    total += chances[lag] * values[position - lag];
  return total;
}

/** What holidays take from a period's reports, on the log scale. Most fall on one date, some move, and some are caught up on. */
function holidays(random: Random, length: number): (end: Day) => number {
  const all = range(0, random.pick([-1, 0, 0, 1, 2, 3])).map((i) => ({
    date: i || random.chance(0.2) ? random.uniform(0, YEAR_DAYS) : random.uniform(-7, -1),
    days: i ? random.uniform(1, 5) : random.uniform(4, 14),
    moves: random.chance(i ? 0.35 : 0.1) ? 15 : 0,
    depth: random.uniform(-0.15, 0.85),
    caughtUp: random.chance(0.5) ? random.uniform(0, 0.8) : 0,
  }));
  return (end) => {
    let change = 0;
    for (const { date, days, moves, depth, caughtUp } of all) {
      const year = Math.round((end - date) / YEAR_DAYS);
      const start = date + year * YEAR_DAYS + moves * Math.sin(2.3 * year) - days / 2;
      const overlap = (from: number, span: number): number =>
        Math.max(Math.min(end, from + span) - Math.max(end - length, from), 0) / length;
      change += depth * ((caughtUp * days * overlap(start + days, 14)) / 14 - overlap(start, days));
    }
    return Math.log(Math.max(1 + change, 0.1));
  };
}

/** The days that are kept of a weekly course that is reported by the day. */
const DAYS_KEPT = 1300;

/** The expected counts of a weekly course's last days, log-linear between the middles of its weeks. */
export function byTheDay({ firstEnd, counts, generationDays }: Course): Course {
  const skipped = 7 * (counts.length - 1) - DAYS_KEPT;
  const daily = new Float64Array(DAYS_KEPT).map((_, day) => {
    const week = (skipped + day) / 7;
    return (counts[Math.floor(week)] / 7) * (counts[Math.ceil(week)] / counts[Math.floor(week)]) ** (week % 1);
  });
  return {
    step: 'day',
    firstEnd: firstEnd - 3 + skipped,
    counts: daily,
    origins: [60, DAYS_KEPT - 30],
    generationDays,
  };
}

/** Turns a course's expected counts into reported ones: with noise of a size, holidays, weekdays, and stray or late reports. */
export function reported(random: Random, course: Course, noise: number): Course {
  const { step, counts: expected } = course;
  const onHoliday = holidays(random, USUAL_DAYS[step]);
  const weekend = step === 'day' && random.chance(0.65) ? random.uniform(0, 0.7) : 0;
  const weekdays = range(0, 6).map((day) => Math.exp(weekend * (0.3 * random.normal() - (day % 6 ? -0.35 : 1))));
  const errors = random.wander(expected.length, noise, random.logUniform(0.1, step === 'day' ? 3 : 1.2));
  const [stray, late] = [0, 1].map(() => (random.chance(0.35) ? random.logUniform(0.002, 0.04) : 0));
  const cluster = random.chance(0.35) ? 1 + random.logNormal(0.6, 0.9) : 1;
  // A modelled estimate, or a mean over many sites, has no counting noise.
  if (random.chance(0.03)) return { ...course, counts: expected.map((mean) => Math.round(Math.min(mean, 1e7))) };
  let held = 0;
  const counts = expected.map((mean, i) => {
    const end = endOf(course, i);
    const odd = random.chance(stray) ? 0.8 * random.heavy() : 0;
    const rate = Math.min(mean * weekdays[weekday(end)] * Math.exp(errors[i] + onHoliday(end) + odd), 1e7);
    // Clustered cases are negative binomial.
    const count = held + random.poisson(cluster > 1 ? (cluster - 1) * random.gamma(rate / (cluster - 1) + 1e-6) : rate);
    held = step !== 'month' && random.chance(late) ? Math.round(count * random.uniform(0.2, 1)) : 0;
    return count - held;
  });
  return { ...course, counts };
}
