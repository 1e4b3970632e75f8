import type { Day } from '../../../base/dates.js';
import { afterVerdicts } from '../../nowcast/completeness.js';
import type { Releases } from '../../nowcast/corrections.js';
import type { Snapshot } from '../../nowcast/history.js';
import { excludedBy } from '../../region/feeds.js';
import type { RunInput } from '../../run/context.js';
import type { Count } from '../../series/counts.js';
import { DRIVERS } from '../../series/names.js';
import type { Shortfall } from '../../series/shortfalls.js';
import { isWeeklyCounts } from '../../series/weeks.js';
import type { Prospects } from './prediction.js';
import { prospectOf } from './prediction.js';
import type { Pool, Pools } from './training.js';
import { poolOf } from './training.js';
import { weeklySeries } from './weeks.js';

/** A flow's own history as a panel of one place. It has peers only where its feed has been pooled. */
function ownPool(
  counts: readonly Count[],
  history: readonly (Snapshot | undefined)[] = [],
  shortfalls?: Shortfall[],
): Pool {
  return poolOf([[{ day: counts[counts.length - 1].day, counts, shortfalls }, ...history.slice(1)]]);
}

/** The pool of each weekly flow that a model can be fitted to. */
export function poolsFor({ observations }: RunInput, { history, pools: given, shortfalls }: Releases): Pools {
  return Object.fromEntries(
    DRIVERS.filter((series) => isWeeklyCounts(observations[series])).map((series) => {
      const [counts, pool] = [observations[series], given[series]];
      const behind = (pool?.lastDay ?? NaN) - counts[counts.length - 1].day;
      return [
        series,
        pool && behind >= 0 && behind % 7 === 0 ? pool : ownPool(counts, history[series], shortfalls?.[series]),
      ];
    }),
  );
}

/** What the statistical models expect of each weekly flow. */
export function prospectStep({ region, observations, corrections = {} }: RunInput, pools: Pools): Prospects {
  const excluded = excludedBy(region);
  return Object.fromEntries(
    DRIVERS.flatMap((series) => {
      const pool = pools[series];
      if (!pool) return [];
      const { nowcast, fittedTo = Infinity, verdicts = [] } = corrections[series] ?? {};
      const span = { lastDay: pool.lastDay, weeks: pool.common.growth.length };
      // A nowcast's doubt says how little its young weeks count.
      const isLeftOut = (day: Day): boolean => excluded(day) || (!nowcast && day > fittedTo);
      const prospect = prospectOf(
        pool,
        weeklySeries(afterVerdicts(observations[series], verdicts), nowcast, span, isLeftOut),
      );
      return prospect ? [[series, prospect]] : [];
    }),
  );
}
