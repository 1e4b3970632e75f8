import type { IsoDate } from '../base/dates.js';
import { ownFingerprintOf } from '../core/run/start.js';
import type { Sql } from './database.js';
import { loadRunInput } from './steps.js';

/**
 * Gives a test for the retracted run of a region and date that another run repeats: the last with the same data and
 * settings of its own. Other places' counts, the day and the version move a forecast, but mend nothing that was wrong.
 */
export async function retractedRepeats(
  sql: Sql,
  region: string,
  asOf: IsoDate,
): Promise<(runId: number) => Promise<number | undefined>> {
  const fingerprint = async (runId: number): Promise<string> => ownFingerprintOf(await loadRunInput(sql, runId));
  const rows = await sql.rows<{ id: number }>(
    `select id from refit.runs where region_id = $1 and as_of = $2 and status = 'retracted' order by id`,
    [region, asOf],
  );
  const retracted = new Map<string, number>();
  for (const { id } of rows) retracted.set(await fingerprint(id), id);
  return async (runId) => retracted.get(await fingerprint(runId));
}
