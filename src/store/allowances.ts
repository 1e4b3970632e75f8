import type { Sql } from './database.js';
import { json } from './values.js';

/** The workflows that other Temporal clients may start. */
export const PUBLIC_WORKFLOWS = ['refitRegion', 'refitRegions', 'backfillRegion'] as const;

/** The owner's leave for any Temporal client to start a workflow with just this input. */
export interface Allowance {
  workflow: (typeof PUBLIC_WORKFLOWS)[number];
  input: object;
  /** Otherwise the first start uses it up. */
  always: boolean;
}

export async function saveAllowance(sql: Sql, { workflow, input, always }: Allowance): Promise<void> {
  await sql.rows(
    'insert into refit.allowances values ($1, $2, $3) on conflict (workflow, md5(input::text)) do update set always = $3',
    [workflow, json(input), always],
  );
}

export function allowances(sql: Sql): Promise<Allowance[]> {
  return sql.rows('select workflow, input, always from refit.allowances order by 1, 2');
}

export async function removeAllowance(sql: Sql, workflow: string, input: object): Promise<boolean> {
  const rows = await sql.rows('delete from refit.allowances where workflow = $1 and input = $2 returning always', [
    workflow,
    json(input),
  ]);
  return rows.length > 0;
}

/** Says whether a start is allowed, and uses up an allowance that is for one. */
export async function useAllowance(sql: Sql, workflow: string, input: object): Promise<boolean> {
  const rows = await sql.rows(
    `with used as (delete from refit.allowances where workflow = $1 and input = $2 and not always returning always)
     select from used union all select from refit.allowances where workflow = $1 and input = $2 and always`,
    [workflow, json(input)],
  );
  return rows.length > 0;
}
