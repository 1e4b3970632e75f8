import { randomGamma, randomLcg, randomPoisson } from 'd3-random';
import { type Day, toDay, weekday } from '../base/dates.js';
import { TrackedModel } from '../core/forecast/course.js';
import { modelOf } from '../core/models/choose.js';
import { parseRegion } from '../core/region/schema.js';
import type { Count, Observations } from '../core/series/counts.js';
import { noObservations } from '../core/series/counts.js';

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

/** Draws negative-binomial counts of size 50 around the means that it is given. */
export function noisyCounts(seed: number): (expected: number) => number {
  // The generator's first draws are alike for neighbouring seeds unless these are spread out.
  const source = randomLcg((seed * Math.SQRT2 * 1000.123) % 1);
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
  const tracked = new TrackedModel(modelOf(parseRegion({ name: 'Simulated', population: 1e10 })).core({}));
  const course = tracked.run({ day: -LEAD_DAYS, susceptibleShare: 1, exposed: 1 }, days, (day, _, susceptibleShare) => {
    tracked.model.transmissionScale = r(day) / (tracked.r0 * susceptibleShare);
  });
  const scale = level / course.cases[LEAD_DAYS];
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
    cases: report((day) => course.cases[LEAD_DAYS + day]),
    deaths: report((day) => (alpha(day) * course.severe[LEAD_DAYS + day]) / 15),
  };
}
