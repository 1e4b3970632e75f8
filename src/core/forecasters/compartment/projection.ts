import type { Day } from '../../../base/dates.js';
import { clamp } from '../../../base/numbers.js';
import type { Steering, TrackedModel } from '../../dynamics/tracked-model.js';
import type { Curve } from '../../series/counts.js';
import { leaning } from '../panel/prediction.js';
import { logScaleOn, seriesOf } from './parameters.js';
import type { Track } from './window-fit.js';

export const PROJECTION = {
  /** Today's log R is capped softly at this: extreme values are partly noise and never last. */
  cap: 0.9,
  /** The time constant with which today's R is forgotten. */
  memoryDays: 42,
  /** Where log R settles at one case per thousand people a week. */
  rest: 0.055,
  /** Its fall for each e-fold of incidence above that: people and governments react to risk. */
  feedback: 0.1,
  /** The share of the last week's misfit that carries into the forecast. */
  anchor: 0.7,
} as const;

/** A track run on into the future. Days outside the run take its nearest end. */
export interface Projection {
  /** Reported cases, without the weekday pattern. */
  cases: Curve;
  severe: Curve;
  rEffective: Curve;
}

/** Runs a track to `lastDay`. From its last report on, `steer` may change the transmission that it finds set. */
export function project(
  tracked: TrackedModel,
  track: Track,
  lastDay: Day,
  steer: Steering,
  rFrom: Day = track.from,
): Projection {
  const { origin } = track;
  const course = tracked.run(
    origin,
    lastDay,
    (day, state, susceptibleShare) => {
      tracked.model.transmissionScale = Math.exp(logScaleOn(track, day));
      if (day >= track.to) steer(day, state, susceptibleShare);
    },
    rFrom,
  );
  const curve =
    (values: Float64Array, scale = 1): Curve =>
    (day) =>
      scale * values[clamp(day - origin.day, 0, values.length - 1)];
  const reportedPerCase = (track.reportingRatio / tracked.caseShare) * Math.exp(PROJECTION.anchor * track.misfit);
  const rEffective = curve(course.rEffective);
  const [cases, severe] = [curve(course.cases, reportedPerCase), curve(course.severe)];
  const lean = track.average && leaning(track.average, track.to);
  return {
    cases: lean ? (day) => cases(day) * lean(day) : cases,
    severe: lean ? (day) => severe(day) * lean(day) : severe,
    rEffective: (day) => (day === track.to ? Math.exp(track.logR) : rEffective(day)),
  };
}

/** The forecast's path: R fades from today's value to a level set by incidence, and depletion acts on top. */
export function expectedSteering(tracked: TrackedModel, track: Track): Steering {
  const { memoryDays, rest, feedback } = PROJECTION;
  const cap = PROJECTION.cap * tracked.slowness;
  const incidence = clamp(
    Math.log((1000 * (track.week + 1)) / (tracked.population * tracked.perCase(seriesOf(track)))),
    -3,
    4,
  );
  const settled = (rest - feedback * incidence) * tracked.slowness * (1 - (track.steadiness ?? 0));
  const today = cap * Math.tanh(track.logR / cap);
  return (day) => {
    tracked.model.transmissionScale *= Math.exp(settled + today * Math.exp((track.to - day) / memoryDays) - track.logR);
  };
}
