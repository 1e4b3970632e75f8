import { randomLcg, randomNormal } from 'd3-random';
import { range } from '../../../base/numbers.js';
import type { Curve } from '../../series/counts.js';
import { stepsBetween, USUAL_DAYS } from '../../series/step.js';
import { inUnit } from '../../series/units.js';
import { TUNED } from '../../settings/tuned.js';
import { logged, unlogged } from '../../statistics/log-scale.js';
import { normalQuantile, Z_VALUES } from '../../statistics/quantiles.js';
import type { Margin, Margins } from './margins.js';

const SEED = 0.2025;
/** Plans look two years ahead, from data that may be weeks behind. */
const MOST_WEEKS = 120;

/** So many paths give a chance to within about three points. */
export const PATHS = 1000;

const copulas = new Map<string, { ranks: Uint16Array[]; scores: number[] }>();

/** A Gaussian copula (Schaake shuffle; Clark et al., 2004): each path's rank in the reported weeks, and in each week ahead. */
function ranksOf(count: number): Uint16Array[] {
  const normal = randomNormal.source(randomLcg(SEED))();
  const levels = Float64Array.from({ length: Math.ceil(count / 2) }, () => TUNED.paths.revision * normal());
  const growths = new Float64Array(levels.length);
  return range(0, MOST_WEEKS).map((ahead) => {
    const half = levels.map((level, i) => {
      if (!ahead) return level;
      growths[i] = TUNED.paths.growth * growths[i] + normal();
      levels[i] = TUNED.paths.level * level + growths[i];
      return levels[i] + TUNED.paths.noise * normal();
    });
    // Each path has its mirror image (antithetic variates), so that the median of any total stays in place.
    const errors = [...half, ...half.map((error) => -error)];
    const ranks = new Uint16Array(count);
    for (const [rank, path] of range(0, count - 1)
      .sort((a, b) => errors[a] - errors[b])
      .entries())
      ranks[path] = rank;
    return ranks;
  });
}

/** A margin's counts at some standard normal quantiles, which must be in order. Between and beyond its own it is log-linear. */
export function countsAt(margin: Margin, scores: readonly number[]): number[] {
  if (!Array.isArray(margin)) return scores.map(() => margin ?? NaN);
  if (margin.length === 2) return scores.map((z) => Math.round(unlogged(margin[0] + z * margin[1])));
  const logs = margin.map(logged);
  let at = 0;
  return scores.map((z) => {
    while (at < Z_VALUES.length - 2 && z > Z_VALUES[at + 1]) at++;
    const part = (z - Z_VALUES[at]) / (Z_VALUES[at + 1] - Z_VALUES[at]);
    return Math.round(unlogged(logs[at] + part * (logs[at + 1] - logs[at])));
  });
}

/** Equally likely courses of a flow. Each gives, in its own unit, the week that ends on a day, or NaN if that is unknown. None counts more people than its pool has left. */
export function samplePaths(margins: Margins, count = PATHS): Curve[] {
  const { period = 'week', first, now, weeks, population, spent, kept, scale } = margins;
  const key = [count, ...Object.values(TUNED.paths)].join();
  const { ranks, scores } = copulas.get(key) ?? {
    ranks: ranksOf(count),
    scores: range(0, count - 1).map((rank) => normalQuantile((rank + 0.5) / count)),
  };
  if (copulas.size < 8) copulas.set(key, { ranks, scores });
  const columns: Float64Array[] = [];
  const spentBy = new Float64Array(count).fill(spent);
  const keptAWeek = kept ** USUAL_DAYS[period];
  /** A week's count in every path. Most questions ask for few weeks, so each is made when it is first needed. */
  const columnOf = (week: number): Float64Array => {
    const ahead = Math.max(week - stepsBetween(period, first, now), 0);
    if (ahead > 1 && !columns[week - 1]) columnOf(week - 1);
    const sorted = countsAt(weeks[week] ?? null, scores);
    columns[week] = new Float64Array(count);
    for (let path = 0; path < count; path++) {
      const left = ahead ? Math.max(Math.floor(population - spentBy[path] * keptAWeek), 0) : population;
      const met = Math.min(sorted[ranks[ahead][path]], left);
      if (ahead) spentBy[path] = spentBy[path] * keptAWeek + met;
      columns[week][path] = inUnit(met, scale);
    }
    return columns[week];
  };
  return range(0, count - 1).map((path) => (end) => {
    const week = stepsBetween(period, first, end);
    return weeks[week] === undefined ? NaN : (columns[week] ?? columnOf(week))[path];
  });
}

/** A margin's median. */
export function mediansOf({ period, first, weeks }: Margins): Curve {
  return (end) => countsAt(weeks[stepsBetween(period ?? 'week', first, end)] ?? null, [0])[0];
}
