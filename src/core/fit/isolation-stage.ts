import { toDate } from '../../base/dates.js';
import { clamp, mean } from '../../base/numbers.js';
import { valuesBetween } from '../series/counts.js';
import { type StageInput, type StageResult, stageResult, type Window } from './stage.js';
import { describeResiduals, INTERVAL_WIDTH, varianceInflation } from './uncertainty.js';

const MIN_POINTS = 3;

/** k as the mean of the isolation index over a window; null when the index has too few days in it. */
export function observeIsolation(window: Window, input: StageInput): StageResult | null {
  const index = valuesBetween(input.observations.isolation, window.from, window.to);
  if (index.length < MIN_POINTS) return null;
  const value = mean(index);
  const residuals = describeResiduals(
    index.map((one) => value - one),
    index,
  );
  const error = residuals.rootMeanSquare * Math.sqrt(varianceInflation(index) / (index.length - 1));
  const [lower, upper] = [-1, 1].map((side) => clamp(value + side * INTERVAL_WIDTH * error, 0, 1));
  return stageResult('k', 'observed', window, {
    estimates: [{ parameter: 'k', value, lower, upper }],
    residuals,
    warnings:
      input.asOf < window.to ? [`The window runs to ${toDate(window.to)}, past the data, so k will still move.`] : [],
    influence: { cases: [], index: error / (value || 1) },
  });
}
