import { CancellationScope, executeChild, workflowInfo } from '@temporalio/workflow';
import { severalId } from '../src/runtime/workflow-ids.js';
import type { RefitInput, Summary } from '../src/runtime/workflow-types.js';
import { addSummary, emptySummary } from './fan-out.js';
import { causeOf } from './proxies.js';
import { refitAmongOthers } from './refit-region.js';

/** Some runs, and what they have in common. */
interface SeveralInput extends Omit<RefitInput, 'region' | 'asOf'> {
  runs: Pick<RefitInput, 'region' | 'asOf'>[];
}

/** Takes some runs of a batch or a backfill in turn. A workflow for each would cost Temporal as much as the fit does. */
export async function refitSeveral({ runs, ...common }: SeveralInput): Promise<Summary> {
  const summary = emptySummary();
  for (const run of runs) {
    try {
      const { outcome } = await refitAmongOthers({ ...common, ...run });
      addSummary(summary, outcome === 'published' ? { published: 1 } : { unchanged: 1 });
    } catch (error) {
      if (CancellationScope.current().consideredCancelled) throw error;
      addSummary(summary, { failed: 1, failures: [{ ...run, cause: causeOf(error).slice(0, 400) }] });
    }
  }
  return summary;
}

/** Gives some runs a child workflow. If someone ends it, a second one takes up those that it left. */
export async function refitInChild(input: SeveralInput): Promise<Summary> {
  const { taskQueue, runId } = workflowInfo();
  const [workflowId, since] = [severalId(taskQueue, runId, input.runs[0]), new Date().toISOString()];
  try {
    return await executeChild(refitSeveral, { workflowId, args: [input] });
  } catch (error) {
    if (CancellationScope.current().consideredCancelled) throw error;
    return executeChild(refitSeveral, { workflowId, args: [{ ...input, since: input.since ?? since }] });
  }
}
