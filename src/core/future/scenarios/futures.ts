import type { Day } from '../../../base/dates.js';
import { clamp, interpolated, range, sum } from '../../../base/numbers.js';
import type { RunContext } from '../../data/context.js';
import { DAYS_TO_DEATH } from '../../models/dynamics/deaths.js';
import type { Model } from '../../models/dynamics/model.js';
import { runModel } from '../../models/dynamics/run.js';
import { REPORTING_RATIO_SD } from '../../models/dynamics/tracked-model.js';
import { publishedModel } from '../../region/simulate.js';
import type { Curve } from '../../series/counts.js';
import type { Horizon } from '../../series/horizon.js';
import { HORIZON_DAYS } from '../../series/horizon.js';
import type { Driver } from '../../series/names.js';
import { weekEnding } from '../../series/weeks.js';
import { normalQuantile } from '../../statistics/quantiles.js';
import { whyNoBeds } from '../clinical/bed-notices.js';
import type { Bed } from '../clinical/beds.js';
import { ASSUMED_SHARE_SD, admissionsOf, BEDS } from '../clinical/beds.js';
import { occupancySd } from '../clinical/errors.js';
import { occupancy, statedUse } from '../clinical/occupancy.js';
import type { Fits } from '../clinical/projection.js';
import { ClinicalProjection } from '../clinical/projection.js';
import type { AdjustedProjection } from '../ensemble/adjustment.js';
import type { FlowForecast } from '../ensemble/ensemble.js';
import { samplePaths } from '../ensemble/paths.js';
import { overShifts } from '../members/compartment/mortality.js';
import { poolOf } from '../members/pool.js';
import { actOn, type DatedAction } from './actions.js';
import { reportable, shareMet } from './depletion.js';
import type { Effect } from './effects.js';
import { effectsOf } from './effects.js';

/** One possible course under a plan, with the beds that can be forecast. */
export interface Future extends Partial<Record<Bed, Curve>> {
  /** The flow that the model is fitted to. */
  cases: Curve;
  deaths: Curve | undefined;
}

/** Where plans start from: a fit, or the published parameters. */
export interface StartingPoint {
  asOf: Day;
  series: Driver;
  model: Model;
  /** Whether the pathogen is another than the one whose differences between ages the model has. */
  borrowsAges: boolean;
  /** The share of the people whom a full release would free. Undefined where nothing tells. */
  isolatedShare: number | undefined;
  /** The beds that start from no count. */
  assumedBeds: Bed[];
  /** Why the futures have no ICU beds, and the remedy; undefined if they have. */
  whyNoIcu: [cause: string, remedy: string] | undefined;
  /** How many futures a plan has. */
  draws: number;
  /** Equally likely futures, the worst first. Each plan gets the same draws, so that differences between plans are not noise. */
  futures(actions: readonly DatedAction[], lastDay: Day): Iterable<Future>;
}

/** As many sample paths as leave five beyond each end of a 90% range. */
const FUTURES = 100;
/** A path's departure from the median reaches the deaths this many days later. */
const DEATH_LAG = 14;

/** Future i's standard normal quantile for a quantity that is no part of its path, in an order that is unrelated to the paths'. The highest and the lowest future get opposite ones, and so on inward, which keeps the median in place. */
function unrelatedZ(i: number, stride: number): number {
  return normalQuantile((((i * stride + (stride - 1) / 2) % FUTURES) + 0.5) / FUTURES);
}

/**
 * Each sample path over the median projection, day by day after the as-of day, the highest first. A weekly flow has no days
 * of its own, so each of its days gets a seventh of the path's week.
 */
function departuresOf(projection: AdjustedProjection, asOf: Day, { hasDays }: Horizon, lastDay: Day): Curve[] {
  const margins = projection.margins(lastDay + 7);
  const ends = range(1, Math.ceil((lastDay - margins.now) / 7) + 1).map((week) => margins.now + 7 * week);
  const median = remembered(projection.incidence);
  const totals = ends.map((end) => weekEnding(median, end).total);
  // People run out only once a plan has had its effect.
  const paths = samplePaths({ ...margins, spent: 0, kept: 0 }, FUTURES).map((path) => ends.map(path));
  return paths
    .sort((a, b) => sum(b) - sum(a))
    .map((weeks) => {
      const logs = weeks.map((count, week) => Math.log((count + 0.05) / (totals[week] + 0.05)));
      return (day) => {
        if (day <= Math.max(asOf, margins.now)) return 1;
        if (hasDays) return Math.exp(interpolated(logs, (day - ends[0] + 3) / 7));
        return weeks[Math.ceil((day - ends[0]) / 7)] / 7 / (median(day) + 1e-9);
      };
    });
}

function remembered(curve: Curve): Curve {
  const known = new Map<Day, number>();
  return (day) => known.get(day) ?? known.set(day, curve(day)).get(day) ?? NaN;
}

