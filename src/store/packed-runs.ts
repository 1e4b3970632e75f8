import type { Sql } from './database.js';
import { packed } from './packed-json.js';
import { json } from './values.js';

// A region's latest run, and any run in flight, has its results in plain rows, which are quick to read. Once it is
// displaced they are packed into one row, without loss.

type Table = 'steps' | 'bands' | 'member_bands';
type Row = Record<string, unknown>;

/** The columns whose values are written in bits. Every other column of these tables is kept as JSON. */
const IN_BITS: Record<Table, string[]> = {
  steps: ['reports', 'state'],
  bands: ['quantiles'],
  member_bands: ['quantiles'],
};
const TABLES = Object.keys(IN_BITS) as Table[];

/** Packs those of some runs that have plain rows. The caller holds their region's lock, and none of them is its latest. */
export async function packRuns(sql: Sql, runIds: readonly number[]): Promise<void> {
  if (!runIds.length) return;
  const lists = TABLES.map(
    (table) => `(select coalesce(json_agg(one), '[]') from refit.${table} one where run_id = run.id) as ${table}`,
  );
  const runs = await sql.rows<Record<Table, Row[]> & { id: number }>(
    `select id, ${lists} from refit.runs run where id = any($1) and exists (select from refit.bands where run_id = run.id)`,
    [runIds],
  );
  for (const run of runs) {
    const chunks: Uint8Array[] = [];
    let size = 0;
    /** A value's template, and the place and length of its bytes among the run's. */
    const cellOf = (value: unknown): [string, number, number] => {
      const { template, numbers } = packed(value);
      chunks.push(numbers);
      size += numbers.length;
      return [template, size - numbers.length, numbers.length];
    };
    for (const band of run.bands) band.horizons = (band.quantiles as number[][]).length;
    const texts = TABLES.map((table) =>
      json(
        run[table].map(({ run_id, ...row }) => {
          for (const column of IN_BITS[table]) if (row[column] !== null) row[column] = cellOf(row[column]);
          return row;
        }),
      ),
    );
    await sql.rows(
      `with ${TABLES.map((table) => `${table} as (delete from refit.${table} where run_id = $1)`)}
       insert into refit.packed_runs values ($1, $2, $3, $4, $5)`,
      [run.id, ...texts, Buffer.concat(chunks)],
    );
  }
}

/** A column that was added since the run was packed gets its default, as the plain rows did. */
async function unpackRows(sql: Sql, table: Table, runId: number): Promise<void> {
  const [{ columns }] = await sql.rows<{ columns: string | null }>(
    `select string_agg(quote_ident(attname), ', ') as columns from pg_attribute where attrelid = 'refit.${table}'::regclass
       and attname in (select json_object_keys(${table} -> 0) from refit.packed_runs where run_id = $1)`,
    [runId],
  );
  if (!columns) return;
  const values = IN_BITS[table].map(
    (column) => `'${column}', refit.unpacked(nullif(one -> '${column}', 'null')::json, numbers)::jsonb`,
  );
  await sql.rows(
    `insert into refit.${table} (run_id, ${columns})
     select $1, ${columns} from jsonb_populate_recordset(null::refit.${table}, (
       select jsonb_agg(one || jsonb_build_object(${values}))
       from refit.packed_runs, jsonb_array_elements(${table}::jsonb) one where run_id = $1))`,
    [runId],
  );
}

/** Gives a run its plain rows back, and says whether it was packed. The caller holds its region's lock. */
export async function unpackRun(sql: Sql, runId: number): Promise<boolean> {
  for (const table of TABLES) await unpackRows(sql, table, runId);
  return (await sql.rows('delete from refit.packed_runs where run_id = $1 returning 1', [runId])).length > 0;
}

export interface MemberQuantiles {
  member: string;
  weight: number;
  /** [horizon][level] */
  quantiles: number[][];
}

/** The quantiles of some published forecasts and of their members, in the order given. Nothing else of their runs is unpacked. */
export function quantilesOf(
  sql: Sql,
  forecasts: readonly { run_id: number; target: string; period: string }[],
): Promise<{ quantiles: number[][]; members: MemberQuantiles[] }[]> {
  return sql.rows(
    `select (select to_json(quantiles) from refit.published_bands where (run_id, target, period) = (due.id, due.flow, due.step)) as quantiles,
       (select coalesce(json_agg(one order by member collate "C"), '[]') from (
         select member, weight, quantiles from refit.all_member_bands where (run_id, target) = (due.id, due.flow) and skipped is null) one) as members
     from unnest($1::bigint[], $2::text[], $3::text[]) with ordinality as due (id, flow, step, i) order by i`,
    (['run_id', 'target', 'period'] as const).map((key) => forecasts.map((one) => one[key])),
  );
}
