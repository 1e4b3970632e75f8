import { clamp, median, range, roundTo } from '../../../base/numbers.js';
import { stepOf } from '../../series/step.js';
import type { Snapshots } from './history.js';
import { LADDERS, type Ladder } from './ladders.js';
import { type Diagonal, isRegular, totalOf, triangleOf } from './triangle.js';

/** The same at every step. Chosen with the ladders. */
export const FACTORS = {
  /** Added to a count before its logarithm is taken. */
  offset: 2,
  /** Older counts change more steadily: each lag of age adds this to the half-life, and ages within this share pool. */
  ageing: 0.4,
  smoothing: 0.18,
  /** A revision that differs from the median one by this factor or more is the repair of a fault, and has no weight. */
  repair: 4,
  /** A prior that is so far off keeps this share of its weight. */
  leastPrior: 0.05,
  /** The error of a factor before any release shows it, as a share of its logarithm, and for how many releases a prior error counts. */
  priorError: 0.25,
  errorWeight: 1.5,
  /** A release's residual counts half as much after this many releases, or if its counts add up to only this. */
  errorHalfLife: 5,
  errorHalfAt: 10,
} as const;

/** What a release does to a count of some age: the logarithm of its development factor, and the mean absolute residual. */
export interface UsualRevision {
  change: number;
  error: number;
}

/** A diagonal at one age. It is weighed and judged on the lag that ends there, since a single day is too noisy. */
interface Cell {
  diagonal: Diagonal;
  /** The mean of that lag's totals before and after. */
  size: number;
  /** Tukey's biweight, by which a repair does not pass for a delay (after Verdonck et al., 2009). */
  robustness: number;
}

/** The cells of one age, and their median change on the log scale. */
interface Column {
  cells: Cell[];
  middle: number;
}

function logRatio(a: number, b: number): number {
  return Math.log((Math.max(a, 0) + FACTORS.offset) / (Math.max(b, 0) + FACTORS.offset));
}

function biweight(distance: number): number {
  return Math.max(1 - (distance / Math.log(FACTORS.repair)) ** 2, 0) ** 2;
}

function columnAt(triangle: readonly Diagonal[], age: number, lag: number): Column {
  const cells = triangle
    .filter(({ before }) => !Number.isNaN(before[age]))
    .map((diagonal) => {
      const [was, is] = [totalOf(diagonal.before, age, age + lag), totalOf(diagonal.after, age, age + lag)];
      return { diagonal, size: (Math.abs(was) + Math.abs(is)) / 2, change: logRatio(is, was) };
    });
  // A zero joins them, so that a lone repair is not its own median.
  const middle = median([0, ...cells.map(({ change }) => change)]);
  return {
    middle,
    cells: cells.map(({ diagonal, size, change }) => ({ diagonal, size, robustness: biweight(change - middle) })),
  };
}

/** For each age, the share of the next release's count that is known: the factor's reciprocal, which is always finite. */
function sharesOf(byAge: readonly Column[], ladder: Ladder, usual?: readonly UsualRevision[]): number[] {
  const { lag, ages, halfLife, halfAt } = ladder;
  const [before, after] = [new Float64Array(ages), new Float64Array(ages)];
  byAge.forEach(({ cells }, age) => {
    for (const { diagonal, size, robustness } of cells) {
      const recency = 2 ** (-diagonal.back / (halfLife + (FACTORS.ageing * age) / lag));
      // Large counts tell more, but not in proportion, or an old wave would outweigh all that came since.
      const weight = (recency * robustness * lag) / (size + halfAt);
      before[age] += weight * diagonal.before[age];
      after[age] += weight * diagonal.after[age];
    }
  });
  const [priorWeight, neighbours] = usual ? [ladder.usualWeight, 0] : [ladder.unrevisedWeight, ladder.neighbours];
  return byAge.map(({ middle }, age) => {
    const reach = Math.floor(age * FACTORS.smoothing) + neighbours;
    const [was, is] = [before, after].map((sums) => Math.max(totalOf(sums, age - reach, age + reach + 1), 0));
    const prior = usual?.[age].change ?? 0;
    // A prior that lies far from the median counts for less too: one place may be much slower than the rest.
    const weight = priorWeight * Math.max(biweight(prior - middle), FACTORS.leastPrior);
    return clamp((was + weight * Math.exp(-prior)) / (is + weight), 0.001, 1.5);
  });
}

/**
 * The development factor of each age and its error, by the chain ladder (Mack, 1993): a ratio of weighted sums, shrunk
 * toward `usual`. Without that, it is the usual one that is estimated, and it is shrunk toward no revision.
 */
export function revisionsOf(
  triangle: readonly Diagonal[],
  ladder: Ladder,
  usual?: readonly UsualRevision[],
): UsualRevision[] {
  const { lag, ages } = ladder;
  const byAge = range(0, ages - 1).map((age) => columnAt(triangle, age, lag));
  const shares = sharesOf(byAge, ladder, usual);
  return byAge.map(({ cells }, age) => {
    const change = -Math.log(shares[age]);
    let weights: number = FACTORS.errorWeight;
    let errors = weights * (usual?.[age].error ?? FACTORS.priorError * Math.min(Math.abs(change), 1));
    for (const { diagonal, size, robustness } of cells) {
      let fitted = 0;
      for (let at = age; at < Math.min(age + lag, ages); at++) fitted += shares[at] * diagonal.after[at] || 0;
      const weight = (2 ** (-diagonal.back / FACTORS.errorHalfLife) * robustness * size) / (size + FACTORS.errorHalfAt);
      weights += weight;
      errors += weight * Math.abs(logRatio(totalOf(diagonal.before, age, age + lag), fitted));
    }
    return { change: roundTo(change, 5), error: roundTo(errors / weights, 5) };
  });
}

/** For each age, how the counts of places of one step are usually revised. Undefined if too few releases show. */
export function usualRevisions(places: readonly Snapshots[]): UsualRevision[] | undefined {
  const ladder = LADDERS[stepOf(places.find(([today]) => today?.counts.length)?.[0]?.counts ?? [])];
  const triangle = places.flatMap((snapshots) => triangleOf(snapshots, ladder));
  return isRegular(triangle, ladder) === undefined ? undefined : revisionsOf(triangle, ladder);
}
