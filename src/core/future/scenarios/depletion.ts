import type { Day } from '../../../base/dates.js';
import type { Curve } from '../../series/counts.js';
import type { Pool } from '../members/pool.js';

/** The part of a pool that can be reported, where that is at most `ratio` of its infections. */
export function reportable({ population, spent, kept }: Pool, ratio: number): Pool {
  const size = ratio * population;
  // As in tracking, infections fall at random, so a pool is never quite empty while anyone is left.
  const left = Math.max(Math.min(size * Math.exp(-spent / size), population - spent), 0);
  return { population: size, spent: size - left, kept };
}

/**
 * The share of each day's `demand` after `asOf` that a pool can meet. Their running total saturates as a hyperbolic tangent,
 * which leaves a small epidemic as it is, and never passes those who are left.
 */
export function shareMet({ population, spent, kept }: Pool, demand: Curve, asOf: Day): Curve {
  const shares: number[] = [];
  let [earlier, own] = [spent, 0];
  return (day) => {
    while (shares.length < day - asOf) {
      [earlier, own] = [earlier * kept, own * kept];
      const [wanted, left] = [demand(asOf + shares.length + 1), population - earlier];
      const met = left > own && wanted > 0 ? left * Math.tanh(Math.atanh(own / left) + wanted / left) - own : 0;
      own += Math.max(met, 0);
      // A demand this small is lost in rounding.
      shares.push(wanted > 1e-9 * left ? Math.max(met, 0) / wanted : Math.max(1 - (own / left) ** 2, 0));
    }
    return day > asOf ? shares[day - asOf - 1] : 1;
  };
}
