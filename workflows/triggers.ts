import { condition, continueAsNew, defineSignal, setHandler, workflowInfo } from '@temporalio/workflow';
import { ALL_REGIONS, ANNOUNCE_SIGNAL, batchId } from '../src/runtime/workflow-ids.js';
import type { BatchInput, RefitResult, ScheduleInput, Summary } from '../src/runtime/workflow-types.js';
import { startDeliveries } from './deliver-alert.js';
import { childInTurn, refitChild } from './fan-out.js';
import { steps } from './proxies.js';

/** Announcements this close together are one burst, which is cut short after a while so that it cannot starve the refit. */
const QUIET_MS = 2000;
const LONGEST_BURST_MS = 30_000;

/** What a Temporal Schedule starts. Its date is the one that it fired for, however late it runs. */
export async function scheduledRefit({
  schedule,
  regions,
  asOf,
  concurrency,
  regionsPerChild,
  isInterval,
  sumsUp,
}: ScheduleInput): Promise<RefitResult | Summary> {
  const { searchAttributes, startTime, taskQueue } = workflowInfo();
  const fired = searchAttributes.TemporalScheduledStartTime?.[0];
  const firedAt = (fired instanceof Date ? fired : startTime).toISOString();
  await steps.markFired(schedule, firedAt);
  const scheduledAt = isInterval ? new Date().toISOString() : firedAt;
  const isAll = schedule === ALL_REGIONS;
  if (!isAll && !regions && !sumsUp) return refitChild({ region: schedule, asOf, scheduledAt });
  const summary = await childInTurn<Summary>('refitRegions', batchId(taskQueue, isAll ? 'all' : schedule, asOf), {
    regions: isAll ? undefined : (regions ?? [schedule]),
    heldFor: sumsUp ? schedule : undefined,
    asOf,
    scheduledAt,
    concurrency,
    regionsPerChild,
  } satisfies BatchInput);
  if (sumsUp) await startDeliveries(await steps.finishBatch(schedule));
  return summary;
}

/** Refits a feed's regions when it announces new data. One that comes during the refit brings one more. */
export async function feedAnnounced({ feed }: { feed: string }): Promise<void> {
  let announced = true;
  setHandler(defineSignal(ANNOUNCE_SIGNAL), () => {
    announced = true;
  });
  const deadline = Date.now() + LONGEST_BURST_MS;
  while (announced) {
    announced = false;
    if (Date.now() < deadline) await condition(() => announced, QUIET_MS);
  }
  await childInTurn('refitRegions', batchId(workflowInfo().taskQueue, feed), { feed } satisfies BatchInput);
  if (announced) await continueAsNew<typeof feedAnnounced>({ feed });
}
