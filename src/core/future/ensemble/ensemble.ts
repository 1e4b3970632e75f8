import { clamp, dot, lowest } from '../../../base/numbers.js';
import { once } from '../../../base/once.js';
import { outbreakOf } from '../../present/flags/outbreak.js';
import type { Method } from '../../series/quantile-forecast.js';
import { METHODS } from '../../series/quantile-forecast.js';
import { TUNED } from '../../settings/tuned.js';
import { logged, unlogged } from '../../statistics/log-scale.js';
import { LEVELS, MEDIAN, sdOfQuantiles } from '../../statistics/quantiles.js';
import { compartment } from '../members/compartment.js';
import type { Predictive, Task } from '../members/forecaster.js';
import { remembered } from '../members/forecaster.js';
import { pretrained } from '../members/pretrained.js';
import { type Margins, marginsOf } from './margins.js';
import type { FlowMembers } from './members.js';

/** A flow's one forecast. All that is said of its future is read off this. */
export interface FlowForecast extends FlowMembers {
  method: Method;
  predictive: Predictive;
  /** The margins of its sample paths. */
  margins(): Margins;
}

/** The weighted mean of each quantile (Vincent, 1912), on the log scale. A member that has run away from the first is drawn back. */
export function combine(parts: readonly { weight: number; prediction: Predictive }[]): Predictive {
  if (parts.length === 1) return parts[0].prediction;
  const weights = parts.map(({ weight }) => weight);
  return (first, last) => {
    const rows = parts.map(({ prediction }) => prediction(first, last).map(logged));
    const [centre, reach] = [rows[0][MEDIAN], TUNED.weights.furthest * sdOfQuantiles(rows[0])];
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

/** No case comes if the outbreak is over, so the quantiles below that chance are zero. Yet in any week one may come. */
function withEnd({ context, flow }: Task, predictive: Predictive): Predictive {
  const chance = (flow === 'cases' && outbreakOf(context)?.chanceOver) || 0;
  return (first, last) =>
    predictive(first, last).map((count, i) =>
      LEVELS[i] < chance ? 0 : Math.max(count, Number(i === LEVELS.length - 1 && last - first >= 6)),
    );
}

export function combined({ task, members }: FlowMembers): FlowForecast {
  const made = members.flatMap(({ forecaster, weight, prediction }) => {
    const own = weight || forecaster === compartment ? prediction() : undefined;
    return typeof own === 'function' ? { forecaster, weight, prediction: own } : [];
  });
  const { method } = lowest(made, ({ forecaster }) => METHODS.indexOf(forecaster.method)).forecaster;
  const near = combine(made.filter(({ weight }) => weight));
  // Only the network has been trained on what lies further ahead.
  const far = made.find(({ forecaster }) => forecaster === pretrained)?.prediction ?? near;
  const { ends, furthest } = task.context.horizon(task.flow);
  const reach = Math.max(furthest, ...ends);
  const predictive = remembered(withEnd(task, (first, last) => (last > reach ? far : near)(first, last)));
  return { task, members, method, predictive, margins: once(() => marginsOf(task, predictive)) };
}
