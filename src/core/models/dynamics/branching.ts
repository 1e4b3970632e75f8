import type { Day } from '../../../base/dates.js';
import { mean, range, sum } from '../../../base/numbers.js';
import type { Count } from '../../series/counts.js';
import type { GenerationTime } from '../../settings/outbreaks.js';

/** Steps a day in which the density is summed. */
const STEPS = 20;
/** The generation time is followed to its mean and so many standard deviations. */
const REACH = 20;

/** The chance that a generation time is longer than each whole number of days. */
function survivalOf({ mean, sd }: GenerationTime): number[] {
  const [shape, rate] = [(mean / sd) ** 2, mean / sd ** 2];
  const survival: number[] = [];
  let total = 0;
  for (const day of range(0, Math.ceil(mean + REACH * sd)).reverse()) {
    for (let step = 0.5; step < STEPS; step++) {
      const time = day + step / STEPS;
      total += Math.exp((shape - 1) * Math.log(time / mean) - rate * (time - mean));
    }
    survival.push(total);
  }
  return survival.reverse().map((value) => value / total);
}

/** How many people a case infects: a negative binomial number, of this mean and dispersion. */
export interface Offspring {
  r: number;
  k: number;
}

/**
 * The chance that none of the cases so far leads to another after `day` (Nishiura, Miyamatsu and Mizumoto, 2016). Each
 * case's offspring must all have appeared, which is the offspring's generating function at the share that have had time to.
 */
export function chanceOfNoMore(
  cases: readonly Count[],
  day: Day,
  generation: GenerationTime,
  { r, k }: Offspring,
): number {
  const survival = survivalOf(generation);
  let log = 0;
  for (const { day: reported, value } of cases)
    if (value > 0 && reported <= day) log -= value * k * Math.log1p((r * (survival[day - reported] ?? 0)) / k);
  return Math.exp(log);
}

/** The first cases of an outbreak follow no others, and would seem to multiply without limit. */
const HIGHEST_R = 2;

function isCase({ value, days }: Count): boolean {
  return value > 0 && days > 0;
}

/** How many cases each causes: their growth over their last two generations, each in whole weeks so that weekdays cancel. */
export function lastR(counts: readonly Count[], generation: GenerationTime): number {
  const cases = counts.filter(isCase);
  const [last, span] = [cases.at(-1)?.day ?? 0, 7 * Math.ceil(generation.mean / 7)];
  const [later, earlier] = [last, last - span].map((end) =>
    sum(cases.map((one) => (one.day <= end && one.day > end - span ? one.value : 0))),
  );
  return Math.min(((later + 1) / (earlier + 1)) ** (generation.mean / span), HIGHEST_R);
}

/** How many cases those so far should still cause after `day`, by the renewal equation, if each causes one in all. */
export function casesDue(counts: readonly Count[], day: Day, generation: GenerationTime): number {
  const survival = survivalOf(generation);
  const shareLeft = ({ day: end, days }: Count): number =>
    day - end < survival.length ? mean(range(day - end, day - end + days - 1).map((age) => survival[age] ?? 0)) : 0;
  return sum(counts.filter(isCase).map((one) => one.value * shareLeft(one)));
}
