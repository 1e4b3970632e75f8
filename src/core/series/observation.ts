import { clamp, MEDIAN_TO_SD, median, significant } from '../../base/numbers.js';
import type { Count } from './counts.js';
import { inUnit, measureOf, type Unit, valueInWords } from './units.js';

/** A unit, and for one that is no count the effective counts for each of it. Plain JSON. */
export interface Scale {
  unit: Unit;
  scale?: number;
}

export const AS_COUNTED: Scale = { unit: 'count' };

/** That of values which are effective counts already. */
export const AS_EFFECTIVE: Scale = { unit: 'concentration', scale: 1 };

/** No period has more than this many effective counts, where neither its unit nor a population bounds it. */
const UNBOUNDED = 2e10;

/**
 * How a series is measured. The models work on the counts that would be as noisy as it is (an effective sample size;
 * Kish, 1965), and this takes values there and back. A count is its own effective count.
 */
export class Observation {
  readonly unit: Unit;
  readonly scale: number | undefined;
  /** Whether it counts people, as the compartment model does. */
  readonly isCount: boolean;
  /** How the values of days make a longer period's. */
  readonly overDays: 'sum' | 'mean';

  constructor({ unit, scale }: Scale) {
    this.unit = unit;
    this.scale = scale;
    this.isCount = unit === 'count';
    this.overDays = measureOf(unit)?.overDays ?? 'sum';
  }

  toCount(value: number): number {
    return this.scale ? significant(value * this.scale, 12) : value;
  }

  toCounts<Counts extends readonly Count[]>(values: Counts): Counts | Count[] {
    return this.scale ? values.map((one) => ({ ...one, value: this.toCount(one.value) })) : values;
  }

  fromCount(count: number): number {
    return this.scale ? significant(count / this.scale, 12) : count;
  }

  /** An effective count as it is published: in the unit, and rounded. */
  published(count: number): number {
    return this.scale ? inUnit(count, this.scale) : Math.round(count);
  }

  /** The highest effective count that a period can have, in a population. One of 0 is unknown. */
  most(population: number): number {
    const bound = measureOf(this.unit)?.most;
    return bound ? Math.min(Math.floor(bound * (this.scale ?? 1)), UNBOUNDED) : Math.round(population) || UNBOUNDED;
  }

  /** A value of the unit, for people. */
  inWords(value: number): string {
    return valueInWords(value, this.unit);
  }
}

/** Chosen on the benchmarks of COVID-19's share of emergency visits and of Europe's influenza-like illness. */
const NOISE = {
  /** The weeks that the noise is learnt from, and the fewest that can show it. */
  weeks: 156,
  leastWeeks: 8,
  /** The variance of the counts that the forecasters were tuned on, over Poisson's. */
  overdispersion: 1.5,
  /** The effective count of a usual week lies within these, and is the first until the noise is known. */
  least: 30,
  most: 3000,
} as const;

/**
 * The effective counts for each unit of a weekly series, from its own noise. On the square-root scale a Poisson count has the
 * variance 1/4. That is read off the second differences (Gasser, Sroka and Jennen-Steinmetz, 1986) of the lower weeks, where
 * little of it is the epidemic's own bending.
 */
function learntScale(levels: readonly Count[]): number {
  const weeks = levels.slice(-NOISE.weeks);
  const usual = median(weeks.map(({ value }) => value || NaN)) || 1;
  const bends = weeks.slice(2).flatMap((week, i) => {
    const [a, b, c] = [weeks[i], weeks[i + 1], week].map(({ value }) => Math.sqrt(value));
    return week.day - weeks[i].day === week.days + weeks[i + 1].days && b > 0 && b * b <= usual
      ? Math.abs(a - 2 * b + c) / Math.sqrt(6)
      : [];
  });
  const scale = bends.length < NOISE.leastWeeks ? 0 : NOISE.overdispersion / (2 * MEDIAN_TO_SD * median(bends)) ** 2;
  return significant(clamp(scale * usual, NOISE.least, NOISE.most) / usual, 3);
}

/** The periods whose denominators stand for the coming ones'. */
const LAST_DENOMINATORS = 8;

/** The scale of a series in a unit: the true counts, where the feed has a denominator, and else what its noise shows. */
export function scaleOf(unit: Unit, levels: readonly Count[], denominators: readonly Count[] = []): Scale {
  if (unit === 'count') return AS_COUNTED;
  const usual = median(denominators.slice(-LAST_DENOMINATORS).map(({ value }) => value));
  return { unit, scale: significant(usual / (measureOf(unit)?.whole ?? NaN) || learntScale(levels), 3) };
}
