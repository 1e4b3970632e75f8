import { mean, range } from '../../src/base/numbers.js';
import type { Course } from '../course.js';
import type { Random } from '../random.js';
import { anyDay, byTheDay, reported, YEAR_DAYS } from './reporting.js';

const [WEEKS, BURN_IN] = [420, 150];

/** One strain's weekly infections per head: a seasonally forced SIRS model whose immunity wanes, and is escaped by variants. */
function strain(random: Random, generationDays: number, forcing: (week: number) => number): Float64Array {
  const r0 = 1 + random.logNormal(0.25 + generationDays / 12, 0.5);
  const waning = 1 / (52 * random.logUniform(0.5, 7));
  const [escapes, imports] = [random.logUniform(0.1, 2.5) / 52, random.logUniform(2e-6, 3e-4)];
  const shocks = random.wander(WEEKS + BURN_IN, random.logNormal(0.085, 0.45), random.logUniform(1, 15));
  const infections = new Float64Array(WEEKS + BURN_IN);
  let [susceptible, infected, escaping] = [1 / r0, 1e-4, 0];
  for (let week = 0; week < infections.length; week++) {
    const growth = ((Math.log(r0 * susceptible) + forcing(week)) * 7) / generationDays + shocks[week];
    infected = Math.min(infected * Math.exp(0.9 * Math.tanh(growth / 0.9)) + imports, susceptible / 3);
    escaping = 0.75 * escaping + (random.chance(escapes) ? random.uniform(0, 0.06) : 0);
    susceptible += (1 - susceptible) * (waning + escaping) - infected;
    infections[week] = infected;
  }
  return infections.subarray(BURN_IN);
}

/** Epidemics that come back, as those of influenza and dengue do, over a background of other illness. Some have other places, or a signal. */
export function recurrent(random: Random, isDaily = false): Course {
  const [firstEnd, generationDays] = [anyDay(random), random.logUniform(2.5, 22)];
  const peak = random.chance(0.45) ? random.uniform(-30, 20) : random.uniform(0, YEAR_DAYS);
  const wave = (week: number, delay: number): number =>
    Math.cos((2 * Math.PI * (firstEnd + 7 * week - peak - delay)) / YEAR_DAYS);
  const force = random.chance(0.85) ? random.logNormal(0.1 + generationDays / 60, 0.5) : 0.02;
  const strains = range(0, random.pick([0, 0, 1, 2])).map(() => {
    const delay = 20 * random.normal();
    return strain(random, generationDays, (week) => force * wave(week - BURN_IN, delay));
  });
  const background = random.chance(0.5) ? random.logUniform(0.02, 1.5) * mean(strains[0]) : 0;
  const common = strains[0].map((_, week) =>
    Math.log(strains.reduce((total, one) => total + one[week], background * Math.exp(0.5 * wave(week, 20)))),
  );
  /** A place, or a signal, that is so many weeks ahead of the rest, and strays from them. */
  const variant = (ahead: number, straying: number, size: number): Course => {
    const [slow, fast] = [
      random.wander(WEEKS, straying, 40),
      random.wander(WEEKS, straying / 2, random.logUniform(2, 10)),
    ];
    const timing = random.wander(WEEKS, 3 * straying, 60);
    const [power, centre] = [random.logNormal(0.9, 0.15), mean(common)];
    const counts = common.map((_, week) => {
      const at = Math.min(Math.max(week + ahead + timing[week], 0), WEEKS - 1.001);
      const log = common[Math.floor(at)] + (at % 1) * (common[Math.floor(at) + 1] - common[Math.floor(at)]);
      return size * Math.exp(power * (log - centre) + slow[week] + fast[week]);
    });
    const weekly: Course = { step: 'week', firstEnd, counts, origins: [60, WEEKS - 5], generationDays };
    return reported(random, isDaily ? byTheDay(weekly) : weekly, random.logNormal(isDaily ? 0.12 : 0.06, 0.6));
  };
  const course = variant(0.7 * random.normal(), random.logNormal(0.17, 0.6), random.logUniform(0.7, 5000));
  if (isDaily) return course;
  const blur = random.logNormal(0.025, 0.5);
  if (random.chance(0.35)) course.others = common.map((log) => 0.85 * log + blur * random.normal());
  if (random.chance(0.25))
    course.lead = variant(random.uniform(-1.5, 2.5), random.logNormal(0.12, 0.9), random.logUniform(20, 3000)).counts;
  return course;
}
