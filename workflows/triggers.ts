import { condition, continueAsNew, defineSignal, setHandler, workflowInfo } from '@temporalio/workflow';
import { ALL_REGIONS, ANNOUNCE_SIGNAL, batchId, refitId } from '../src/runtime/workflow-ids.js';
import type { BatchInput, RefitInput, RefitResult, ScheduleInput, Summary } from '../src/runtime/workflow-types.js';
import { startDeliveries } from './deliver-alert.js';
import { childInTurn } from './fan-out.js';
import { steps } from './proxies.js';

/** Announcements this close together are one burst, which is cut short after a while so that it cannot starve the refit. */
const QUIET_MS = 2000;
const LONGEST_BURST_MS = 30_000;

/** What a Temporal Schedule starts. Postgres says what it is to do, and for which day. */
export async function scheduledRefit({ schedule, since }: ScheduleInput): Promise<RefitResult | Summary | null> {
  const firing = await steps.planFiring(schedule);
  if (!firing) return null;
  const { asOf, scheduledAt, heldFor } = firing;
  const { taskQueue } = workflowInfo();
  if (schedule !== ALL_REGIONS && !heldFor)
    return childInTurn<RefitResult>('refitRegion', refitId(taskQueue, schedule, asOf), {
      region: schedule,
      asOf,
      scheduledAt,
      since,
    } satisfies RefitInput);
  const summary = await childInTurn<Summary>(
    'refitRegions',
    batchId(taskQueue, schedule === ALL_REGIONS ? 'all' : schedule, asOf),
    { ...firing, since } satisfies BatchInput,
  );
  if (heldFor) await startDeliveries(await steps.finishBatch(schedule));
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
