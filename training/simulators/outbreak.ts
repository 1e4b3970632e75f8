import type { Course } from '../course.js';
import type { Random } from '../random.js';
import { anyDay, delayed, delays, reported } from './reporting.js';

/** The days that are simulated after an outbreak's last case, and the most in all. */
const [AFTERWARDS, LONGEST] = [150, 900];

/** Daily infections from a renewal process with superspreading (Fraser, 2007), until control or immunity ends it, if either does. */
function infections(random: Random, generationDays: number): Float64Array {
  const interval = delays(generationDays, random.uniform(2.5, 9));
  const pace = Math.sqrt(generationDays * 8);
  const [before, after] = [
    Math.log(1 + random.logNormal(0.45 + generationDays / 14, 0.55)),
    Math.log(random.logNormal(0.7, 0.27)),
  ];
  const [response, slowness] = [pace * random.logNormal(4.5, 0.7), pace * random.logNormal(1.2, 0.7)];
  const shocks = random.wander(LONGEST, random.logNormal(0.16, 0.6), pace * random.logUniform(0.5, 8));
  const [people, dispersion] = [random.logUniform(300, 3e7), random.logUniform(0.15, 10)];
  const [seeds, imports] = [random.logNormal(3, 1.1), random.chance(0.6) ? random.logUniform(0.003, 0.5) : 0];
  const relaxing = random.chance(0.5) ? random.logUniform(0.01, 0.2) / pace : 0;
  // Some smoulder before they take off, and in some a missed chain now and then flares up.
  const smouldering = random.chance(0.3) ? pace * random.logNormal(2.5, 0.6) : 0;
  const flares = random.chance(0.4) ? random.logUniform(0.002, 0.03) : 0;
  const cases = new Float64Array(LONGEST);
  let [total, lastCase, flare] = [0, 0, 0];
  for (let day = 0; day < LONGEST && day < lastCase + AFTERWARDS; day++) {
    const control = 1 / (1 + Math.exp((smouldering + response - day) / slowness));
    const controlled = after * Math.exp(-relaxing * Math.max(day - smouldering - response, 0));
    const logR = (day < smouldering ? 0 : before + control * (controlled - before)) + shocks[day];
    const sources = delayed(cases, interval, day);
    const offspring = sources > 1e-4 ? random.gamma(sources * dispersion) / dispersion : 0;
    const arriving = imports * Math.exp(-day / 200) + (day < generationDays ? seeds / generationDays : 0);
    flare =
      flare * Math.exp(-1.5 / pace) +
      (day < lastCase + 2 * generationDays && random.chance(flares) ? random.logNormal(2, 0.8) : 0);
    cases[day] = random.poisson(offspring * Math.exp(logR) * Math.max(1 - total / people, 0) ** 2 + arriving + flare);
    total += cases[day];
    if (cases[day]) lastCase = day;
  }
  return cases.subarray(0, lastCase + AFTERWARDS);
}

/**
 * Daily cases of a disease that spreads in clusters, as MERS does in hospitals: a branching process of clusters, each of which
 * runs its course in a few generations and may start others, while a few cases stray (Ball, Mollison and Scalia-Tomba, 1997).
 */
function clusters(random: Random, generationDays: number): Float64Array {
  const pace = Math.sqrt(generationDays * 8);
  const [usualSize, offspring] = [random.logNormal(35, 0.9), random.uniform(0.5, 1.1)];
  const [cases, starts] = [new Float64Array(LONGEST), [0]];
  for (const start of starts) {
    const shape = delays(pace * random.logNormal(2.6, 0.35), random.uniform(4, 12));
    const size = random.logNormal(usualSize, 0.8);
    const strays = (size * random.logNormal(0.15, 0.7)) / (6 * pace);
    for (let day = 0; start + day < LONGEST && day < 25 * pace; day++)
      cases[start + day] += random.poisson(size * (shape[day] ?? 0) + strays * Math.exp(-day / (6 * pace)));
    for (let left = random.poisson(offspring); left > 0 && starts.length < 40; left--)
      starts.push(start + Math.round(pace * random.logNormal(4, 0.6)));
  }
  return cases.subarray(0, cases.findLastIndex((count) => count > 0) + AFTERWARDS);
}

/** The deaths that follow a daily course, with its cases as their lead. */
export function deathsOf(random: Random, cases: Course, expected: Float64Array): Course {
  const [delay, fatality] = [delays(random.uniform(5, 22), random.uniform(2, 6)), random.logUniform(0.003, 0.4)];
  const drift = random.wander(expected.length, random.logNormal(0.35, 0.5), 150);
  const counts = expected.map((_, day) => fatality * Math.exp(drift[day]) * delayed(expected, delay, day));
  return { ...reported(random, { ...cases, counts }, random.logNormal(0.12, 0.6)), lead: cases.counts };
}

/** An outbreak by the day, from when it was noticed, or after months or years of a few sporadic cases. */
export function outbreak(random: Random): Course {
  const generationDays = random.logUniform(2.3, 24);
  const infected = (random.chance(0.4) ? clusters : infections)(random, generationDays);
  const [delay, share] = [
    delays(random.uniform(1.2, 3 + generationDays / 2), 3),
    random.chance(0.5) ? 1 : random.logUniform(0.05, 1),
  ];
  const found = infected.map((_, day) => share * delayed(infected, delay, day));
  const threshold = random.logNormal(1.5, 1.5);
  let [noticed, total] = [0, found[0]];
  while (total < threshold && noticed < found.length - 1) total += found[++noticed];
  const last = found.findLastIndex((count) => count > 0.3);
  if (last < noticed + 14) return outbreak(random);
  // Once it is noticed, earlier cases are found and the search widens.
  const [backlog, widening] = [random.chance(0.4) ? total / 5 : 0, random.chance(0.4) ? random.logUniform(3, 25) : 0.1];
  const [lead, background] = random.chance(0.2) ? [random.integer(14, 800), random.logUniform(0.002, 3)] : [0, 0];
  const expected = Float64Array.from({ length: lead + found.length - noticed }, (_, i) => {
    const day = i - lead;
    if (day < 0) return background;
    return background + found[noticed + day] * (1 - 0.8 * Math.exp(-day / widening)) + backlog * Math.exp(-day / 5);
  });
  const until = lead + Math.min(last - noticed + random.pick([7, 14, 30, 110]), random.logNormal(220, 0.7));
  const frame: Course = {
    step: 'day',
    firstEnd: anyDay(random),
    counts: expected,
    origins: [lead, Math.round(until)],
    generationDays,
  };
  const cases = reported(random, frame, random.logNormal(0.2, 0.65));
  return random.chance(0.08) ? deathsOf(random, cases, expected) : cases;
}
