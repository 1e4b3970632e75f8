import { dot, lowest, mean, range, sum } from '../../../base/numbers.js';
import { normalQuantile } from '../../statistics/quantiles.js';

// The moving epidemic method (Vega et al., 2013 and 2015), as `memmodel` of its authors' R package, mem, has it by default.

export const LEAST_SEASONS = 2;

const MEM = {
  /** An epidemic ends where a further week would add less than this share of the season's total. */
  slope: 0.028,
  /** The bandwidth, in weeks, by which that share is smoothed, and the degrees of freedom of the curve that fills gaps. */
  bandwidth: 1,
  freedom: 6,
  /** The thresholds rest on about this many of the highest weeks, shared out among the seasons. */
  values: 30,
  /** The levels of the one-sided limits. */
  epidemic: 0.95,
  intensities: [0.4, 0.9, 0.975],
} as const;

/** The weight of each point in a local linear regression with a Gaussian kernel, at `at` (Bowman and Azzalini, 1997). */
function localWeights(points: readonly number[], at: number, bandwidth: number): number[] {
  const offsets = points.map((point) => point - at);
  const kernel = offsets.map((offset) => Math.exp(-0.5 * (offset / bandwidth) ** 2));
  const moments = kernel.map((weight, i) => weight * offsets[i]);
  const [first, second] = [sum(moments), dot(moments, offsets)];
  const weights = kernel.map((weight, i) => weight * (second - first * offsets[i]));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** The bandwidth at which the trace of that regression's smoother is the wanted degrees of freedom, by bisection. */
function bandwidthFor(points: readonly number[]): number {
  let [low, high] = [0.5, 52];
  while (high - low > 1e-3) {
    const middle = (low + high) / 2;
    if (sum(points.map((at, i) => localWeights(points, at, middle)[i])) > MEM.freedom) low = middle;
    else high = middle;
  }
  return low;
}

/** A season from its first known week to its last, with the gaps between them filled by a smooth curve. */
function filled(year: readonly number[]): number[] {
  const known = range(0, year.length - 1).filter((week) => year[week] >= 0);
  const [weeks, totals] = [range(known[0], known[known.length - 1]), known.map((week) => year[week])];
  if (weeks.length === known.length) return totals;
  const bandwidth = bandwidthFor(known);
  return weeks.map((at) => (year[at] >= 0 ? year[at] : Math.max(dot(localWeights(known, at, bandwidth), totals), 0)));
}

/** A season's epidemic weeks and those before them, from its curve of the maximum accumulated percentage (MAP). */
function epidemicOf(weeks: readonly number[]): { before: number[]; during: number[] } {
  const lengths = range(0, weeks.length);
  const totalOf = (from: number, length: number): number => sum(weeks, from, from + length - 1);
  const starts = lengths.map((length) => lowest(range(0, weeks.length - length), (from) => -totalOf(from, length)));
  const map = lengths.map((length) => totalOf(starts[length], length));
  const smoothed = lengths.map((length) => Math.max(dot(localWeights(lengths, length, MEM.bandwidth), map), 0));
  const length = lengths.find((one) => smoothed[one + 1] - smoothed[one] < MEM.slope * sum(weeks)) ?? weeks.length;
  const from = length ? starts[length] : weeks.length;
  return { before: weeks.slice(0, from), during: weeks.slice(from, from + length) };
}

function upperLimit(values: readonly number[], level: number): number {
  if (!values.length) return 0;
  const centre = mean(values);
  const variance = sum(values.map((value) => (value - centre) ** 2)) / Math.max(values.length - 1, 1);
  return centre + normalQuantile(level) * Math.sqrt(variance);
}

/** The weekly counts above which a season is low, medium, high and very high; null with too few seasons or no epidemic. */
export function thresholdsOf(seasons: readonly (readonly number[])[]): number[] | null {
  if (seasons.length < LEAST_SEASONS) return null;
  const epidemics = seasons.map((year) => epidemicOf(filled(year)));
  const [before, during] = (['before', 'during'] as const).map((part) =>
    epidemics.flatMap((one) => one[part].toSorted((a, b) => b - a).slice(0, Math.round(MEM.values / seasons.length))),
  );
  if (!during.length) return null;
  const epidemic = upperLimit(before, MEM.epidemic);
  const offset = Number(during.includes(0));
  const logs = during.map((total) => Math.log(total + offset));
  return [epidemic, ...MEM.intensities.map((level) => Math.max(Math.exp(upperLimit(logs, level)) - offset, epidemic))];
}
