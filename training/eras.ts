import { mean } from '../src/base/numbers.js';
import { YEAR } from '../src/core/future/members/pretrained/history.js';
import type { Course } from './course.js';
import type { Random } from './random.js';

/**
 * A weekly or a monthly course whose earlier years are a poor guide: its reporting has drifted or widened, or it had a year
 * or two with little disease and no season, as most diseases had under the restrictions of 2020.
 */
export function withEras(random: Random, course: Course): Course {
  const { step, counts, others, origins } = course;
  if (step === 'day' || random.chance(0.5)) return course;
  const year = YEAR[step];
  const drift = random.wander(counts.length, random.logNormal(0.2, 0.5), 8 * year);
  const end = random.uniform(origins[0] + year, Math.max(origins[1] - year / 2, origins[0] + year));
  const start = random.chance(0.3) ? -Infinity : end - year * random.uniform(0.8, 2.5);
  const isLull = random.chance(0.7);
  const [depth, flattening] = isLull ? [random.logNormal(0.8, 0.7), random.uniform(0, 0.9)] : [0, 0];
  const recovery = year * random.logUniform(0.05, 0.5);
  const lulls = counts.map((_, i) => (i < start ? 0 : 1 / (1 + Math.exp((i - end) / recovery))));
  const usual = mean(counts.filter((count) => count >= 0).map(Math.log1p));
  const highest = Math.max(...drift);
  const changes = counts.map(
    (count, i) => drift[i] - highest - lulls[i] * (depth + flattening * Math.max((Math.log1p(count) || 0) - usual, 0)),
  );
  return {
    ...course,
    counts: counts.map((count, i) => (count > 0 ? random.binomial(count, Math.exp(changes[i])) : count)),
    others: others?.map((level, i) => level + changes[i]),
    origins: isLull
      ? [Math.min(Math.round(end), origins[1]), Math.min(Math.round(end + 5 * year), origins[1])]
      : origins,
  };
}
