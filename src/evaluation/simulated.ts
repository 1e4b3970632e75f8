import { randomGamma, randomLcg, randomNormal, randomPoisson } from 'd3-random';
import { type Day, toDate, toDay, weekday } from '../base/dates.js';
import { range, sum } from '../base/numbers.js';
import { TrackedModel } from '../core/models/dynamics/tracked-model.js';
import { modelOf } from '../core/region/region.js';
import { parseRegion } from '../core/region/schema.js';
import type { Count, Observations } from '../core/series/counts.js';
import { noObservations } from '../core/series/counts.js';
import type { GenerationTime } from '../core/settings/outbreaks.js';

export interface Simulation {
  seed: number;
  days: number;
  /** R_ef on each day from 0, held whatever the immunity. Days before 0 are the lead-in. */
  r(day: number): number;
  /** Expected cases on day 0. */
  level: number;
  /** Deaths per severe case a day. */
  alpha?(day: number): number;
  firstDay?: Day;
}

const LEAD_DAYS = 60;
/** Sunday first. */
export const WEEKDAY_FACTORS = [0.6, 0.7, 1.25, 1.2, 1.15, 1.15, 0.95];
const NOISE_SIZE = 50;

function sourceOf(seed: number): () => number {
  return randomLcg((seed * Math.SQRT2 * 1000.123) % 1);
}

/** Draws negative-binomial counts of size 50 around the means that it is given. */
export function noisyCounts(seed: number): (expected: number) => number {
  // The generator's first draws are alike for neighbouring seeds unless these are spread out.
  const source = sourceOf(seed);
  const gamma = randomGamma.source(source)(NOISE_SIZE, 1 / NOISE_SIZE);
  const poisson = randomPoisson.source(source);
  return (expected) => poisson(Math.max(expected, 0) * gamma())();
}

/** Simulated reports from the main model, with a weekday pattern and noise. For samples, tests and benchmarks. */
export function simulateReports({
  seed,
  days,
  r,
  level,
  alpha = () => 0.015,
  firstDay = toDay('2021-01-01'),
}: Simulation): Observations {
  const tracked = new TrackedModel(
    modelOf(parseRegion({ name: 'Simulated', population: 1e10, pathogen: 'covid-19' })).core({}),
  );
  const trajectory = tracked.run(
    { day: -LEAD_DAYS, susceptibleShare: 1, exposed: 1 },
    days,
    (day, _, susceptibleShare) => {
      tracked.model.transmissionScale = r(day) / (tracked.r0 * susceptibleShare);
    },
  );
  const scale = level / trajectory.cases[LEAD_DAYS];
  const draw = noisyCounts(seed);
  const report = (expected: (day: number) => number): Count[] =>
    Array.from({ length: days }, (_, day) => ({
      day: firstDay + day,
      value: draw(scale * expected(day) * WEEKDAY_FACTORS[weekday(firstDay + day)]),
      days: 1,
    }));
  // One reported case in fifteen is severe.
  return {
    ...noObservations(),
    cases: report((day) => trajectory.cases[LEAD_DAYS + day]),
    deaths: report((day) => (alpha(day) * trajectory.severe[LEAD_DAYS + day]) / 15),
  };
}

export interface SeasonalSimulation {
  seed: number;
  /** The last day of the last week, and the weeks up to it. */
  lastDay: Day;
  weeks: number;
  populations: readonly number[];
}

/** Weekly admissions of a winter virus in several places, for samples and tests. Seasons differ, and so do places within one. */
export function simulateSeasons({ seed, lastDay, weeks, populations }: SeasonalSimulation): Count[][] {
  const normal = randomNormal.source(randomLcg((seed * Math.E * 1000.123) % 1))();
  const draw = noisyCounts(seed);
  const [first, last] = [lastDay - 7 * weeks, lastDay].map((day) => Number(toDate(day).slice(0, 4)));
  const seasons = range(first, last + 1).map((year) => ({
    peak: toDay(`${year}-01-15`) + 14 * normal(),
    size: Math.exp(0.3 * normal()),
  }));
  return populations.map((population) => {
    const own = seasons.map(({ peak, size }) => ({ peak: peak + 8 * normal(), size: size * Math.exp(0.2 * normal()) }));
    const rate = (day: Day): number =>
      0.15 + sum(own.map(({ peak, size }) => (9 * size) / Math.cosh((day - peak) / 40) ** 2));
    return range(1 - weeks, 0).map((week) => {
      const day = lastDay + 7 * week;
      return { day, value: draw((rate(day - 3) * population) / 1e5), days: 7 };
    });
  });
}

/** Weekly counts as they stood when the week to `lastDay` was first published: four fifths of it, and most of the one before. */
export function firstReported(counts: readonly Count[], lastDay: Day): Count[] {
  return counts
    .filter(({ day }) => day <= lastDay)
    .map((count) => ({ ...count, value: Math.round(count.value * ([0.8, 0.95][(lastDay - count.day) / 7] ?? 1)) }));
}

export interface OutbreakSimulation extends Pick<Simulation, 'seed' | 'days' | 'r'> {
  generation: GenerationTime;
  dispersion: number;
  /** The cases that come from elsewhere, by day. */
  imported: Record<number, number>;
}

/** The daily cases of a branching process with negative binomial offspring (Lloyd-Smith et al., 2005). */
export function simulateOutbreak({ seed, days, r, generation, dispersion, imported }: OutbreakSimulation): number[] {
  const source = sourceOf(seed);
  const [gamma, poisson] = [randomGamma.source(source), randomPoisson.source(source)];
  const interval = gamma((generation.mean / generation.sd) ** 2, generation.sd ** 2 / generation.mean);
  const cases = range(0, days - 1).map((day) => imported[day] ?? 0);
  cases.forEach((count, day) => {
    for (let left = count && poisson(gamma(dispersion * count, r(day) / dispersion)())(); left > 0; left--) {
      const onset = day + Math.max(Math.round(interval()), 1);
      if (onset < days) cases[onset]++;
    }
  });
  return cases;
}
