import { clamp, dot, lowest } from '../../../base/numbers.js';
import { once } from '../../../base/once.js';
import { outbreakOf } from '../../present/flags/outbreak.js';
import type { Method } from '../../series/quantile-forecast.js';
import { METHODS } from '../../series/quantile-forecast.js';
import { logged, unlogged } from '../../statistics/log-scale.js';
import { LEVELS, MEDIAN, sdOfQuantiles } from '../../statistics/quantiles.js';
import type { Predictive, Task } from '../members/forecaster.js';
import { agreeingWithTrend } from './agreement.js';
import { type Margins, marginsOf, withSeason } from './margins.js';
import { type FlowMembers, remembered } from './members.js';

/** A member's median counts as no further than this from the heaviest member's, in the latter's standard deviations. */
const FURTHEST_SDS = 2.75;

/** A flow's one forecast. All that is said of its future is read off this. */
export interface FlowForecast extends FlowMembers {
  method: Method;
  predictive: Predictive;
  /** The margins of its sample paths. */
  margins(): Margins;
}

/** The weighted mean of each quantile (Vincent, 1912), on the log scale. A member that has run away is first drawn back. */
export function combine(parts: readonly { weight: number; prediction: Predictive }[]): Predictive {
  if (parts.length === 1) return parts[0].prediction;
  const weights = parts.map(({ weight }) => weight);
  const heaviest = weights.indexOf(Math.max(...weights));
  return (first, last) => {
    const rows = parts.map(({ prediction }) => prediction(first, last).map(logged));
    const [centre, reach] = [rows[heaviest][MEDIAN], FURTHEST_SDS * sdOfQuantiles(rows[heaviest])];
    const shifts = rows.map((row) => clamp(row[MEDIAN], centre - reach, centre + reach) - row[MEDIAN]);
    return LEVELS.map((_, level) =>
      unlogged(
        dot(
          weights,
          rows.map((row, i) => row[level] + shifts[i]),
        ),
      ),
    );
  };
}

/** No case comes if the outbreak is over, so the quantiles below that chance are zero. */
function withEnd({ context, flow }: Task, predictive: Predictive): Predictive {
  const chance = flow === 'cases' && outbreakOf(context)?.chanceOver;
  if (!chance) return predictive;
  return (first, last) => predictive(first, last).map((count, i) => (LEVELS[i] < chance ? 0 : count));
}

export function combined({ task, members }: FlowMembers): FlowForecast {
  const weighted = members.filter(({ weight }) => weight);
  const { method } = lowest(weighted, ({ forecaster }) => METHODS.indexOf(forecaster.method)).forecaster;
  const mean = remembered(
    combine(weighted.map(({ weight, prediction }) => ({ weight, prediction: prediction() as Predictive }))),
  );
  const predictive = remembered(
    withEnd(task, withSeason(task, method === 'baseline' ? mean : agreeingWithTrend(task, mean))),
  );
  return { task, members, method, predictive, margins: once(() => marginsOf(task, predictive)) };
}
