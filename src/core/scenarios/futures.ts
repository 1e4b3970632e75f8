import type { Day } from '../../base/dates.js';
import { clamp } from '../../base/numbers.js';
import type { Bed } from '../clinical/beds.js';
import { ASSUMED_SHARE_SD, admissionsOf, BEDS } from '../clinical/beds.js';
import { occupancySd } from '../clinical/errors.js';
import { assumedUse, occupancy } from '../clinical/occupancy.js';
import type { Fits } from '../clinical/projection.js';
import { ClinicalProjection } from '../clinical/projection.js';
import { LEVELS, Z_VALUES } from '../distributions/quantiles.js';
import { DAYS_TO_DEATH } from '../dynamics/deaths.js';
import type { Model } from '../dynamics/model.js';
import { runModel } from '../dynamics/run.js';
import type { Steering } from '../dynamics/tracked-model.js';
import { overShifts, steadyDeaths } from '../forecasters/compartment/mortality.js';
import { seriesOf } from '../forecasters/compartment/parameters.js';
import type { Projection } from '../forecasters/compartment/projection.js';
import { expectedSteering, LOOKAHEAD_DAYS, project } from '../forecasters/compartment/projection.js';
import type { WindowFit } from '../forecasters/compartment/window-fit.js';
import type { RunContext } from '../run/context.js';
import { HORIZON_DAYS } from '../run/horizon.js';
import type { Curve } from '../series/counts.js';
import type { Driver } from '../series/names.js';
import { actOn, type DatedAction } from './actions.js';

/** One possible course under a plan. */
export interface Future extends Record<Bed, Curve> {
  /** The flow that the model is fitted to. */
  cases: Curve;
  deaths: Curve | undefined;
}

/** Where plans start from: a fit, or the published parameters. */
export interface StartingPoint {
  asOf: Day;
  series: Driver;
  model: Model;
  /** The share of the people whom a full release would free. Undefined where nothing tells. */
  isolatedShare: number | undefined;
  /** The beds that start from no count. */
  assumedBeds: Bed[];
  /** How many futures a plan has. */
  draws: number;
  /** Equally likely futures, the worst first. Each plan gets the same draws, so that differences between plans are not noise. */
  futures(actions: readonly DatedAction[], lastDay: Day): Iterable<Future>;
}

/** Nineteen evenly spaced normal scores, from 95% to 5%. */
const DRAWS = Z_VALUES.filter((_, i) => LEVELS[i] >= 0.05 && LEVELS[i] <= 0.95).reverse();

/** Draw i's score for a second quantity: the same scores in an order unrelated to the first, the median's fixed. */
function crossed(i: number, stride: number): number {
  const middle = (DRAWS.length - 1) / 2;
  return DRAWS[(middle + stride * (i - middle + DRAWS.length)) % DRAWS.length];
}

/** The error of the model's log transmission over a plan's first weeks. Its floor is that of the European hub's daily counts. */
function transmissionSd({ priorScale = 1, week }: WindowFit): number {
  return priorScale * Math.sqrt(3 * 0.15 ** 2 + 2 / (week + 5));
}

function ratioOf(curve: Curve, other: Curve): Curve {
  return (day) => (curve(day) + 1e-9) / (other(day) + 1e-9);
}

function remembered(curve: Curve): Curve {
  const known = new Map<Day, number>();
  return (day) => known.get(day) ?? known.set(day, curve(day)).get(day) ?? NaN;
}

/** "No change" is the forecast's own path. Plans act on top of it, with `isolatedShare` of the susceptible in isolation. */
export function fromFit(context: RunContext, fits: Fits, isolatedShare: number | undefined): StartingPoint {
  const { tracked, asOf } = context;
  const { windowFit, mortality } = fits;
  const { model } = tracked;
  const expected = expectedSteering(tracked, windowFit);
  const held = isolatedShare ?? 0;
  const follow = (actions: readonly DatedAction[], lastDay: Day, logShift: number): Projection => {
    const act = actOn(model, actions, asOf);
    const steer: Steering = (day, state, susceptibleShare) => {
      // The tracked transmission is an average over everyone; those who circulate carry all of it.
      if (day === windowFit.to) model.shift(state, [held, held], true);
      expected(day, state, susceptibleShare);
      model.transmissionScale *= Math.exp(logShift) / (1 - held);
      act(day, state);
    };
    return project(tracked, windowFit, lastDay + LOOKAHEAD_DAYS, steer);
  };
  const unsureAlpha = mortality
    ? Math.hypot(Math.sqrt(overShifts(mortality, (link) => link.variance)), ASSUMED_SHARE_SD)
    : 0;
  return {
    asOf,
    series: seriesOf(windowFit),
    model,
    isolatedShare,
    assumedBeds: BEDS.filter((bed) => !fits.beds?.[bed]),
    draws: DRAWS.length,
    *futures(actions, lastDay) {
      const clinicalProjection = new ClinicalProjection(context, fits, lastDay);
      const { projection, deaths, clinical } = clinicalProjection;
      const usual = projection.adjust(follow([], lastDay, 0));
      const inflows = [false, true].map((isCounted) => remembered(clinicalProjection.inflow(isCounted)));
      for (const [i, z] of DRAWS.entries()) {
        const path = projection.adjust(follow(actions, lastDay, z * transmissionSd(windowFit)));
        // The forecast's deaths and admissions, scaled by what this future does to severe prevalence and to cases.
        const worse = mortality && ratioOf(steadyDeaths(mortality, path.severe), steadyDeaths(mortality, usual.severe));
        const more = ratioOf(path.incidence, usual.incidence);
        const [ward, icu] = BEDS.map((bed) => {
          const use = clinicalProjection.use(bed);
          const [inflow, scale] = [
            inflows[use.last ? 1 : 0],
            Math.exp(crossed(i, 11) * occupancySd(use, asOf + HORIZON_DAYS)),
          ];
          return occupancy(use, (day) => scale * more(day) * inflow(day), clinical.windowFit.from, lastDay);
        });
        const deathScale = Math.exp(crossed(i, 7) * unsureAlpha);
        yield {
          cases: path.incidence,
          deaths: deaths && worse ? (day) => deathScale * deaths(day) * worse(day) : undefined,
          ward,
          icu,
        };
      }
    },
  };
}

/** The region's model with its published parameters and interventions: one future, since they come with no errors. */
export function fromPublished(context: RunContext): StartingPoint {
  const { start, asOf } = context;
  const build = (): Model => context.model.build({}, start);
  return {
    asOf,
    series: 'cases',
    assumedBeds: [...BEDS],
    draws: 1,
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
      const [cases, deaths] = [daily(totals.cases), daily(totals.deaths)];
      const { beds } = context.region;
      const [ward, icu] = BEDS.map((bed) =>
        occupancy(assumedUse(beds, bed), admissionsOf(beds, cases, deaths), start, lastDay),
      );
      return [{ cases, deaths, ward, icu }];
    },
  };
}
