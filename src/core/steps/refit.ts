import type { StageResult } from '../fit/stage.js';
import { type Forecast, forecastStep } from '../outputs/forecast.js';
import { sanityChecked } from '../outputs/sanity-check.js';
import { type Phases, phaseStep } from '../phases/phases.js';
import { fitAllStages } from '../phases/stages.js';
import { type Regimes, regimeStep } from '../regimes/regimes.js';
import { RunContext } from '../run/context.js';
import type { RunInput } from '../run/input.js';
import type { Scenarios } from '../scenarios/scenarios.js';
import type { DataWarning } from '../series/counts.js';
import { type Tracking, trackingStep } from '../tracking/tracking.js';

export interface Refit {
  context: RunContext;
  stages: StageResult[];
  regimes: Regimes;
  tracking: Tracking;
  forecast: Forecast;
}

export function refitToTracking(input: RunInput): Omit<Refit, 'forecast'> {
  const stages = fitAllStages(input);
  const context = new RunContext(input, stages);
  const regimes = regimeStep(context);
  return { context, stages, regimes, tracking: trackingStep(context, regimes.phaseStarts) };
}

/** The steps that lead to a forecast, in one call. A backtest scores every forecast, so it needs no more. */
export function refit(input: RunInput): Refit {
  const tracked = refitToTracking(input);
  return { ...tracked, forecast: forecastStep(tracked.context, tracked.tracking) };
}

export interface CheckedRefit extends Refit {
  phases: Phases;
}

/** What all of a run's steps have found. */
export interface AllSteps extends CheckedRefit {
  scenarios?: Scenarios;
}

/** The whole daily workflow, refusing what it would not publish. */
export function checkedRefit(input: RunInput): CheckedRefit {
  const refitted = refit(input);
  const { context, regimes, forecast } = refitted;
  return {
    ...refitted,
    phases: phaseStep(context, regimes.flags),
    forecast: sanityChecked(context, forecast),
  };
}

/** What the `data_warnings` view would list after the same run. */
export function dataWarningsOf(notices: readonly DataWarning[], { forecast, regimes }: Refit): DataWarning[] {
  return [...notices, ...forecast.warnings, ...regimes.warnings];
}
