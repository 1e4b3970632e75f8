import { TrackedModel } from '../../src/core/models/dynamics/tracked-model.js';
import { modelOf } from '../../src/core/region/region.js';
import { parseRegion } from '../../src/core/region/schema.js';
import { LIBRARY } from '../../src/core/settings/pathogen-library.generated.js';
import { naturalHistoryOf } from '../../src/core/settings/pathogens.js';
import type { Course } from '../course.js';
import type { Random } from '../random.js';
import { deathsOf } from './outbreak.js';
import { anyDay, reported } from './reporting.js';

const [DAYS, POPULATION] = [600, 1e7];

const MODELS = Object.keys(LIBRARY).map((pathogen) => {
  const region = parseRegion({ name: 'Simulated', population: POPULATION, pathogen });
  return new TrackedModel(modelOf(region).core({}), naturalHistoryOf(region));
});

/** The papers' model of a pathogen of the library, in which people cut their contacts as the severely ill grow in number. */
export function compartments(random: Random): Course {
  const tracked = random.pick(MODELS);
  const { model, r0, generationDays } = tracked;
  const free = 1 + random.logNormal(0.3 + generationDays / 14, 0.4);
  const [alarm, reaction] = [random.logUniform(3e-6, 1e-3) * POPULATION, random.logUniform(7, 50)];
  const shocks = random.wander(DAYS + 1, random.logNormal(0.07 + generationDays / 70, 0.4), random.logUniform(15, 90));
  let [fear, counted] = [0, 0];
  const { cases } = tracked.run({ day: 0, susceptibleShare: 1, exposed: 30 }, DAYS, (day, state) => {
    const today = (model.cases(state) - counted) / tracked.caseShare;
    counted = model.cases(state);
    fear += (Math.log1p(today / alarm) / 2 - fear) / reaction;
    model.transmissionScale = (free / r0) * Math.exp(shocks[day] - fear);
  });
  const share = random.logUniform(0.003, 0.5) / tracked.caseShare;
  const testing = random.wander(DAYS + 1, 0.2, 100);
  const expected = cases.map((count, day) => Math.max(count, 0) * share * Math.exp(testing[day]));
  const origins: Course['origins'] = [
    Math.max(
      expected.findIndex((count) => count > 0.5),
      0,
    ),
    DAYS - 30,
  ];
  const course = reported(
    random,
    { step: 'day', firstEnd: anyDay(random), counts: expected, origins, generationDays },
    random.logNormal(0.13, 0.5),
  );
  return random.chance(0.25) ? deathsOf(random, course, expected) : course;
}
