import { continueAsNew, defineQuery, executeChild, setHandler, workflowInfo } from '@temporalio/workflow';
import { range } from '../src/base/numbers.js';
import { batchPartId, PROGRESS_QUERY } from '../src/runtime/workflow-ids.js';
import type { BatchInput, Summary } from '../src/runtime/workflow-types.js';
import { startDeliveries } from './deliver-alert.js';
import { addSummary, allEnded, emptySummary } from './fan-out.js';
import { steps } from './proxies.js';
import { refitInChild } from './refit-several.js';
import { FEEDS_A_PAGE, Refreshing } from './refresh-feeds.js';

/** Each page gets a history of its own, and is shared evenly among as many children as may run at once. */
const REGIONS_A_PAGE = 500;
const REGIONS_AT_ONCE = 24;

type Resume = NonNullable<BatchInput['resume']>;

/** Where a batch goes on after a page of feeds: with the next page, or with its regions. */
function afterFeeds(ids: readonly string[], summary: Summary): Resume {
  return ids.length === FEEDS_A_PAGE
    ? { phase: 'feeds', after: ids[ids.length - 1], summary }
    : { phase: 'regions', after: '', summary };
}

/**
 * Divides a batch some of whose feeds are late. The regions that read none of those go on at once as a batch of
 * their own, and so do the others as their feeds settle. Gives the last part, if nothing is left to do beside it.
 */
async function divide(input: BatchInput, feeds: Refreshing, summary: Summary): Promise<BatchInput | undefined> {
  const { taskQueue, runId } = workflowInfo();
  const parts: Promise<void>[] = [];
  let running = 0;
  const start = (part: BatchInput): void => {
    const args: [BatchInput] = [{ ...part, resume: afterFeeds(feeds.ids, emptySummary()) }];
    running++;
    const child = executeChild(refitRegions, { workflowId: batchPartId(taskQueue, runId, parts.length), args }).then(
      (result) => {
        addSummary(summary, result);
        running--;
      },
    );
    // Its failure is thrown below, when all are awaited.
    child.catch(() => undefined);
    parts.push(child);
  };
  const without = (late: readonly string[]): string[] => [...(input.noneOf ?? []), ...late];

  let late = feeds.unsettled();
  start({ ...input, noneOf: without(late) });
  while (late.length) {
    const settled = await feeds.nextOf(late);
    late = late.filter((id) => !settled.includes(id));
    const part = { ...input, someOf: [...(input.someOf ?? []), settled], noneOf: without(late) };
    if (!late.length && !running) return part;
    start(part);
  }
  await allEnded(parts);
  return undefined;
}

/** The regions whose feeds arrived. The others fail here, all at once. */
async function withFeeds(regions: string[], summary: Summary): Promise<string[]> {
  const { failures, alerts } = await steps.failWithoutFeed(regions);
  addSummary(summary, { failed: failures.length, failures });
  await startDeliveries(alerts);
  const failed = new Set(failures.map(({ region }) => region));
  return regions.filter((region) => !failed.has(region));
}

/** Refits many regions: each feed is fetched and parsed once, then child workflows share the regions. */
export async function refitRegions(input: BatchInput): Promise<Summary> {
  const { regions, feed, someOf, noneOf, asOf, force, scheduledAt, heldFor, since } = input;
  const set = { regions, feed, someOf, noneOf };
  const { phase, after, summary } = input.resume ?? { phase: 'feeds', after: '', summary: emptySummary() };
  setHandler(defineQuery<Summary>(PROGRESS_QUERY), () => summary);
  const goOn = (resume: Resume, batch = input): Promise<never> =>
    continueAsNew<typeof refitRegions>({ ...batch, resume });

  if (phase === 'feeds') {
    const feeds = await Refreshing.start(set, { patient: scheduledAt !== undefined }, after);
    const next = afterFeeds(feeds.ids, summary);
    // Where every region reads the one feed, none can go on without it.
    if (feeds.unsettled().length && !after && feeds.ids.length === 1) await feeds.nextOf(feeds.ids);
    if (feeds.unsettled().length) {
      const last = await divide(input, feeds, summary);
      return last ? goOn(next, last) : summary;
    }
    if (next.phase === 'feeds') return goOn(next);
  }
  const page = await steps.listRegions(set, phase === 'regions' ? after : '', REGIONS_A_PAGE);
  // A replay may do without today's feed, so only its own run can tell.
  const runnable = asOf === undefined ? await withFeeds(page, summary) : page;
  const children = Math.min(input.concurrency ?? REGIONS_AT_ONCE, runnable.length);
  await allEnded(
    range(0, children - 1).map(async (child) => {
      const runs = runnable.filter((_, i) => i % children === child).map((region) => ({ region, asOf }));
      addSummary(summary, await refitInChild({ runs, force, scheduledAt, heldFor, since }));
    }),
  );
  return page.length === REGIONS_A_PAGE ? goOn({ phase: 'regions', after: page[page.length - 1], summary }) : summary;
}
