import { continueAsNew, defineQuery, executeChild, patched, setHandler, workflowInfo } from '@temporalio/workflow';
import { inParallel } from '../src/base/parallel.js';
import { batchPartId, PROGRESS_QUERY } from '../src/runtime/workflow-ids.js';
import type { BatchInput, Summary } from '../src/runtime/workflow-types.js';
import { startDeliveries } from './deliver-alert.js';
import { addSummary, emptySummary, refitInto } from './fan-out.js';
import { steps } from './proxies.js';
import { refitInChildren } from './refit-several.js';
import { FEEDS_A_PAGE, Refreshing, refreshFeeds } from './refresh-feeds.js';

/** A page costs about 3,000 events, and each page gets a history of its own. */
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
  await Promise.all(parts);
  return undefined;
}

/** The regions whose feeds arrived. The others fail here all at once, where a workflow for each would take minutes. */
async function withFeeds(regions: string[], summary: Summary): Promise<string[]> {
  const { failures, alerts } = await steps.failWithoutFeed(regions);
  addSummary(summary, { ...emptySummary(), failed: failures.length, failures });
  await startDeliveries(alerts);
  const failed = new Set(failures.map(({ region }) => region));
  return regions.filter((region) => !failed.has(region));
}

/** Refits many regions: each feed is fetched and parsed once, then each region is a child workflow. */
export async function refitRegions(input: BatchInput): Promise<Summary> {
  const { regions, feed, someOf, noneOf, asOf, force, scheduledAt, heldFor } = input;
  const set = { regions, feed, someOf, noneOf };
  const { phase, after, summary } = input.resume ?? { phase: 'feeds', after: '', summary: emptySummary() };
  setHandler(defineQuery<Summary>(PROGRESS_QUERY), () => summary);
  const goOn = (resume: Resume, batch = input): Promise<never> =>
    continueAsNew<typeof refitRegions>({ ...batch, resume });

  if (phase === 'feeds') {
    const occasion = { patient: scheduledAt !== undefined };
    // Batches begun by 0.1.0 wait for every feed.
    const feeds = patched('late-feeds-apart') ? await Refreshing.start(set, occasion, after) : undefined;
    const next = afterFeeds(feeds?.ids ?? (await refreshFeeds(set, occasion, after)), summary);
    // Where every region reads the one feed, none can go on without it.
    if (feeds?.unsettled().length && !after && feeds.ids.length === 1 && patched('only-feed-awaited'))
      await feeds.nextOf(feeds.ids);
    if (feeds?.unsettled().length) {
      const last = await divide(input, feeds, summary);
      return last ? goOn(next, last) : summary;
    }
    if (next.phase === 'feeds') return goOn(next);
  }
  const page = await steps.listRegions(set, phase === 'regions' ? after : '', REGIONS_A_PAGE);
  // A replay may do without today's feed, so only its own run can tell.
  const runnable = asOf === undefined && patched('fail-without-feed') ? await withFeeds(page, summary) : page;
  // Programs may count on each region's own workflow and its id, so sharing is never the default.
  const [concurrency, regionsPerChild] = [input.concurrency ?? REGIONS_AT_ONCE, input.regionsPerChild ?? 1];
  const each = { asOf, force, scheduledAt, heldFor, ingested: true };
  if (regionsPerChild > 1) await refitInChildren(summary, { ...each, regions: runnable }, regionsPerChild, concurrency);
  else await inParallel(runnable, concurrency, (region) => refitInto(summary, { region, ...each }));
  return page.length === REGIONS_A_PAGE ? goOn({ phase: 'regions', after: page[page.length - 1], summary }) : summary;
}
