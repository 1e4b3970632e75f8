import { type Day, weekday } from '../../../../base/dates.js';
import { sum } from '../../../../base/numbers.js';
import { DEATH_SHIFT } from '../../../models/dynamics/deaths.js';
import type { Curve } from '../../../series/counts.js';
import { countOn, dailyOf, type Series, weekExtraSd } from '../../../series/series.js';
import { type WeekPattern, weekPattern } from '../../../series/weekdays.js';
import { weekEnding, weeksOf } from '../../../series/weeks.js';
import { TUNED } from '../../../settings/tuned.js';
import { TrendFilter } from '../../../statistics/kalman.js';
import { anscombe } from '../../../statistics/quantiles.js';

/** Deaths on day t are α times severe prevalence on day t + Δ, for one Δ. */
interface Link {
  shift: number;
  weight: number;
  logAlpha: number;
  /** The weekly change in log α. */
  drift: number;
  /** Of log α. */
  variance: number;
}

/** Deaths tied to severe prevalence, for several Δ weighted by how well each predicted the last weeks. Plain JSON. */
export interface Mortality {
  /** The middle of the last week of deaths. */
  centre: Day;
  links: Link[];
}

interface DeathWeek {
  centre: Day;
  deaths: number;
  /** The share of the week's deaths that its known days usually hold. */
  known: number;
  extraSd: number;
}

const FLOOR = 1e-3;

function recentWeeks(deaths: Series, pattern: WeekPattern): DeathWeek[] {
  const usual: Curve = (day) => (countOn(deaths, day) >= 0 ? pattern.factors[weekday(day)] : NaN);
  return weeksOf(dailyOf(deaths), deaths.lastReport - 7 * TUNED.mortality.weeks + 1, deaths.lastReport)
    .map(({ end, total }) => {
      const known = weekEnding(usual, end).total / 7;
      return { centre: end - 3, known, extraSd: weekExtraSd(deaths, end), deaths: total / known };
    })
    .filter((week) => week.known > 0.4);
}

/** A Kalman filter on log α and its drift. Its `weight` is the log likelihood of its predictions. */
function filter(weeks: readonly DeathWeek[], severe: Curve, shift: number): Link {
  const { walk, driftWalk, driftKept, noise } = TUNED.mortality;
  const exposure = weeks.map(({ centre }) => 7 * (severe(centre + shift) + FLOOR));
  const first = Math.log((0.5 + sum(weeks.map((week) => week.deaths))) / sum(exposure));
  const trend = new TrendFilter(first, 0.5, driftWalk ** 2 / (1 - driftKept ** 2));
  let likelihood = 0;
  weeks.forEach((week, i) => {
    for (let day = weeks[i - 1]?.centre ?? week.centre; day < week.centre; day += 7) {
      trend.predict(1, driftKept, walk ** 2, driftWalk ** 2);
    }
    const expected = Math.exp(trend.level) * exposure[i] + FLOOR;
    // The error on the log scale, by way of a scale on which a count of zero is no outlier.
    const stabilised = anscombe(week.deaths, 0.3) - anscombe(expected, 0.3);
    const error = (stabilised * Math.sqrt((expected + 0.375) * (1 + 0.09 * (expected + 0.375)))) / expected;
    const total = trend.levelVariance + (1 / expected + noise ** 2) / week.known + week.extraSd ** 2;
    const squared = error ** 2 / total;
    likelihood -= 2.5 * Math.log1p(squared / 4) + 0.5 * Math.log(total * (expected / (expected + 1)) ** 2);
    // A week more than two standard deviations out moves the estimate no further than one that is two out.
    trend.update(error, total * Math.max(1, Math.sqrt(squared) / 2));
  });
  const { level: logAlpha, slope: drift, levelVariance: variance } = trend;
  return { shift, weight: likelihood, logAlpha, drift, variance };
}

/** Refits α and Δ; null when the last weeks have no deaths on record. `severe` must reach 14 days past them. */
export function fitMortality(deaths: Series, severe: Curve): Mortality | null {
  const pattern = weekPattern(deaths);
  const weeks = recentWeeks(deaths, pattern);
  if (!weeks.length) return null;
  const links = DEATH_SHIFT.values.map((shift) => filter(weeks, severe, shift));
  const scores = links.map((link) => link.weight - 0.5 * ((link.shift - DEATH_SHIFT.usual) / DEATH_SHIFT.sd) ** 2);
  const weights = scores.map((score) => Math.exp(score - Math.max(...scores)));
  return {
    centre: weeks[weeks.length - 1].centre,
    links: links.map((link, i) => ({ ...link, weight: weights[i] / sum(weights) })),
  };
}

/** The weighted mean over Δ. */
export function overShifts(mortality: Mortality, value: (link: Link) => number): number {
  let total = 0;
  for (const link of mortality.links) total += link.weight * value(link);
  return total;
}

/** The link that was fitted to one course of severe prevalence, made to give the same last week of deaths on another. */
export function rebased(mortality: Mortality, fitted: Curve, other: Curve): Mortality {
  const links = mortality.links.map((link) => {
    const day = mortality.centre + link.shift;
    return { ...link, logAlpha: link.logAlpha + Math.log((fitted(day) + FLOOR) / (other(day) + FLOOR)) };
  });
  return { ...mortality, links };
}

/** Daily deaths if α stays as it is. */
export function steadyDeaths(mortality: Mortality, severe: Curve): Curve {
  return (day) => Math.exp(overShifts(mortality, (link) => link.logAlpha + Math.log(severe(day + link.shift) + FLOOR)));
}

/**
 * Daily deaths as forecast: α drifts on for a while, and sudden rises in cases come through only in part. They
 * do not rise above `most`.
 */
export function expectedDeaths(mortality: Mortality, severe: Curve, most?: Curve): Curve {
  const { driftKept, fastestRise } = TUNED.mortality;
  const steady = steadyDeaths(mortality, severe);
  return (day) => {
    const weeks = (day - mortality.centre) / 7;
    if (weeks <= 0) return steady(day);
    const limit = fastestRise * weeks;
    const log = overShifts(mortality, (link) => {
      const now = Math.log(severe(mortality.centre + link.shift) + FLOOR);
      const change = Math.log(severe(day + link.shift) + FLOOR) - now;
      const drifted = (link.drift * (1 - driftKept ** weeks)) / (1 - driftKept);
      return link.logAlpha + drifted + now + (change > 0 ? limit * Math.tanh(change / limit) : change);
    });
    return most ? Math.min(Math.exp(log), Math.max(most(day), steady(mortality.centre))) : Math.exp(log);
  };
}
