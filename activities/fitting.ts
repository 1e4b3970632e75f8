import { Context } from '@temporalio/activity';
import type { StepSummary } from '../src/core/publish/summaries.js';
import { stageSummary } from '../src/core/publish/summaries.js';
import type { Step, StepName } from '../src/core/run/order.js';
import { STEPS } from '../src/core/run/order.js';
import type { Results } from '../src/core/run/refit.js';
import { stageRow } from '../src/store/step-rows.js';
import { loadResults, saveSteps } from '../src/store/steps.js';
import { json } from '../src/store/values.js';
import type { Dependencies } from './dependencies.js';
import { saveCheckpoint } from './guard.js';
import type { RunInputs } from './run-inputs.js';

type AfterStages = Exclude<Step, { name: 'stages' }>;

export type FittingActivities = Record<AfterStages['activity'], (runId: number) => Promise<StepSummary>> & {
  fitStage(runId: number, stage: string): Promise<StepSummary>;
};

/** An activity for each step. It loads what the earlier ones stored, and stores what it finds. */
export function fittingActivities({ database, compute }: Dependencies, inputs: RunInputs): FittingActivities {
  const load = (runId: number): Promise<[string, Partial<Results>]> =>
    Promise.all([inputs.of(runId), loadResults(database, runId)]);

  async function takeStep(name: StepName, runId: number): Promise<StepSummary> {
    const { stored, summaries } = await compute.run('steps', ...(await load(runId)), [name]);
    await saveSteps(database, runId, stored);
    return { summary: summaries[0].summary, warnings: summaries[0].warnings };
  }

  async function fitStage(runId: number, stage: string): Promise<StepSummary> {
    const [input, { stages = [] }] = await load(runId);
    // On a repeat, this stage and later ones may be stored already.
    const stored = stages.findIndex((result) => result.stage === stage);
    const earlier = { stages: stored < 0 ? stages : stages.slice(0, stored) };
    const { info, cancellationSignal } = Context.current();
    let result = await compute.run('stage', input, earlier, stage, info.heartbeatDetails);
    while ('checkpoint' in result) {
      saveCheckpoint(result.checkpoint);
      cancellationSignal.throwIfAborted();
      result = await compute.run('stage', input, earlier, stage, result.checkpoint);
    }
    await saveSteps(database, runId, { steps: json([stageRow(result, earlier.stages.length)]) });
    return stageSummary(result);
  }

  return Object.fromEntries(
    STEPS.map(({ name, activity }) => [
      activity,
      name === 'stages' ? fitStage : (runId: number) => takeStep(name, runId),
    ]),
  ) as FittingActivities;
}
