import { CancellationScope, defineQuery, isCancellation, setHandler } from '@temporalio/workflow';
import type { Activities } from '../activities/index.js';
import { STEP_ACTIVITIES, stepsOf } from '../src/core/run/order.js';
import { PROGRESS_QUERY } from '../src/runtime/workflow-ids.js';
import type { RefitInput, RefitProgress, RefitResult, StepProgress } from '../src/runtime/workflow-types.js';
import type { RunRequest } from '../src/store/open-run.js';
import { startDeliveries } from './deliver-alert.js';
import { causeOf, localSteps, longSteps, steps } from './proxies.js';
import { refreshFeeds } from './refresh-feeds.js';

/** One region's refit, from its feeds to a published forecast. Temporal's UI shows each step as it happens. */
export function refitRegion(input: RefitInput): Promise<RefitResult> {
  const progress: RefitProgress = { finished: [], current: 'feeds' };
  setHandler(defineQuery<RefitProgress>(PROGRESS_QUERY), () => progress);
  return recordingFailure(input, async () => {
    await refreshFeeds(input.region, { patient: input.scheduledAt !== undefined, quiet: input.quiet });
    return stepByStep(input, steps, progress);
  }).finally(() => {
    progress.current = null;
  });
}

/** One of many refits in a workflow, whose feeds have been read. One activity takes all its steps, unless its model is slow. */
export function refitAmongOthers(input: RefitInput): Promise<RefitResult> {
  const request = { ...input, sharesWorkflow: true };
  return recordingFailure(request, async () => {
    const whole = await localSteps.refitAtOnce(request);
    if (!whole) return stepByStep(request, localSteps, { finished: [], current: null });
    await startDeliveries(whole.alerts);
    return whole.result;
  });
}

async function stepByStep(request: RunRequest, quick: Activities, progress: RefitProgress): Promise<RefitResult> {
  async function take(name: string, activity: () => Promise<StepProgress[]>): Promise<void> {
    progress.current = name;
    progress.finished.push(...(await activity()));
  }

  // The series are cleaned as the run opens, since they decide whether anything has changed.
  progress.current = 'data';
  const { runId, asOf, unchanged, stages, isSlow, steps: opening } = await quick.openRun(request);
  progress.finished.push(...opening);
  for (const activity of unchanged ? [] : STEP_ACTIVITIES) {
    if (activity === 'fitStage')
      for (const stage of stages) await take(stage, () => (isSlow ? longSteps : quick).fitStage(runId, stage));
    else await take(stepsOf(activity)[0], () => quick[activity](runId));
  }
  progress.current = 'publish';
  const { outcome, alerts, ...published } = await quick.publish(runId);
  progress.finished.push({ step: 'publish', ...published });
  await startDeliveries(alerts);
  return { region: request.region, runId, asOf, outcome, steps: progress.finished };
}

/** A cancelled run says nothing of its region, so it is recorded quietly. */
async function recordingFailure(request: RunRequest, refit: () => Promise<RefitResult>): Promise<RefitResult> {
  try {
    return await refit();
  } catch (error) {
    const [failed, cause] = isCancellation(error)
      ? [{ ...request, quiet: true }, 'The run was cancelled.']
      : [request, causeOf(error)];
    await CancellationScope.nonCancellable(async () => startDeliveries(await steps.failRun(failed, cause)));
    throw error;
  }
}
