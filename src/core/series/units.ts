import { significant } from '../../base/numbers.js';
import { whole } from '../../base/text.js';

/** What is known of a unit that is no count. */
interface UnitFacts {
  /** What follows a value in a sentence, and what a chart of it is called. */
  suffix: string;
  title: string;
  /** The highest value that it can take. A rate has none, since events may outnumber those at risk. */
  most: number;
  /** The value at which every one of a denominator counts; undefined where it has none. */
  whole?: number;
  /** What is added before a logarithm is taken for a score: the usual last digit, as 1 is for counts. */
  logOffset: number;
  /** How the values of days make a week's. */
  overDays: 'sum' | 'mean';
}

export const MEASURES = {
  proportion: { suffix: '', title: 'Proportion', most: 1, whole: 1, logOffset: 1e-4, overDays: 'mean' },
  percent: { suffix: '%', title: 'Percent', most: 100, whole: 100, logOffset: 0.01, overDays: 'mean' },
  'per-100k': {
    suffix: ' per 100,000',
    title: 'Rate per 100,000',
    most: Infinity,
    whole: 1e5,
    logOffset: 1,
    overDays: 'sum',
  },
  concentration: { suffix: '', title: 'Concentration', most: Infinity, logOffset: 1, overDays: 'mean' },
} as const satisfies Record<string, UnitFacts>;

export type Measure = keyof typeof MEASURES;

export const UNITS = ['count', ...(Object.keys(MEASURES) as Measure[])] as const;
export type Unit = (typeof UNITS)[number];

/** Undefined for counts. */
export function measureOf(unit: Unit | null | undefined): UnitFacts | undefined {
  return unit && unit !== 'count' ? MEASURES[unit] : undefined;
}

export function logOffsetOf(unit: Unit | null | undefined): number {
  return measureOf(unit)?.logOffset ?? 1;
}

/** A value for people, as "1,204", "0.0123", "4.1%" or "87 per 100,000". */
export function valueInWords(value: number, unit?: Unit | null): string {
  const measure = measureOf(unit);
  return measure ? `${value >= 1000 ? whole(value) : significant(value, 3)}${measure.suffix}` : whole(value);
}

/** An effective count in its series' own unit. With no scale, it is a count already. */
export function inUnit(count: number, scale: number | undefined): number {
  return scale === undefined ? count : significant(count / scale, 4);
}
