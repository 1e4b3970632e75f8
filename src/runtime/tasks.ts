import { EpirefitError, messageOf } from '../base/errors.js';
import type { RunInput } from '../core/data/input.js';
import type { Checkpoint } from '../core/models/fit/region-model.js';
import type { StageResult } from '../core/models/fit/stage.js';
import { stageStep } from '../core/past/stages.js';
import type { NamedSummary } from '../core/publish/summaries.js';
import type { StepName } from '../core/run/order.js';
import type { Refit, Results } from '../core/run/refit.js';
import { refit, takeSteps } from '../core/run/refit.js';
import type { StoredSteps } from '../store/step-rows.js';
import { storedSteps } from '../store/step-rows.js';

/** The work that burns CPU, and so runs on the worker's threads. */
export const TASKS = {
  stage: ({ context }: Refit, stage: string, checkpoint: unknown): StageResult | Checkpoint =>
    stageStep(context, stage, checkpoint),
  /** Gives the steps ready to be stored and told. Text leaves a thread far faster than the results' many small objects. */
  steps(run: Refit, names: readonly StepName[]): { stored: StoredSteps; summaries: NamedSummary[] } {
    const summaries = takeSteps(run, names);
    return { stored: storedSteps(run, names), summaries };
  },
};

export type TaskName = keyof typeof TASKS;
export type TaskArguments<N extends TaskName> =
  Parameters<(typeof TASKS)[N]> extends [Refit, ...infer Rest] ? Rest : never;
export type TaskResult<N extends TaskName> = ReturnType<(typeof TASKS)[N]>;

export interface Task {
  name: TaskName;
  /** The run's input, as JSON. Text crosses to a thread far faster than thousands of small objects. */
  input: string;
  /** The results of the earlier steps. */
  known: Partial<Results>;
  arguments: unknown[];
}

/** An error does not keep its class on the way out of a thread, so it travels as data. */
export type TaskOutcome = { result: unknown } | { failure: Pick<EpirefitError, 'kind' | 'message'> };

export function runTask(task: Task): TaskOutcome {
  try {
    const step = TASKS[task.name] as (run: Refit, ...rest: unknown[]) => unknown;
    return { result: step(refit(JSON.parse(task.input) as RunInput, task.known), ...task.arguments) };
  } catch (error) {
    // The steps are pure, so a retry would fail in the same way.
    if (error instanceof EpirefitError) return { failure: { kind: error.kind, message: error.message } };
    return {
      failure: {
        kind: 'data',
        message: `A step broke: ${messageOf(error)}. Please report this, with the feed.`,
      },
    };
  }
}
