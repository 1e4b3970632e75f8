import type { Day } from '../../base/dates.js';
import { clamp } from '../../base/numbers.js';
import { rSpread } from '../forecast/bands.js';
import { DAYS_TO_DEATH } from '../forecast/beds.js';
import { expectedDeaths, overShifts, steadyDeaths } from '../forecast/mortality.js';
import { type Curve, expectedSteering, project } from '../forecast/projection.js';
import { LEVELS, SCORES } from '../forecast/quantiles.js';
import { SPREAD } from '../forecast/settings.js';
import type { Track } from '../forecast/tracking.js';
import type { Model } from '../models/model.js';
import { runModel } from '../models/run.js';
import type { RunContext } from '../steps/context.js';
import type { Tracking } from '../steps/tracking-step.js';
import { LOOKAHEAD_DAYS } from '../steps/tracks.js';
import { actOn, type DatedAction } from './actions.js';

/** One possible course under a plan. */
export interface Future {
  cases: Curve;
  deaths: Curve | undefined;
  /** Multiplies admissions, for the doubt about the assumed shares. */
  bedScale: number;
}

/** Where plans start from: a fit, or the published parameters. */
export interface StartingPoint {
  asOf: Day;
  /** The first day of the curves, early enough for beds to have filled by `asOf`. */
  from: Day;
  model: Model;
  isolatedShare: number;
  /** Equally likely futures. Each plan gets the same draws, so that differences between plans are not noise. */
  futures(actions: readonly DatedAction[], lastDay: Day): Future[];
}

/** Nineteen evenly spaced normal scores, from 5% to 95%. */
const DRAWS = SCORES.filter((_, i) => LEVELS[i] >= 0.05 && LEVELS[i] <= 0.95);

/** Draw i's score for a second quantity: the same scores in an order unrelated to the first, the median's fixed. */
function crossed(i: number, stride: number): number {
  const middle = (DRAWS.length - 1) / 2;
  return DRAWS[(middle + stride * (i - middle + DRAWS.length)) % DRAWS.length];
}

/** "No change" is the forecast's own path. Plans act on top of it, with `isolatedShare` of the susceptible in isolation. */
export function fromFit(
  context: RunContext,
  { track, mortality }: Tracking & { track: Track },
  isolatedShare: number,
): StartingPoint {
  const { tracked, asOf } = context;
  const { model } = tracked;
  const expected = expectedSteering(tracked, track);
  const follow = (actions: readonly DatedAction[], lastDay: Day, logShift: number): ReturnType<typeof project> => {
    const act = actOn(model, actions, asOf);
    return project(
      tracked,
      track,
      lastDay + LOOKAHEAD_DAYS,
      (day, state, susceptibleShare) => {
        // The tracked transmission is an average over everyone; those who circulate carry all of it.
        if (day === track.to) model.shift(state, [isolatedShare, isolatedShare], true);
        expected(day, state, susceptibleShare);
        model.transmissionScale *= Math.exp(logShift) / (1 - isolatedShare);
        act(day, state);
      },
      Infinity,
    );
  };
  return {
    asOf,
    from: track.from,
    model,
    isolatedShare,
    futures(actions, lastDay) {
      const { severe } = follow([], lastDay, 0);
      const usual = mortality && {
        expected: expectedDeaths(mortality, severe),
        steady: steadyDeaths(mortality, severe),
      };
      const unsureAlpha = mortality
        ? Math.hypot(Math.sqrt(overShifts(mortality, (link) => link.variance)), SPREAD.level)
        : 0;
      return DRAWS.map((z, i) => {
        const path = follow(actions, lastDay, z * rSpread(track, 14));
        const steady = mortality && steadyDeaths(mortality, path.severe);
        const deathScale = Math.exp(crossed(i, 7) * unsureAlpha);
        // The forecast's deaths, scaled by what this future does to severe prevalence.
        const deaths =
          usual && steady
            ? (day: Day): number => (deathScale * usual.expected(day) * steady(day)) / usual.steady(day)
            : undefined;
        return { cases: path.cases, deaths, bedScale: Math.exp(crossed(i, 11) * SPREAD.level) };
      });
    },
  };
}

/** The region's model with its published parameters and interventions: one future, since they come with no errors. */
export function fromPublished(context: RunContext): StartingPoint {
  const { start, asOf } = context;
  const build = (): Model => context.model.build({}, start);
  return {
    asOf,
    from: start,
    model: build(),
    isolatedShare: Math.max(context.model.isolatedShare({}, asOf), context.model.isolatedShare({}, asOf + 365)),
    futures(actions, lastDay) {
      const model = build();
      const act = actOn(model, actions, asOf);
      const totals = { cases: [0], deaths: [0] };
      runModel(model, lastDay + DAYS_TO_DEATH - start, (day, state) => {
        model.transmissionScale = 1;
        act(start + day, state);
        totals.cases.push(model.cases(state));
        totals.deaths.push(model.deaths(state));
      });
      const daily =
        (running: number[]): Curve =>
        (day) => {
          const at = clamp(day - start, 0, running.length - 2);
          return running[at + 1] - running[at];
        };
      return [{ cases: daily(totals.cases), deaths: daily(totals.deaths), bedScale: 1 }];
    },
  };
}
