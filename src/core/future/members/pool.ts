import type { Day } from '../../../base/dates.js';
import type { RunContext } from '../../data/context.js';
import type { Flow } from '../../series/names.js';

/** The people from whom a flow's events come. Nobody is a case again while immune, and nobody dies twice. Plain JSON. */
export interface Pool {
  population: number;
  /** Those whom the flow has counted already, and who cannot be counted again yet. */
  spent: number;
  /** The share of them who are still so a day later. */
  kept: number;
}

/**
 * A flow's pool at the end of a day. A level counts no people, so only its unit bounds it. Without a population nothing is
 * spent, and without a pathogen only the dead are, since nothing tells how long the others are immune.
 */
export function poolOf(context: RunContext, flow: Flow, day: Day): Pool {
  const [{ region, history }, { counts, observation }] = [context, context.series(flow)];
  const population = observation.most(region.population);
  const kept = flow === 'deaths' ? 1 : history && 1 - 1 / history.immunityDays;
  if (!observation.isCount || !region.population || !kept) return { population, spent: 0, kept: 0 };
  let [spent, last] = [0, counts[0]?.day ?? day];
  for (const count of counts) {
    if (count.day > day) break;
    spent = spent * (count.day === last + 1 ? kept : kept ** (count.day - last)) + count.value;
    last = count.day;
  }
  return { population, spent: Math.max(Math.ceil(spent * kept ** (day - last)), 0), kept };
}

/** The most that a flow can count in so many days from the pool's own. */
export function leftIn({ population, spent, kept }: Pool, days = 0): number {
  return Math.max(Math.floor(population - spent * kept ** days), 0);
}
