import type { Day } from '../../src/base/dates.js';
import type { Refit } from '../../src/core/run/refit.js';
import type { Flow } from '../../src/core/series/names.js';
import type { Random } from '../random.js';
import type { HeldOut } from '../variants.js';

export interface Trial {
  run: Refit;
  /** What was reported in the week that ends on a day, in the flow's unit; NaN if that is unknown. */
  outcome(flow: Flow, end: Day): number;
}

/** Makes the runs of some places on one day, with the tuned numbers as they then stand. */
export type Round = () => Trial[] | Promise<Trial[]>;

/** How many rounds are wanted, and how many places in each. */
export type Size = readonly [rounds: number, places: number];

export const WEEKS_SCORED = 4;

/** So many of some days, evenly spread over those of whose next weeks the network has learnt nothing. */
export function daysAmong(random: Random, all: readonly Day[], heldOut: HeldOut, count: number): Day[] {
  const days = all.filter((day) => heldOut.some(([from, to]) => day >= from && day + 7 * WEEKS_SCORED <= to));
  return Array.from(
    { length: days.length && count },
    (_, i) => days[Math.floor(((i + random.unit()) * days.length) / count)],
  );
}

export function someOf<T>(random: Random, items: readonly T[], count: number): T[] {
  const shuffled = items.map((item) => ({ item, order: random.unit() })).sort((a, b) => a.order - b.order);
  return shuffled.slice(0, count).map(({ item }) => item);
}
