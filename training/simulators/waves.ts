import type { Course } from '../course.js';
import type { Random } from '../random.js';
import { deathsOf } from './outbreak.js';
import { anyDay, reported } from './reporting.js';

const DAYS = 1000;

/**
 * A new disease that stays, by the day. People take care when there are many cases and cease to when there are few, which
 * makes waves (Weitz et al., 2020). Now and then a variant spreads beneath the others, and its wave may be the highest yet.
 */
export function waves(random: Random): Course {
  const reaction = random.logUniform(12, 70);
  const strength = ((2 * Math.PI) / random.logUniform(110, 420)) ** 2 * reaction;
  const shocks = random.wander(DAYS, random.logNormal(0.02, 0.45), random.logUniform(8, 40));
  const [tolerance, rising] = [random.wander(DAYS, random.logNormal(0.7, 0.4), 300), random.uniform(-0.6, 1.5) / 365];
  const [size, variants] = [random.uniform(1.5, 9), random.logUniform(0.5, 3) / 365];
  const expected = new Float64Array(DAYS);
  const epidemic = { log: random.uniform(-1, 1.5), growth: random.logNormal(0.13, 0.4), odds: -Infinity, advantage: 0 };
  for (let day = 0; day < DAYS; day++) {
    if (!(Math.abs(epidemic.odds) < 7) && random.chance(variants))
      Object.assign(epidemic, { odds: -6.9, advantage: random.logNormal(0.09, 0.4) });
    const share = (odds: number): number => 1 / (1 + Math.exp(-odds));
    const taken = share(epidemic.odds + epidemic.advantage) - share(epidemic.odds);
    const excess = Math.max(epidemic.log - size - tolerance[day] - rising * day, -1.5);
    epidemic.odds += epidemic.advantage;
    epidemic.growth +=
      1.3 * epidemic.advantage * taken +
      (-strength * (excess + 0.15 * Math.max(excess, 0) ** 2) - epidemic.growth) / reaction;
    epidemic.log += epidemic.growth + shocks[day];
    expected[day] = Math.exp(epidemic.log);
  }
  const frame: Course = {
    step: 'day',
    firstEnd: anyDay(random),
    counts: expected,
    origins: [3, DAYS - 30],
    generationDays: random.logUniform(3, 10),
  };
  const cases = reported(random, frame, random.logNormal(0.12, 0.6));
  return random.chance(0.2) ? deathsOf(random, cases, expected) : cases;
}
