import type { Day } from '../../../../base/dates.js';
import { doublesOf } from '../../../../base/doubles.js';
import type { Steering, TrackedModel } from '../../../models/dynamics/tracked-model.js';
import type { FittedParameters } from './parameters.js';
import { logScaleOn } from './parameters.js';

/** The trajectory of some parameters, with the model's state on each knot's day. */
interface CachedTrajectory {
  candidate: FittedParameters;
  cases: Float64Array;
  states: Float64Array[];
}

/**
 * Gives the model's cases for the parameters that a fit tries. Most of those move one knot of earlier ones, to find a
 * derivative, and are the same up to the knot before: they are run from there, which halves the cost.
 */
export class TrajectoryCache {
  private base: CachedTrajectory | undefined;

  constructor(
    private readonly tracked: TrackedModel,
    private readonly lastDay: Day,
  ) {}

  /** Each day's cases from the origin. With `isBase`, later parameters are compared with these. */
  casesOf(candidate: FittedParameters, isBase: boolean): Float64Array {
    const { tracked, base, lastDay } = this;
    const states: Float64Array[] = [];
    const steer: Steering = (day, state) => {
      tracked.model.transmissionScale = Math.exp(logScaleOn(candidate, day));
      if (isBase && day >= candidate.firstKnot && (day - candidate.firstKnot) % 7 === 0) states.push(doublesOf(state));
    };
    const isSameOrigin =
      base?.candidate.origin.exposed === candidate.origin.exposed &&
      base.candidate.origin.susceptibleShare === candidate.origin.susceptibleShare;
    const shared =
      isSameOrigin && !isBase ? candidate.knots.findIndex((knot, i) => knot !== base.candidate.knots[i]) - 1 : -1;
    if (base && shared >= 0) {
      const from = candidate.firstKnot + 7 * shared;
      const cases = doublesOf(base.cases);
      cases.set(
        tracked.resume(doublesOf(base.states[shared]), from, lastDay, steer).cases.subarray(1),
        from + 1 - candidate.origin.day,
      );
      return cases;
    }
    const { cases } = tracked.run(candidate.origin, lastDay, steer);
    if (isBase) this.base = { candidate, cases, states };
    return cases;
  }
}
