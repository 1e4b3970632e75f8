import { EpirefitError, messageOf } from '../../base/errors.js';
import type { StageResult } from '../fit/stage.js';
import { RunContext, type RunInput } from './context.js';
import { type Forecast, forecastStep } from './forecast-step.js';
import { phaseStep } from './phase-step.js';
import type { CheckedRefit } from './refit.js';
import { checkedRefit } from './refit.js';
import { regimeStep } from './regime-step.js';
import type { Scenarios } from './scenario-step.js';
import { scenarioStep } from './scenario-step.js';
import { sensible } from './sense.js';
import { stageStep } from './stage-step.js';
import { type Tracking, trackingStep } from './tracking-step.js';

/** What all of a run's steps have found. */
export interface AllSteps extends Omit<CheckedRefit, 'context'> {
  scenarios?: Scenarios;
}

function allSteps({ input }: RunContext): AllSteps {
  const { context, stages, ...rest } = checkedRefit(input);
  // Nothing is fitted after this, so the stages' errors, which are large, need not be carried on.
  const found = { ...rest, stages: stages.map(({ influences, caseVariances, ...result }) => result) };
  return input.region.scenarios.plans.length ? { ...found, scenarios: scenarioStep(context, found.tracking) } : found;
}

/** The steps that burn CPU, and so run on the worker's threads. */
export const TASKS = {
  stage: stageStep,
  regimes: regimeStep,
  tracking: trackingStep,
  phases: phaseStep,
  forecast: (context: RunContext, tracking: Tracking): Forecast => sensible(context, forecastStep(context, tracking)),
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
