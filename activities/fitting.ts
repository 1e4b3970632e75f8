import { Context } from '@temporalio/activity';
import { type NamedSummary, stageSummary } from '../src/core/publish/summaries.js';
import { STEP_ACTIVITIES, type StepActivity, stepsOf } from '../src/core/run/order.js';
import type { Results } from '../src/core/run/refit.js';
import { stageRow } from '../src/store/step-rows.js';
import { loadResults, saveSteps } from '../src/store/steps.js';
import { json } from '../src/store/values.js';
import type { Dependencies } from './dependencies.js';
import { saveCheckpoint } from './guard.js';
import type { RunInputs } from './run-inputs.js';

export type FittingActivities = Record<
  Exclude<StepActivity, 'fitStage'>,
  (runId: number) => Promise<NamedSummary[]>
> & {
  fitStage(runId: number, stage: string): Promise<NamedSummary[]>;
};

/** The activities of the steps. Each loads what the earlier ones stored, and stores what it finds. */
export function fittingActivities({ database, compute }: Dependencies, inputs: RunInputs): FittingActivities {
  const load = (runId: number): Promise<[string, Partial<Results>]> =>
    Promise.all([inputs.of(runId), loadResults(database, runId)]);

  async function take(activity: StepActivity, runId: number): Promise<NamedSummary[]> {
    const { stored, summaries } = await compute.run('steps', ...(await load(runId)), stepsOf(activity));
    await saveSteps(database, runId, stored);
    return summaries;
  }

  async function fitStage(runId: number, stage: string): Promise<NamedSummary[]> {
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
    return [{ step: stage, ...stageSummary(result) }];
  }

  return Object.fromEntries(
    STEP_ACTIVITIES.map((name) => [name, name === 'fitStage' ? fitStage : (runId: number) => take(name, runId)]),
  ) as FittingActivities;
}
