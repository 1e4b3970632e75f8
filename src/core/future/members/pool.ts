import type { Day } from '../../../base/dates.js';
import { sum } from '../../../base/numbers.js';
import type { RunContext } from '../../present/context.js';
import { excludedBy } from '../../region/edits.js';
import type { Flow } from '../../series/names.js';
import { naturalHistoryOf } from '../../settings/pathogens.js';

/** The people from whom a flow's events come. Nobody is a case again while immune, and nobody dies twice. Plain JSON. */
export interface Pool {
  population: number;
  /** Those whom the flow has counted already, and who cannot be counted again yet. */
  spent: number;
  /** The share of them who are still so a day later. */
  kept: number;
}

/** A flow's pool at the end of a day. A level counts no people, so only its unit bounds it. */
export function poolOf({ region, observations }: RunContext, flow: Flow, day: Day): Pool {
  const population = Math.round(region.population);
  if (flow === 'levels') return { population, spent: 0, kept: 0 };
  const kept = flow === 'deaths' ? 1 : 1 - 1 / naturalHistoryOf(region).immunityDays;
  const excluded = excludedBy(region);
  const counts = observations[flow].filter((count) => count.day <= day && !excluded(count.day));
  const spent = sum(counts.map((count) => count.value * kept ** (day - count.day)));
  return { population, spent: Math.max(Math.ceil(spent), 0), kept };
}

/** The most that a flow can count in so many days from the pool's own. */
export function leftIn({ population, spent, kept }: Pool, days = 0): number {
  return Math.max(Math.floor(population - spent * kept ** days), 0);
}
