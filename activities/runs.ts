import { Context } from '@temporalio/activity';
import type { RunOutcome } from '../src/core/reporting/outcome.js';
import type { StepSummary } from '../src/core/reporting/summaries.js';
import { dataSummary, nowcastSummary } from '../src/core/reporting/summaries.js';
import { failRun, failWithoutFeed } from '../src/store/failures.js';
import { type Execution, type OpenedRun, openRun, type RunRequest } from '../src/store/open-run.js';
import { pendingAlerts } from '../src/store/outbox.js';
import { publish } from '../src/store/publish.js';
import { type RegionSet, regionIdsAfter } from '../src/store/regions.js';
import { markFired } from '../src/store/schedules.js';
import type { Trainer } from '../src/store/trainings.js';
import type { Dependencies } from './dependencies.js';
import type { RunInputs } from './run-inputs.js';

export interface RunActivities {
  listRegions(set: RegionSet, after: string, limit: number): Promise<string[]>;
  markFired(schedule: string, at: string): Promise<void>;
  openRun(request: RunRequest): Promise<OpenedRun & StepSummary & { nowcast?: StepSummary }>;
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

/** The workflow of this activity. Where several runs share one, each is known by its region too. */
function execution(request?: RunRequest): Execution {
  const { workflowId, runId } = Context.current().info.workflowExecution as Execution;
  return { workflowId, runId: request?.sharesWorkflow ? `${runId}/${request.region}` : runId };
}

export function runActivities(
  { database, webhook, log }: Dependencies,
  inputs: RunInputs,
  trainer: Trainer,
): RunActivities {
  return {
    listRegions: (set, after, limit) => regionIdsAfter(database, set, after, limit),

    markFired: (schedule, at) => markFired(database, schedule, at),

    async openRun(request) {
      const { opened, ...start } = await openRun(database, trainer, execution(request), request);
      inputs.keep(opened.runId, start.input);
      return { ...opened, ...dataSummary(start), nowcast: nowcastSummary(start.input) };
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
