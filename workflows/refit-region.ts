import { CancellationScope, defineQuery, isCancellation, patched, setHandler } from '@temporalio/workflow';
import { stepsOf } from '../src/core/steps/order.js';
import { PROGRESS_QUERY } from '../src/runtime/workflow-ids.js';
import type { RefitInput, RefitProgress, RefitResult, StepProgress } from '../src/runtime/workflow-types.js';
import { startDeliveries } from './deliver-alert.js';
import { causeOf, localSteps, longSteps, steps } from './proxies.js';
import { refreshFeeds } from './refresh-feeds.js';

/** One region's refit, from its feeds to a published forecast. */
export async function refitRegion(input: RefitInput): Promise<RefitResult> {
  const { region } = input;
  const progress: RefitProgress = { finished: [], current: 'feeds' };
  setHandler(defineQuery<RefitProgress>(PROGRESS_QUERY), () => progress);

  async function step<T extends Omit<StepProgress, 'step'>>(name: string, activity: () => Promise<T>): Promise<T> {
    progress.current = name;
    const result = await activity();
    progress.finished.push({ step: name, summary: result.summary, warnings: result.warnings });
    return result;
  }

  // A run of its own shows each activity in Temporal's UI as it happens; one of many is kept cheap.
  const quick = input.ingested ? localSteps : steps;
  try {
    const whole = input.atOnce && (await quick.refitAtOnce(input));
    if (whole) {
      progress.finished = whole.result.steps;
      if (whole.alerts.length) await startDeliveries(whole.alerts);
      return whole.result;
    }
    if (!input.ingested)
      await refreshFeeds({ regions: [region] }, { patient: input.scheduledAt !== undefined, quiet: input.quiet });
    const { runId, asOf, unchanged, stages, isSlow, hasPlans, nowcast } = await step('data', () =>
      quick.openRun(input),
    );
    // It is made as the run opens, since it decides whether anything has changed.
    if (nowcast) progress.finished.push({ step: 'nowcast', ...nowcast });
    for (const one of unchanged ? [] : stepsOf(hasPlans)) {
      if (one.name === 'stages')
        for (const stage of stages) await step(stage, () => (isSlow ? longSteps : quick).fitStage(runId, stage));
      else if (!('patch' in one) || patched(one.patch)) await step(one.name, () => quick[one.activity](runId));
    }
    const { outcome, alerts } = await step('publish', () => quick.publish(runId));
    await startDeliveries(alerts);
    return { region, runId, asOf, outcome, steps: progress.finished };
  } catch (error) {
    const cause = isCancellation(error) ? 'The run was cancelled.' : causeOf(error);
    await CancellationScope.nonCancellable(async () => startDeliveries(await steps.failRun(input, cause)));
    throw error;
  } finally {
    progress.current = null;
  }
}
