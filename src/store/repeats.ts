import { type IsoDate, toDay } from '../base/dates.js';
import { ownFingerprintOf } from '../core/run/start.js';
import { bySeries } from '../core/series/names.js';
import { applyChanges } from '../core/series/revisions.js';
import type { Sql } from './database.js';
import { loadRecordOfRun } from './open-run.js';

/**
 * Gives a test for the retracted run of a region and date that another run repeats: the last with the same data and
 * settings of its own. Other places' counts, the day and the version move a forecast, but mend nothing that was wrong.
 */
export async function retractedRepeats(
  sql: Sql,
  region: string,
  asOf: IsoDate,
): Promise<(runId: number) => Promise<number | undefined>> {
  const fingerprint = async (runId: number): Promise<string> => {
    const run = await loadRecordOfRun(sql, runId);
    return ownFingerprintOf(
      run.region,
      toDay(run.asOf),
      bySeries((series) => applyChanges(run.log[series])),
    );
  };
  const rows = await sql.rows<{ id: number }>(
    `select id from refit.runs where region_id = $1 and as_of = $2 and status = 'retracted' order by id`,
    [region, asOf],
  );
  const retracted = new Map<string, number>();
  for (const { id } of rows) retracted.set(await fingerprint(id), id);
  return async (runId) => retracted.get(await fingerprint(runId));
}
