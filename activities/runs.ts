import { Context } from '@temporalio/activity';
import type { IsoDate } from '../src/base/dates.js';
import type { RunOutcome } from '../src/core/publish/outcome.js';
import type { StepSummary } from '../src/core/publish/summaries.js';
import { type NamedSummary, openingSummaries } from '../src/core/publish/summaries.js';
import { firstReplayable, type OpenedRun, openRun } from '../src/runtime/stored-start.js';
import type { Trainer } from '../src/runtime/trainer.js';
import type { BatchInput } from '../src/runtime/workflow-types.js';
import { failRun, failWithoutFeed } from '../src/store/failures.js';
import { now } from '../src/store/feeds.js';
import type { Execution, RunRequest } from '../src/store/open-run.js';
import { pendingAlerts } from '../src/store/outbox.js';
import { publish } from '../src/store/publish.js';
import { type RegionSet, regionIdsAfter } from '../src/store/regions.js';
import { batchOf, findSchedule } from '../src/store/schedules.js';
import type { Dependencies } from './dependencies.js';
import type { RunInputs } from './run-inputs.js';

export interface RunActivities {
  listRegions(set: RegionSet, after: string, limit: number): Promise<string[]>;
  /** What a schedule's firing is to refit; null if the schedule is gone. */
  planFiring(schedule: string): Promise<BatchInput | null>;
  /** The first date of a range that a region's data reach. Throws if there is none. */
  firstReplayable(region: string, from: IsoDate, to: IsoDate): Promise<IsoDate>;
  openRun(request: RunRequest): Promise<OpenedRun & { steps: NamedSummary[] }>;
  publish(runId: number): Promise<{ outcome: RunOutcome; alerts: string[] } & StepSummary>;
  /** Fails those of a batch's regions whose feed could not be fetched. */
  failWithoutFeed(regions: string[]): Promise<{ failures: { region: string; cause: string }[]; alerts: string[] }>;
  /** Gives the alerts to deliver. */
  failRun(request: RunRequest, cause: string): Promise<string[]>;
}

const OUTCOMES: Record<RunOutcome, string> = {
  published: 'published',
  unchanged: 'the data and settings are unchanged, so the published forecast stands',
  superseded: 'not published, since a live run or a newer one has published this date',
};

/** The workflow of this activity. Where several runs share one, each is known by its region and date too. */
function execution(request?: RunRequest): Execution {
  const { workflowId, runId } = Context.current().info.workflowExecution as Execution;
  return {
    workflowId,
    runId: request?.sharesWorkflow ? [runId, request.region, request.asOf].filter(Boolean).join('/') : runId,
  };
}

export function runActivities(
  { database, admissions, webhook, log }: Dependencies,
  inputs: RunInputs,
  trainer: Trainer,
): RunActivities {
  return {
    listRegions: (set, after, limit) => regionIdsAfter(database, set, after, limit),

    async planFiring(schedule) {
      const row = await findSchedule(database, schedule);
      if (!row) return null;
      // A daily firing is for its own date, however late it runs. One at an interval is for now.
      const { firedAt } = await admissions.of(Context.current().info);
      return {
        ...batchOf(row),
        asOf: row.as_of ?? undefined,
        scheduledAt: row.every_seconds ? await now(database) : firedAt,
      };
    },

    firstReplayable: (region, from, to) => firstReplayable(database, region, from, to),

    async openRun(request) {
      const { opened, ...start } = await openRun(database, trainer, execution(request), request);
      inputs.keep(opened.runId, start.input);
      return { ...opened, steps: openingSummaries(start) };
    },

    async publish(runId) {
      const result = await publish(database, runId, webhook !== undefined);
      inputs.forget(runId);
      log.info({ workflowId: execution().workflowId, runId, outcome: result.outcome }, 'run finished');
      return { ...result, summary: OUTCOMES[result.outcome], warnings: [] };
    },

    async failWithoutFeed(regions) {
      const failures = (await failWithoutFeed(database, execution(), regions)).map(({ region, cause }) => ({
        region,
        cause: cause.slice(0, 400),
      }));
      if (failures.length)
        log.error(
          { workflowId: execution().workflowId, regions: failures.length, cause: failures[0].cause },
          'runs failed',
        );
      return { failures, alerts: failures.length && webhook ? await pendingAlerts(database, regions) : [] };
    },
    failRun(request, cause) {
      log.error({ workflowId: execution().workflowId, region: request.region, cause }, 'run failed');
      return failRun(database, execution(request), request, cause, webhook !== undefined);
    },
  };
}
