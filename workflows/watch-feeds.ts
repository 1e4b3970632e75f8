import { sleep, workflowInfo } from '@temporalio/workflow';
import { inParallel } from '../src/base/parallel.js';
import { batchId } from '../src/runtime/workflow-ids.js';
import type { BatchInput, ScheduleInput } from '../src/runtime/workflow-types.js';
import { startDeliveries } from './deliver-alert.js';
import { childInTurn, emptySummary } from './fan-out.js';
import { steps } from './proxies.js';

/** A change that is not confirmed after so many looks is left to the next firing. */
const LOOKS = 8;
const READ_AT_ONCE = 4;

/** Refits the regions that have something new. Their feeds are not fetched again, which might catch the next write. */
async function refitDue(schedule: string): Promise<void> {
  const { batch, isUnfinished, alerts } = await steps.findDue(schedule);
  await startDeliveries(alerts);
  if (batch)
    await childInTurn('refitRegions', batchId(workflowInfo().taskQueue, `watch/${schedule}`), {
      ...batch,
      resume: { phase: 'regions', after: '', summary: emptySummary() },
    } satisfies BatchInput);
  if (batch || isUnfinished) await startDeliveries(await steps.finishBatch(schedule));
}

/** What a watching Temporal Schedule starts at each interval: a look at its feeds, and a refit if they have changed. */
export async function watchFeeds({ schedule }: ScheduleInput): Promise<void> {
  for (let looks = 1; ; looks++) {
    const { unread, waitMs } = await steps.lookAtFeeds(schedule);
    const lookedAt = Date.now();
    await inParallel(unread, READ_AT_ONCE, async (one) => {
      for (const untrained of await steps.readWatched(schedule, one)) await steps.train(untrained, one.snapshot);
    });
    await refitDue(schedule);
    if (waitMs === null || looks === LOOKS) return;
    await sleep(Math.max(lookedAt + waitMs - Date.now(), 1));
  }
}
