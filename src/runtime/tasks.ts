import { EpirefitError, messageOf } from '../base/errors.js';
import type { StageResult } from '../core/fit/stage.js';
import { type Forecast, forecastStep } from '../core/outputs/forecast.js';
import { sanityChecked } from '../core/outputs/sanity-check.js';
import { phaseStep } from '../core/phases/phases.js';
import { stageStep } from '../core/phases/stages.js';
import { regimeStep } from '../core/regimes/regimes.js';
import { fitSummaries, type NamedSummary } from '../core/reporting/summaries.js';
import { RunContext } from '../core/run/context.js';
import type { RunInput } from '../core/run/input.js';
import { scenarioStep } from '../core/scenarios/scenarios.js';
import { checkedRefit } from '../core/steps/refit.js';
import { type Tracking, trackingStep } from '../core/tracking/tracking.js';
import { type StoredForecast, storedSteps } from '../store/step-rows.js';

/** All of a run's steps, ready to be stored and told. Text leaves a thread far faster than the results' many small objects. */
function allSteps({ input }: RunContext): { stored: StoredForecast; summaries: NamedSummary[] } {
  const refitted = checkedRefit(input);
  const found = input.region.scenarios.plans.length
    ? { ...refitted, scenarios: scenarioStep(refitted.context, refitted.tracking) }
    : refitted;
  return { stored: storedSteps(found), summaries: fitSummaries(found) };
}

/** The steps that burn CPU, and so run on the worker's threads. */
export const TASKS = {
  stage: stageStep,
  regimes: regimeStep,
  tracking: trackingStep,
  phases: phaseStep,
  forecast: (context: RunContext, tracking: Tracking): Forecast =>
    sanityChecked(context, forecastStep(context, tracking)),
  scenarios: scenarioStep,
  all: allSteps,
};

export type TaskName = keyof typeof TASKS;
export type TaskArguments<N extends TaskName> =
  Parameters<(typeof TASKS)[N]> extends [RunContext, ...infer Rest] ? Rest : never;
export type TaskResult<N extends TaskName> = ReturnType<(typeof TASKS)[N]>;

export interface Task {
  name: TaskName;
  /** The run's input, as JSON. Text crosses to a thread far faster than thousands of small objects. */
  input: string;
  stages: readonly StageResult[];
  arguments: unknown[];
}

/** An error does not keep its class on the way out of a thread, so it travels as data. */
export type TaskOutcome = { result: unknown } | { failure: Pick<EpirefitError, 'kind' | 'message'> };

export function runTask(task: Task): TaskOutcome {
  try {
    const step = TASKS[task.name] as (context: RunContext, ...rest: unknown[]) => unknown;
    return { result: step(new RunContext(JSON.parse(task.input) as RunInput, task.stages), ...task.arguments) };
  } catch (error) {
    // The steps are pure, so a retry would fail in the same way.
    if (error instanceof EpirefitError) return { failure: { kind: error.kind, message: error.message } };
    return {
      failure: {
        kind: 'data',
        message: `The ${task.name} step broke: ${messageOf(error)}. Please report this, with the feed.`,
      },
    };
  }
}
