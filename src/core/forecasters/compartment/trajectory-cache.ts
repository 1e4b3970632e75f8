import type { Day } from '../../../base/dates.js';
import { doublesOf } from '../../../base/doubles.js';
import type { Steering, TrackedModel } from '../../dynamics/tracked-model.js';
import type { Path } from './parameters.js';
import { logScaleOn } from './parameters.js';

/** The run of a path, with the model's state on each knot's day. */
interface Followed {
  path: Path;
  cases: Float64Array;
  states: Float64Array[];
}

/**
 * Gives the model's cases along the paths that a fit tries. Most of those move one knot of an earlier path, to find a
 * derivative, and are the same up to the knot before: they are run from there, which halves the cost.
 */
export class Follower {
  private base: Followed | undefined;

  constructor(
    private readonly tracked: TrackedModel,
    private readonly lastDay: Day,
  ) {}

  /** Each day's cases from the path's origin. With `isBase`, later paths are compared with this one. */
  casesOf(path: Path, isBase: boolean): Float64Array {
    const { tracked, base, lastDay } = this;
    const states: Float64Array[] = [];
    const steer: Steering = (day, state) => {
      tracked.model.transmissionScale = Math.exp(logScaleOn(path, day));
      if (isBase && day >= path.firstKnot && (day - path.firstKnot) % 7 === 0) states.push(doublesOf(state));
    };
    const isSameOrigin =
      base?.path.origin.exposed === path.origin.exposed &&
      base.path.origin.susceptibleShare === path.origin.susceptibleShare;
    const shared = isSameOrigin && !isBase ? path.knots.findIndex((knot, i) => knot !== base.path.knots[i]) - 1 : -1;
    if (base && shared >= 0) {
      const from = path.firstKnot + 7 * shared;
      const cases = doublesOf(base.cases);
      cases.set(
        tracked.resume(doublesOf(base.states[shared]), from, lastDay, steer).cases.subarray(1),
        from + 1 - path.origin.day,
      );
      return cases;
    }
    const { cases } = tracked.run(path.origin, lastDay, steer);
    if (isBase) this.base = { path, cases, states };
    return cases;
  }
}
