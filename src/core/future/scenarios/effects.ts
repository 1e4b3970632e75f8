import type { Day } from '../../../base/dates.js';
import { interpolated } from '../../../base/numbers.js';
import type { RunContext } from '../../data/context.js';
import type { Curve } from '../../series/counts.js';
import type { Fits } from '../clinical/projection.js';
import { steadyDeaths } from '../members/compartment/mortality.js';
import type { Projection } from '../members/compartment/projection.js';
import { expectedSteering, LOOKAHEAD_DAYS, project } from '../members/compartment/projection.js';
import type { DatedAction } from './actions.js';
import { actOn } from './actions.js';

/**
 * A plan does less to a large epidemic, which runs out of people to infect. So its effect is found for epidemics of these
 * sizes beside the median, on the log scale, which they reach in so many days.
 */
const SIZES = { logs: [-2, -1, 0, 1, 2], days: 28 } as const;

/** The factor by which a plan changes a day, on a path that is `departure` times the median. */
export type Effect = (day: Day, departure: number) => number;

/** What some actions do to incidence and to deaths, in the tracked model with `isolatedShare` of the susceptible in isolation. */
export function effectsOf(
  { tracked, asOf }: RunContext,
  { windowFit, mortality }: Fits,
  isolatedShare: number,
  actions: readonly DatedAction[],
  lastDay: Day,
): { onIncidence: Effect; onDeaths: Effect } {
  if (!actions.length) return { onIncidence: () => 1, onDeaths: () => 1 };
  const { model } = tracked;
  const expected = expectedSteering(tracked, windowFit);
  const follow = (own: readonly DatedAction[], size: number): Projection => {
    const act = actOn(model, own, asOf, lastDay + LOOKAHEAD_DAYS, 1 / tracked.history.immunityDays);
    const push = tracked.rAtGrowth(size / SIZES.days);
    return project(tracked, windowFit, lastDay + LOOKAHEAD_DAYS, (day, state, susceptibleShare) => {
      // The tracked transmission is an average over everyone; those who circulate carry all of it.
      if (day === windowFit.to) model.shift(state, [isolatedShare, isolatedShare], true);
      expected(day, state, susceptibleShare);
      model.transmissionScale *= (day < windowFit.to + SIZES.days ? push : 1) / (1 - isolatedShare);
      act(day, state);
    });
  };
  const pairs = SIZES.logs.map((size) => [follow(actions, size), follow([], size)]);
  const effectOn = (curveOf: (projection: Projection) => Curve): Effect => {
    const curves = pairs.map((pair) => pair.map(curveOf));
    const days: number[][] = [];
    return (day, departure) => {
      if (day <= asOf) return 1;
      days[day - asOf] ??= curves.map(([planned, usual]) =>
        Math.log((Math.max(planned(day), 0) + 1e-100) / (Math.max(usual(day), 0) + 1e-100)),
      );
      return Math.exp(interpolated(days[day - asOf], Math.log(departure) - SIZES.logs[0]));
    };
  };
  return {
    onIncidence: effectOn(({ incidence }) => incidence),
    onDeaths: effectOn(({ severe }) => (mortality ? steadyDeaths(mortality, severe) : severe)),
  };
}
