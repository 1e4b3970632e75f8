import { CancellationScope, executeChild, workflowInfo } from '@temporalio/workflow';
import { inParallel } from '../src/base/parallel.js';
import { severalId } from '../src/runtime/workflow-ids.js';
import type { RefitInput, Summary } from '../src/runtime/workflow-types.js';
import { addSummary, emptySummary, refitInto } from './fan-out.js';
import { refitRegion } from './refit-region.js';

type SeveralInput = Omit<RefitInput, 'region'> & { regions: string[] };

/** Refits some of a batch's regions in turn, as one workflow. That spares Temporal a workflow for each. */
export async function refitSeveral({ regions, ...input }: SeveralInput): Promise<Summary> {
  const summary = emptySummary();
  for (const region of regions) await refitInto(summary, { ...input, region, sharesWorkflow: true }, refitRegion);
  return summary;
}

/** Refits regions with so many to each child workflow, and adds the outcomes to the summary. */
export async function refitInChildren(
  summary: Summary,
  { regions, ...input }: SeveralInput,
  perChild: number,
  concurrency: number,
): Promise<void> {
  const { taskQueue, runId } = workflowInfo();
  const firsts = regions.flatMap((_, i) => (i % perChild ? [] : i));
  await inParallel(firsts, concurrency, async (first) => {
    const own = regions.slice(first, first + perChild);
    try {
      const workflowId = severalId(taskQueue, runId, own[0]);
      addSummary(summary, await executeChild(refitSeveral, { workflowId, args: [{ ...input, regions: own }] }));
    } catch (error) {
      if (CancellationScope.current().consideredCancelled) throw error;
      // Someone has ended the child, so each of its regions is left to a workflow of its own.
      for (const region of own) await refitInto(summary, { ...input, region });
    }
  });
}