/** "No change" is the forecast's own sample paths. A plan multiplies each by what it does to the model, with `isolatedShare` of the susceptible in isolation. Each then draws on the people who are left. */
export function fromFit(
  context: RunContext,
  fits: Fits,
  forecasts: readonly FlowForecast[],
  isolatedShare: number | undefined,
): StartingPoint {
  const { tracked, asOf } = context;
  const { windowFit, mortality } = fits;
  const { model } = tracked;
  const [series, { region }] = [windowFit.series, context];
  const flows = { admissions: series === 'admissions' || Boolean(fits.admissions), deaths: Boolean(mortality) };
  // The ratio is mostly assumed, so only the top of its interval is a limit.
  const mostReported = Math.min(windowFit.reportingRatio * Math.exp(1.96 * REPORTING_RATIO_SD), 1);
  const pools = {
    cases: reportable(poolOf(context, series, asOf), mostReported),
    deaths: poolOf(context, 'deaths', asOf),
  };
  const unsureAlpha = mortality
    ? Math.hypot(Math.sqrt(overShifts(mortality, (link) => link.variance)), ASSUMED_SHARE_SD)
    : 0;
  return {
    asOf,
    series,
    model,
    borrowsAges: !tracked.history.paperRates,
    isolatedShare,
    assumedBeds: BEDS.filter((bed) => !fits.beds?.[bed] && statedUse(region, bed, flows)),
    whyNoIcu: whyNoBeds(region, 'icu', { ...flows, ward: false, icu: Boolean(fits.beds?.icu) }),
    draws: FUTURES,
    *futures(actions, lastDay) {
      const clinicalProjection = new ClinicalProjection(context, fits, forecasts, lastDay);
      const { projection, deaths, clinical } = clinicalProjection;
      const { onIncidence, onDeaths } = effectsOf(context, fits, isolatedShare ?? 0, actions, lastDay);
      const [incidence, usualDeaths] = [remembered(projection.incidence), deaths && remembered(deaths)];
      const inflows = [false, true].map((isCounted) => remembered(clinicalProjection.inflow(isCounted)));
      for (const [i, departure] of departuresOf(projection, asOf, context.horizon(series), lastDay).entries()) {
        const factorOf = (effect: Effect, day: Day, lag = 0): number =>
          departure(day - lag) * effect(day, departure(day - lag));
        const unchecked = remembered((day) => factorOf(onIncidence, day));
        const met = shareMet(pools.cases, (day) => incidence(day) * unchecked(day), asOf);
        const factor: Curve = (day) => unchecked(day) * met(day);
        const [ward, icu] = BEDS.map((bed) => {
          const use = clinicalProjection.use(bed);
          if (!use) return undefined;
          const [inflow, scale] = [
            inflows[use.last ? 1 : 0],
            Math.exp(unrelatedZ(i, 61) * occupancySd(use, asOf + HORIZON_DAYS)),
          ];
          return occupancy(use, (day) => scale * factor(day) * inflow(day), clinical.windowFit.from, lastDay);
        });
        const deathScale = Math.exp(unrelatedZ(i, 27) * unsureAlpha);
        const dying =
          usualDeaths &&
          remembered(
            (day) => deathScale * usualDeaths(day) * factorOf(onDeaths, day, DEATH_LAG) * met(day - DEATH_LAG),
          );
        const died = dying && shareMet(pools.deaths, dying, asOf);
        yield {
          cases: (day) => incidence(day) * factor(day),
          deaths: dying && died && ((day) => dying(day) * died(day)),
          ward,
          icu,
        };
      }
    },
  };
}

/** The region's model with its published parameters and interventions: one future, since they come with no errors. */
export function fromPublished(context: RunContext): StartingPoint {
  const { start, asOf, region } = context;
  const counted = { admissions: false, deaths: true, ward: false, icu: false };
  const build = (): Model => publishedModel(region, start);
  return {
    asOf,
    series: 'cases',
    assumedBeds: BEDS.filter((bed) => statedUse(region, bed, counted)),
    whyNoIcu: whyNoBeds(region, 'icu', counted),
    draws: 1,
    model: build(),
    borrowsAges: !context.history?.paperRates,
    isolatedShare: Math.max(context.model.isolatedShare({}, asOf), context.model.isolatedShare({}, asOf + 365)),
    futures(actions, lastDay) {
      const model = build();
      const act = actOn(model, actions, asOf, lastDay + DAYS_TO_DEATH);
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
      const [ward, icu] = BEDS.map((bed) => {
        const use = statedUse(region, bed, counted);
        return use && occupancy(use, admissionsOf(region, cases, deaths), start, lastDay);
      });
      return [{ cases, deaths, ward, icu }];
    },
  };
}
