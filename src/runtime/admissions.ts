import type { Info } from '@temporalio/activity';
import { defaultPayloadConverter } from '@temporalio/common';
import { LRUCache } from 'lru-cache';
import { EpirefitError } from '../base/errors.js';
import { useAllowance } from '../store/allowances.js';
import type { Sql } from '../store/database.js';
import { now } from '../store/feeds.js';
import type { Execution } from '../store/open-run.js';
import { type Admitted, adoptStart, claimRequest, type Start } from '../store/requests.js';
import { findSchedule, markFired } from '../store/schedules.js';
import { lastFiring } from './firing-times.js';
import type { Services } from './services.js';

// Temporal's development server has no logins, so any account on its machine can start a workflow. Before an activity
// begins, the worker therefore asks Temporal how its workflow began, and Postgres whether that was asked for or allowed.

/** These only work through a table in Postgres, so whoever starts them gains nothing. They may use no other activity. */
const HOUSEKEEPING = new Map([
  ['deliverAlert', ['postAlert', 'abandonAlert']],
  ['applyRetention', ['thin']],
]);

type Admission = Admitted & { only?: string[] };

/** How far Temporal's clock may be ahead of Postgres's. */
const SKEW_MS = 5000;

function refusal(): EpirefitError {
  return new EpirefitError(
    'settings',
    'Postgres has no request for this workflow, and others can reach this Temporal server.',
    'If it is yours, allow it first with "epirefit allow".',
  );
}

/** A workflow's first event. */
interface Beginning extends Start {
  taskQueue: string;
  parent?: Execution;
  /** The instant that a Temporal Schedule fired for, or else that of the start. */
  firedAt: string;
}

/** Admits a firing of a schedule that Postgres has, if that is due. Each is admitted once. */
async function admitFiring(sql: Sql, beginning: Beginning, isTrusted: boolean): Promise<Admitted | undefined> {
  const { workflowType, input, firedAt } = beginning;
  const row = await findSchedule(sql, String((input as { schedule?: unknown }).schedule));
  // A look keeps to its interval by what Postgres has, and leaves nothing that would have to be started again.
  if (workflowType === 'watchFeeds') return isTrusted || (row?.watch && !row.paused) ? { force: false } : undefined;
  if (!row) return isTrusted ? { force: false } : undefined;
  const isDue =
    !row.paused &&
    !row.watch &&
    Date.parse(firedAt) <= Date.parse(await now(sql)) + SKEW_MS &&
    lastFiring(row, Date.parse(firedAt)) > Date.parse(row.fired_at ?? row.created_at);
  if (!isDue && !isTrusted) return undefined;
  await markFired(sql, row.id, firedAt);
  return adoptStart(sql, { ...beginning, input: { schedule: row.id } }, firedAt);
}

async function admit(sql: Sql, beginning: Beginning, isTrusted: boolean): Promise<Admitted | undefined> {
  const { workflowType, input } = beginning;
  const claimed = await claimRequest(sql, beginning);
  if (claimed) return claimed;
  if (workflowType === 'scheduledRefit' || workflowType === 'watchFeeds') return admitFiring(sql, beginning, isTrusted);
  return isTrusted || (await useAllowance(sql, workflowType, input)) ? adoptStart(sql, beginning) : undefined;
}

/** Decides, once for each workflow run, whether a worker takes its activities. */
export class Admissions {
  private readonly admitted = new LRUCache<string, Admission, string>({
    max: 5000,
    fetchMethod: (runId, _, { context: workflowId }) => this.decide({ workflowId, runId }),
  });

  constructor(private readonly services: Services) {}

  /** Throws unless an activity may run. `first` is its first argument, which may ask for a run to be forced. */
  async check(info: Info, first: unknown): Promise<void> {
    const { force, only } = await this.of(info);
    if (only && !only.includes(info.activityType)) throw refusal();
    if (!force && (first as { force?: unknown } | null | undefined)?.force) throw refusal();
  }

  /** The request that an activity serves. */
  async of({ workflowExecution }: Pick<Info, 'workflowExecution'>): Promise<Admission> {
    if (!workflowExecution) throw refusal();
    return this.admitted.forceFetch(workflowExecution.runId, { context: workflowExecution.workflowId });
  }

  private async decide(execution: Execution): Promise<Admission> {
    const { services } = this;
    const isOurs = ({ taskQueue }: Beginning): boolean => taskQueue === services.settings.taskQueue;
    const beginning = await this.beginningOf(execution);
    if (!isOurs(beginning)) throw refusal();
    const only = HOUSEKEEPING.get(beginning.workflowType);
    if (only) return { force: false, only };
    // The child of someone's own workflow counts as their start.
    const { parent } = beginning;
    if (parent && isOurs(await this.beginningOf(parent))) return this.of({ workflowExecution: parent });
    const isTrusted = await services.trustsTemporal();
    const admitted = await (await services.database()).transaction((sql) => admit(sql, beginning, isTrusted));
    if (!admitted) throw refusal();
    return admitted;
  }

  private async beginningOf(execution: Execution): Promise<Beginning> {
    const { workflowService, options } = (await this.services.temporal()).client;
    const { history } = await workflowService.getWorkflowExecutionHistory({
      namespace: options.namespace,
      execution,
      maximumPageSize: 1,
    });
    const [event] = history?.events ?? [];
    const started = event?.workflowExecutionStartedEventAttributes;
    if (!started) throw refusal();
    const [input] = started.input?.payloads ?? [];
    const fired = started.searchAttributes?.indexedFields?.TemporalScheduledStartTime;
    return {
      workflowId: execution.workflowId,
      runId: started.firstExecutionRunId || execution.runId,
      workflowType: started.workflowType?.name ?? '',
      input: (input && defaultPayloadConverter.fromPayload<object>(input)) ?? {},
      taskQueue: started.taskQueue?.name ?? '',
      parent: (started.parentWorkflowExecution as Execution | null) ?? undefined,
      firedAt: fired
        ? defaultPayloadConverter.fromPayload<string>(fired)
        : new Date(1000 * Number(event.eventTime?.seconds)).toISOString(),
    };
  }
}
