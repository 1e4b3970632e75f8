import { Context } from '@temporalio/activity';
import { EpirefitError } from '../src/base/errors.js';
import { submissionOf, writeSubmission } from '../src/runtime/submission.js';
import { ALL_REGIONS } from '../src/runtime/workflow-ids.js';
import { regionsOfBatch, sumUp } from '../src/store/batches.js';
import { markPublished } from '../src/store/looks.js';
import { freshAlerts } from '../src/store/outbox.js';
import type { Submitting } from '../src/store/schedules.js';
import { findSchedule } from '../src/store/schedules.js';
import type { Dependencies } from './dependencies.js';

export interface BatchActivities {
  /** Writes a schedule's submission, if it has one, and sums up its runs in one alert. Gives the alerts to deliver. */
  finishBatch(schedule: string): Promise<string[]>;
}

/** A hub that cannot be reached is asked so often before the alert says so. */
const HUB_ATTEMPTS = 8;
const SHOWN_WARNINGS = 5;

export function batchActivities({ database, webhook, log }: Dependencies): BatchActivities {
  /** Writes the open round's file, with every region that still reports in it or not at all, and says which. */
  async function submit(schedule: string, { out, ...flags }: Submitting): Promise<string> {
    const regions = await regionsOfBatch(database, schedule);
    const refusal = (why: string): string => `No submission was written: ${why}`;
    const warnings: string[] = [];
    try {
      const ids = regions.map(({ id }) => id);
      const notes = { say: (): void => undefined, warn: (text: string): void => void warnings.push(text) };
      const { name, rows, troubles } = await submissionOf(
        database,
        ids,
        schedule === ALL_REGIONS ? 'all' : 'scheduled',
        flags,
        notes,
      );
      if (troubles.length) return refusal(`${troubles[0]} To send what there is, run "epirefit export --hub".`);
      const path = await writeSubmission(out, name, rows);
      log.info({ schedule, path, warnings }, 'submission written');
      const more = warnings.length - SHOWN_WARNINGS;
      return [
        `The submission is in ${path}.`,
        ...warnings.slice(0, SHOWN_WARNINGS),
        more > 0 && `The worker's log has ${more} more warnings.`,
      ]
        .filter(Boolean)
        .join(' ');
    } catch (error) {
      if (!(error instanceof EpirefitError)) throw error;
      if (error.kind === 'unavailable' && Context.current().info.attempt < HUB_ATTEMPTS) throw new Error(error.message);
      log.error({ schedule, cause: error.message }, 'no submission written');
      return refusal(error.message);
    }
  }

  return {
    async finishBatch(schedule) {
      await markPublished(database, schedule);
      const submitting = (await findSchedule(database, schedule))?.submission;
      await sumUp(
        database,
        schedule,
        submitting ? await submit(schedule, submitting) : undefined,
        webhook !== undefined,
      );
      return webhook ? freshAlerts(database) : [];
    },
  };
}
