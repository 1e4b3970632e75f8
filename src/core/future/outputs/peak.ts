import type { IsoDate } from '../../../base/dates.js';
import { sum } from '../../../base/numbers.js';
import { LEVELS } from '../../statistics/quantiles.js';
import type { Answer } from './outlook.js';

/** What an outlook says of its season's highest week. */
export interface Peak {
  /** The 5%, 50% and 95% points of that week's last day, and of its size. */
  week: IsoDate[];
  size: number[];
  /** The chance that it is among the weeks that have ended. */
  passed: number;
  chances: { end: IsoDate; chance: number }[];
}

const POINTS = [0.05, 0.5, 0.95];

/** Undefined without seasons. */
export function peakOf(answers: readonly Answer[]): Peak | undefined {
  const [week, size, passed] = ['peak_week', 'peak_size', 'peak_passed'].map((name) =>
    answers.find(({ output }) => output === name),
  );
  if (!week || !size || !passed) return undefined;
  return {
    week: POINTS.map((level) => week.ids[week.values.findIndex((_, i) => sum(week.values, 0, i) >= level)]),
    size: POINTS.map((level) => size.values[LEVELS.indexOf(level)]),
    passed: passed.values[0],
    chances: week.ids.map((end, i) => ({ end, chance: week.values[i] })),
  };
}
