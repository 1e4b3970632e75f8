import { messageOf } from '../../../base/errors.js';
import { clamp, dot, lowest, sum } from '../../../base/numbers.js';
import { outbreakOf } from '../../present/flags/outbreak.js';
import type { Method } from '../../series/quantile-forecast.js';
import { METHODS } from '../../series/quantile-forecast.js';
import { logged, unlogged } from '../../statistics/log-scale.js';
import { LEVELS, MEDIAN, sdOfQuantiles } from '../../statistics/quantiles.js';
import { flatline } from '../members/flatline.js';
import type { Forecaster, Predictive, Skipped, Task } from '../members/forecaster.js';
import { agreeingWithTrend } from './agreement.js';
import { withSeason } from './margins.js';
import type { Weighted } from './members.js';
import { membersOf } from './members.js';

/** A member's median counts as no further than this from the heaviest member's, in the latter's standard deviations. */
const FURTHEST_SDS = 2.75;

/** What one member made of a flow. */
export interface Member {
  forecaster: Forecaster;
  /** Its share of the forecast that was made, so 0 if it was skipped. */
  weight: number;
  prediction: Predictive | Skipped;
}

export interface Ensemble {
  method: Method;
  predictive: Predictive;
  /** Those that were meant to have a weight, and the flat line if it stands in for them. */
  members: Member[];
}

/** A member's prediction. One that breaks is skipped, so that the others carry on. */
export function predictionOf(forecaster: Forecaster, task: Task): Predictive | Skipped {
  try {
    const prediction = forecaster.predict(task);
    const [end] = task.context.horizon(task.flow).weekEnds.slice(-1);
    return 'skipped' in prediction || prediction(end - 6, end).every(Number.isFinite)
      ? prediction
      : { skipped: 'its quantiles are not finite' };
  } catch (error) {
    return { skipped: `it broke (${messageOf(error)}); please report this, with the feed` };
  }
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

/** A flow's one forecast. The members that can forecast share the weight of those that cannot. */
export function ensembleOf(task: Task, listed: readonly Weighted[] = membersOf(task)): Ensemble {
  const tried = listed.flatMap(([forecaster, weight]) =>
    weight ? { forecaster, weight, prediction: predictionOf(forecaster, task) } : [],
  );
  if (tried.every(({ prediction }) => 'skipped' in prediction))
    tried.push({ forecaster: flatline, weight: 1, prediction: flatline.predict(task) });
  const total = sum(tried.map(({ weight, prediction }) => ('skipped' in prediction ? 0 : weight)));
  const members = tried.map((one) => ({ ...one, weight: 'skipped' in one.prediction ? 0 : one.weight / total }));
  const parts = members.flatMap(({ prediction, ...rest }) => ('skipped' in prediction ? [] : { ...rest, prediction }));
  const method = lowest(parts, ({ forecaster }) => METHODS.indexOf(forecaster.method)).forecaster.method;
  const combined = combine(parts);
  return {
    method,
    predictive: withEnd(task, withSeason(task, method === 'baseline' ? combined : agreeingWithTrend(task, combined))),
    members,
  };
}

/** All of a flow's members, those of no weight too. */
export function allMembersOf(task: Task): Member[] {
  const listed = membersOf(task);
  const { members } = ensembleOf(task, listed);
  return listed.map(
    ([forecaster]) =>
      members.find((one) => one.forecaster === forecaster) ?? {
        forecaster,
        weight: 0,
        prediction: predictionOf(forecaster, task),
      },
  );
}
