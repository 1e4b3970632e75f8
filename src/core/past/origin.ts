import type { Day } from '../../base/dates.js';
import { runModel } from '../models/dynamics/run.js';
import type { TrackedModel } from '../models/dynamics/tracked-model.js';
import { BURN_IN_DAYS, reportedImmunity } from '../models/dynamics/tracked-model.js';
import type { FirstWave } from '../models/fit/region-model.js';
import type { Series } from '../series/series.js';
import { countingOf } from './chain.js';
import type { ChainOrigin } from './chain-fit.js';
import { KnownWeeks } from './known-weeks.js';

/** How far the level may be from the first wave's, which is fitted to running totals and so ends a little off. */
const HANDED_SD = 0.3;
const UNKNOWN_SD = 3;
/** The first wave's counting and isolation say nothing of an epidemic that has gone on longer than this since. */
const AFTERMATH_DAYS = 60;

function susceptibleShareOn(tracked: TrackedModel, incidence: Series, day: Day, reportingRatio: number): number {
  return Math.max(1 - reportedImmunity(incidence, day, tracked) / reportingRatio, 0.05);
}

/** The first wave's infected people on `day`, carried into the core. Immunity is counted as tracking counts it. */
export function handedOrigin(tracked: TrackedModel, incidence: Series, wave: FirstWave, day: Day): ChainOrigin {
  const ofWave = { reportingRatio: wave.reportingRatio ?? tracked.caseShare, isolated: wave.isolatedShare?.(day) ?? 0 };
  const { reportingRatio, isolated } = countingOf(
    incidence,
    tracked,
    incidence.lastReport - day <= AFTERMATH_DAYS ? ofWave : undefined,
  );
  const handed = wave.model.initialState();
  runModel(wave.model, day - wave.start, () => undefined, handed);
  wave.model.shift(handed, [1, 1], false);
  const susceptibleShare = susceptibleShareOn(tracked, incidence, day, reportingRatio);
  const healthy = tracked.stateAt({ day, susceptibleShare, exposed: 0 });
  tracked.model.shift(healthy, [isolated / susceptibleShare, isolated / susceptibleShare], true);
  const kept = new Set(tracked.model.ageClasses.flatMap((at) => [at.susceptible, at.isolated, at.immune]));
  const infections = tracked.caseShare / reportingRatio;
  return {
    day,
    reportingRatio,
    isolated,
    levelSd: HANDED_SD,
    stateAt: (level) => healthy.map((people, i) => (kept.has(i) ? people : handed[i] * infections * level)),
  };
}

/** With no first wave, the chain is seeded some weeks before its first day, as tracking is. */
export function seededOrigin(tracked: TrackedModel, incidence: Series, first: Day): ChainOrigin {
  const { reportingRatio, isolated } = countingOf(incidence, tracked, undefined);
  const day = first - BURN_IN_DAYS;
  const daily = 0.1 + (new KnownWeeks(incidence, { from: first, to: first + 13 }).totals[0] ?? 0) / 7;
  const susceptibleShare = susceptibleShareOn(tracked, incidence, first, reportingRatio);
  const exposed = (tracked.generationDays * daily) / reportingRatio;
  return {
    day,
    reportingRatio,
    isolated,
    levelSd: UNKNOWN_SD,
    stateAt: (level) => tracked.stateAt({ day, susceptibleShare, exposed: exposed * level }),
  };
}
