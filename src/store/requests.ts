import type { Database, Sql } from './database.js';
import type { Execution } from './open-run.js';
import { json } from './values.js';

/** A workflow that somebody asked for. The row lasts until the workflow is seen to have ended. */
export interface WorkflowRequest {
  workflowId: string;
  workflowType: string;
  input: object;
}

export interface OpenRequest extends WorkflowRequest {
  id: number;
  requestedAt: string;
  /** The workflow run that has taken it up. */
  runId: string | null;
}

/** What a worker knows of a request whose workflow it has admitted. */
export interface Admitted {
  force: boolean;
  /** The instant that a schedule fired for. */
  firedAt?: string;
}

const ADMITTED = `coalesce(input -> 'force' = 'true', false) as force, fired_at as "firedAt"`;

/** Gives the request's id. */
export async function saveRequest(sql: Sql, { workflowId, workflowType, input }: WorkflowRequest): Promise<number> {
  const [{ id }] = await sql.rows<{ id: number }>(
    'insert into refit.requests (workflow_id, workflow_type, input) values ($1, $2, $3) returning id',
    [workflowId, workflowType, json(input)],
  );
  return id;
}

/** A workflow that has started, under the id of its first run. */
export type Start = WorkflowRequest & Execution;

/**
 * The request that a workflow has taken up, or else one with its type and input that is still free, which it now takes.
 * It needs a transaction, in which it holds the workflow's id.
 */
export async function claimRequest(sql: Sql, start: Start): Promise<Admitted | undefined> {
  await sql.rows('select pg_advisory_xact_lock(hashtext($1))', [start.workflowId]);
  const [row] = await sql.rows<Admitted>(
    `update refit.requests set run_id = $4 where id = (
       select id from refit.requests where workflow_id = $1 and workflow_type = $2
         and (run_id = $4 or (run_id is null and input = $3::jsonb - 'since')) order by run_id, id limit 1
     ) returning ${ADMITTED}`,
    [start.workflowId, start.workflowType, json(start.input), start.runId],
  );
  return row;
}

/** Records a workflow that Temporal or another client has started, so that it too can be started again. */
export async function adoptStart(sql: Sql, start: Start, firedAt?: string): Promise<Admitted> {
  const [row] = await sql.rows<Admitted>(
    `insert into refit.requests (workflow_id, workflow_type, input, run_id, fired_at) values ($1, $2, $3::jsonb - 'since', $4, $5) returning ${ADMITTED}`,
    [start.workflowId, start.workflowType, json(start.input), start.runId, firedAt],
  );
  return row;
}

/** Frees a request for a new workflow, unless it has been withdrawn or taken up since it was read. */
export async function reopenRequest(sql: Sql, { id, runId }: OpenRequest): Promise<boolean> {
  const rows = await sql.rows(
    'update refit.requests set run_id = null where id = $1 and run_id is not distinct from $2 returning id',
    [id, runId],
  );
  return rows.length > 0;
}

export async function removeRequest(sql: Sql, id: number): Promise<void> {
  await sql.rows('delete from refit.requests where id = $1', [id]);
}

export function openRequests(sql: Sql): Promise<OpenRequest[]> {
  return sql.rows(
    `select id, workflow_id as "workflowId", workflow_type as "workflowType", input, requested_at as "requestedAt", run_id as "runId"
     from refit.requests order by id`,
  );
}

/** Calls `end` if Temporal's workflows may date from another schema than this one, and then records that none does. */
export async function onceForSchema(database: Database, schema: number, end: () => Promise<void>): Promise<void> {
  const isDone = async (sql: Sql): Promise<boolean> =>
    (await sql.rows('select from refit.workflow_schema where migrations >= $1', [schema])).length > 0;
  if (await isDone(database)) return;
  await database.transaction(async (sql) => {
    await sql.rows('lock table refit.workflow_schema in exclusive mode');
    if (await isDone(sql)) return;
    await end();
    await sql.rows('insert into refit.workflow_schema values ($1)', [schema]);
  });
}

export function runningRuns(sql: Sql): Promise<Execution[]> {
  return sql.rows(
    `select workflow_id as "workflowId", workflow_run_id as "runId" from refit.runs where status = 'running' order by started_at limit 200`,
  );
}

export const INTERRUPTED =
  'The run was interrupted: its workflow was terminated, or Temporal lost it. The next run makes up for it.';

/** Closes a run whose workflow has vanished or was terminated, and so could not record its own end. */
export async function markInterrupted(sql: Sql, { runId }: Execution): Promise<void> {
  await sql.rows(
    `update refit.runs set status = 'failed', finished_at = now(), error = $2 where workflow_run_id = $1 and status = 'running'`,
    [runId, INTERRUPTED],
  );
}
