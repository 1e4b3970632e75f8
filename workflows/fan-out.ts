import { CancellationScope, executeChild, sleep, workflowInfo } from '@temporalio/workflow';
import { refitId } from '../src/runtime/workflow-ids.js';
import type { RefitInput, RefitResult, Summary } from '../src/runtime/workflow-types.js';
import { causeOf } from './proxies.js';

const NAMED_FAILURES = 100;

/** Runs a child workflow. If one with its id is running already, with perhaps older data, it waits its turn. */
export async function childInTurn<T>(type: string, workflowId: string, input: object): Promise<T> {
  for (let pause = 500; ; pause = Math.min(2 * pause, 60_000)) {
    try {
      return await executeChild(type, { workflowId, args: [input] });
    } catch (error) {
      if (!(error instanceof Error) || error.name !== 'WorkflowExecutionAlreadyStartedError') throw error;
      await sleep(pause);
    }
  }
}

export function refitChild(input: RefitInput): Promise<RefitResult> {
  return childInTurn('refitRegion', refitId(workflowInfo().taskQueue, input.region, input.asOf), input);
}

export function emptySummary(): Summary {
  return { published: 0, unchanged: 0, failed: 0, failures: [] };
}

export function addSummary(summary: Summary, part: Summary): void {
  summary.published += part.published;
  summary.unchanged += part.unchanged;
  summary.failed += part.failed;
  summary.failures = [...summary.failures, ...part.failures].slice(0, NAMED_FAILURES);
}

/** Refits one region and date, and adds the outcome to the summary. Its failure is the summary's to report. */
export async function refitInto(summary: Summary, input: RefitInput, refit = refitChild): Promise<void> {
  try {
    const { outcome } = await refit({ ...input, atOnce: true });
    summary[outcome === 'published' ? 'published' : 'unchanged']++;
  } catch (error) {
    if (CancellationScope.current().consideredCancelled) throw error;
    summary.failed++;
    if (summary.failures.length < NAMED_FAILURES)
      summary.failures.push({ region: input.region, asOf: input.asOf, cause: causeOf(error).slice(0, 400) });
  }
}
