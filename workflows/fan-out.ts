import { executeChild, sleep } from '@temporalio/workflow';
import type { Summary } from '../src/runtime/workflow-types.js';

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

/** Waits for every child before it throws, since a parent that ends terminates those that are still recording their end. */
export async function allEnded(children: readonly Promise<void>[]): Promise<void> {
  await Promise.allSettled(children);
  await Promise.all(children);
}

export function emptySummary(): Summary {
  return { published: 0, unchanged: 0, failed: 0, failures: [] };
}

export function addSummary(summary: Summary, part: Partial<Summary>): void {
  summary.published += part.published ?? 0;
  summary.unchanged += part.unchanged ?? 0;
  summary.failed += part.failed ?? 0;
  summary.failures = [...summary.failures, ...(part.failures ?? [])].slice(0, NAMED_FAILURES);
}
