import { continueAsNew, defineQuery, setHandler } from '@temporalio/workflow';
import { addDays } from '../src/base/dates.js';
import { PROGRESS_QUERY } from '../src/runtime/workflow-ids.js';
import type { BackfillInput, Summary } from '../src/runtime/workflow-types.js';
import { emptySummary, refitInto } from './fan-out.js';
import { refreshFeeds } from './refresh-feeds.js';

const DAYS_A_HISTORY = 200;

/** Replays every date of a range, oldest first, with no alerts. */
export async function backfillRegion(input: BackfillInput): Promise<Summary> {
  const { region, force, resume } = input;
  const summary = resume ?? emptySummary();
  setHandler(defineQuery<Summary>(PROGRESS_QUERY), () => summary);

  if (!resume) await refreshFeeds({ regions: [region] }, { quiet: true });
  for (let asOf = input.from, done = 0; asOf <= input.to; asOf = addDays(asOf, 1), done++) {
    if (done === DAYS_A_HISTORY) return continueAsNew<typeof backfillRegion>({ ...input, from: asOf, resume: summary });
    await refitInto(summary, { region, asOf, force, quiet: true, ingested: true });
  }
  return summary;
}
