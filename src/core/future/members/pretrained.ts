import type { Curve } from '../../series/counts.js';
import type { Series } from '../../series/series.js';
import { logged, unlogged } from '../../statistics/log-scale.js';
import { LEVELS, MEDIAN } from '../../statistics/quantiles.js';
import { type Forecaster, type Predictive, remembered, type Task } from './forecaster.js';
import { network } from './pretrained/in-use.js';
import { historyOf, monthsIn } from './pretrained/run-history.js';
import { expectedReports } from './reports.js';

const known = new WeakMap<Series, Predictive>();

/** The network's forecast of a flow. Other members take their spread from it, so it is made once. */
function networkForecast({ context, flow }: Task): Predictive {
  const series = context.series(flow);
  const found = known.get(series);
  if (found) return found;
  const quantilesOf = network()(historyOf(context, flow));
  const weeksIn = expectedReports(series, () => 1 / 7);
  const predictive = remembered((first, last) => {
    const share = series.step === 'month' ? monthsIn(series, first, last) : weeksIn(first, last);
    return share ? quantilesOf({ first, last, share }) : LEVELS.map(() => 0);
  });
  known.set(series, predictive);
  return predictive;
}

/** A neural network that was trained once, on simulated and on real series of many diseases. docs/pretrained.md describes it. */
export const pretrained: Forecaster = {
  name: 'pretrained',
  method: 'statistical',
  predict(task) {
    const isKnown = task.context.series(task.flow).reported.includes(1);
    return isKnown ? networkForecast(task) : { skipped: `no count of ${task.flow} is known` };
  },
};

/** The network's quantiles, moved on the log scale to another median. */
export function aboutMedian(task: Task, medianOf: (...span: Parameters<Predictive>) => number): Predictive {
  const predictive = networkForecast(task);
  return (first, last) => {
    const logs = predictive(first, last).map(logged);
    const shift = logged(medianOf(first, last)) - logs[MEDIAN];
    return logs.map((log) => unlogged(log + shift));
  };
}

/** The quantiles of a flow that is expected to follow a daily curve. */
export function aboutCurve(task: Task, curve: Curve): Predictive {
  return aboutMedian(task, expectedReports(task.context.series(task.flow), curve));
}
