import { continueAsNew, defineQuery, setHandler, workflowInfo } from '@temporalio/workflow';
import { addDays } from '../src/base/dates.js';
import { range } from '../src/base/numbers.js';
import { PROGRESS_QUERY } from '../src/runtime/workflow-ids.js';
import type { BackfillInput, BackfillSummary } from '../src/runtime/workflow-types.js';
import { addSummary, emptySummary } from './fan-out.js';
import { steps } from './proxies.js';
import { refitInChild } from './refit-several.js';
import { refreshFeeds } from './refresh-feeds.js';

const DAYS_A_CHILD = 14;

/** Replays every date of a range that the data reach, oldest first, with no alerts. */
export async function backfillRegion(input: BackfillInput): Promise<BackfillSummary> {
  const { region, to, force, since, resume } = input;
  const summary = resume ?? { ...emptySummary(), from: input.from };
  setHandler(defineQuery<BackfillSummary>(PROGRESS_QUERY), () => summary);

  if (!resume) {
    await refreshFeeds(region, { quiet: true });
    summary.from = await steps.firstReplayable(region, input.from, to);
  }
  for (let from = resume ? input.from : summary.from; from <= to; from = addDays(from, DAYS_A_CHILD)) {
    if (workflowInfo().continueAsNewSuggested)
      return continueAsNew<typeof backfillRegion>({ ...input, from, resume: summary });
    const dates = range(0, DAYS_A_CHILD - 1).map((day) => addDays(from, day));
    const runs = dates.filter((asOf) => asOf <= to).map((asOf) => ({ region, asOf }));
    addSummary(summary, await refitInChild({ runs, force, since, quiet: true }));
  }
  return summary;
}
