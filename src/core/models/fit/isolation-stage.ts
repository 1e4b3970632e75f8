import type { Day } from '../../../base/dates.js';
import { clamp, lowest, mean, range } from '../../../base/numbers.js';
import { type Count, valuesBetween } from '../../series/counts.js';
import { type StageInput, type StageResult, stageResult, type Window } from './stage.js';
import { describeResiduals, intervalWidth, varianceInflation } from './uncertainty.js';

const MIN_POINTS = 3;

/** k as the mean of the isolation index over a window; null when the index has too few days in it. */
export function observeIsolation(window: Window, input: StageInput): StageResult | null {
  const index = valuesBetween(input.counts.isolation, window.from, window.to);
  if (index.length < MIN_POINTS) return null;
  const value = mean(index);
  const residuals = describeResiduals(
    index.map((one) => value - one),
    index,
  );
  const error = residuals.rootMeanSquare * Math.sqrt(varianceInflation(index) / (index.length - 1));
  const [lower, upper] = [-1, 1].map((side) => clamp(value + side * intervalWidth(index.length) * error, 0, 1));
  return stageResult('k', 'observed', window, {
    estimates: [{ parameter: 'k', value, lower, upper }],
    residuals,
    influences: { k: { cases: [], index: error / (value || 1) } },
  });
}

/** The index is compared over this many days on each side of a date, and must rise by this much. */
const STEP = { days: 10, least: 0.08 };

/** The last day of the index that the search of a window reads. */
export function pulseSearchEnd(window: Window): Day {
  return window.to + STEP.days - 1;
}

/** The day within a window on which the index steps up most; undefined if it does not. */
export function isolationPulse(index: readonly Count[], window: Window): Day | undefined {
  const rise = (day: Day): number => {
    const [before, after] = [
      valuesBetween(near, day - STEP.days, day - 1),
      valuesBetween(near, day, day + STEP.days - 1),
    ];
    return Math.min(before.length, after.length) < MIN_POINTS ? 0 : mean(after) - mean(before);
  };
  const near = index.filter(({ day }) => day >= window.from - STEP.days && day <= pulseSearchEnd(window));
  const best =
    near.length && window.from <= window.to ? lowest(range(window.from, window.to), (day) => -rise(day)) : undefined;
  return best !== undefined && rise(best) >= STEP.least ? best : undefined;
}
