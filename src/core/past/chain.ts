import type { Day } from '../../base/dates.js';
import { clamp, range } from '../../base/numbers.js';
import { type Step, valueOn } from '../models/dynamics/model.js';
import type { TrackedModel, Trajectory } from '../models/dynamics/tracked-model.js';
import { reportedImmunity } from '../models/dynamics/tracked-model.js';
import type { Series } from '../series/series.js';

/** How a chain's cases stand to its people. */
export interface Counting {
  reportingRatio: number;
  /** The share of the people whom it keeps in isolation. */
  isolated: number;
}

/** The model's core from the end of the first wave on, with one rate of transmission a phase. Plain JSON. */
export interface Chain extends Counting {
  /** The state from which it runs, on `day`. */
  day: Day;
  state: number[];
  /** The model's transmission scale from each phase's first day. The first also holds before its day. */
  scales: Step[];
}

/** Reported cases a day that come from outside, so that an epidemic can begin again after it has died out. */
const IMPORTED = 0.02;
/** The cases may leave this share of the people outside isolation immune, at most. */
const MOST_IMMUNE = 0.5;

/**
 * The first wave's counting, while the cases allow it. After that nobody is kept in isolation, and the ratio is
 * tracking's prior, or as much more as the cases need.
 */
export function countingOf(incidence: Series, tracked: TrackedModel, ofWave: Counting | undefined): Counting {
  const days = range(1, Math.ceil(incidence.daily.length / 28)).map(
    (i) => incidence.firstDay + Math.min(28 * i, incidence.daily.length),
  );
  const most = Math.max(0, ...days.map((day) => reportedImmunity(incidence, day, tracked)));
  const least = most / MOST_IMMUNE;
  return ofWave && ofWave.reportingRatio * (1 - ofWave.isolated) > least
    ? ofWave
    : { reportingRatio: clamp(least, tracked.usualRatio(incidence.name), 1), isolated: 0 };
}

/** Runs a chain to `lastDay`, leaving that day's state in `state`. Its cases and severe cases are reported ones. */
export function runChain(
  tracked: TrackedModel,
  { day: firstDay, reportingRatio, scales }: Omit<Chain, 'state' | 'isolated'>,
  state: Float64Array,
  lastDay: Day,
  rFrom?: Day,
): Trajectory {
  const { model } = tracked;
  const steer = (day: Day): void => {
    model.transmissionScale = valueOn(scales, day, scales[0].value);
    if (day > firstDay) state[model.ageClasses[0].exposed] += IMPORTED / reportingRatio;
  };
  const trajectory = tracked.resume(state, firstDay, lastDay, steer, rFrom);
  const reported = reportingRatio / tracked.caseShare;
  for (let i = 0; i < trajectory.cases.length; i++) {
    trajectory.cases[i] *= reported;
    trajectory.severe[i] *= reported;
  }
  return trajectory;
}
