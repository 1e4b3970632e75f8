import type { Day } from '../../../base/dates.js';
import { MEDIAN_TO_SD, median } from '../../../base/numbers.js';
import type { Count } from '../../series/counts.js';
import type { Nowcast } from './totals.js';

/**
 * When a recent week's count is left out. The factors were set on the first releases of five seasons of US and European
 * admissions: there, greater changes were nearly all corrected later, and many smaller ones stood.
 */
export const IMPLAUSIBLE = {
  /** The weeks that show how much a week usually changes, and the last of them that are judged. */
  historyWeeks: 104,
  judgedWeeks: 8,
  /** It must have fallen or risen by this factor, and by so many standard deviations. */
  fall: 4,
  rise: 5,
  z: 4,
  /** Added to a count before its logarithm is taken. */
  offset: 3,
  /** After a count below this, anything may come. */
  least: 10,
  /** The variance of the change between two counts, over Poisson's for one. */
  overdispersion: 2,
  /** The standard deviation of a week's change, until so many changes show it. */
  leastChanges: 5,
  priorSd: 0.35,
  /** So many zeros in a row are taken at their word, as four weeks of daily zeros are. */
  zeros: 4,
} as const;

/** A recent week's count that the weeks before it rule out, and that no later one has borne out. */
export interface Implausible {
  day: Day;
  reported: number;
  /** The count of the last sound week before it. */
  before: number;
}

function logOf({ value }: Count): number {
  return Math.log(Math.max(value, 0) + IMPLAUSIBLE.offset);
}

/** The standard deviation of a week's change on the log scale, from the median change among counts that are not small. */
function usualChange(weeks: readonly Count[]): number {
  const changes = weeks
    .slice(1)
    .flatMap((week, i) =>
      Math.min(week.value, weeks[i].value) >= IMPLAUSIBLE.least ? Math.abs(logOf(week) - logOf(weeks[i])) : [],
    );
  return changes.length < IMPLAUSIBLE.leastChanges ? IMPLAUSIBLE.priorSd : MEDIAN_TO_SD * median(changes);
}

/**
 * The level that a count has left, if it is an outlier (Hampel's rule, on log changes): beyond both of the last two
 * sound weeks and their trend, by a large factor and by many standard deviations.
 */
function levelLeft(week: Count, [earlier, last]: readonly Count[], sd: number): number | undefined {
  const ahead = (week.day - last.day) / 7;
  const trend = logOf(last) + (ahead * 7 * (logOf(last) - logOf(earlier))) / (last.day - earlier.day);
  const isFall = week.value < last.value;
  const level = (isFall ? Math.min : Math.max)(logOf(earlier), logOf(last), trend);
  const distance = isFall ? level - logOf(week) : logOf(week) - level;
  const error = Math.sqrt(ahead * sd ** 2 + IMPLAUSIBLE.overdispersion / Math.exp(level));
  const least = Math.max(Math.log(isFall ? IMPLAUSIBLE.fall : IMPLAUSIBLE.rise), IMPLAUSIBLE.z * error);
  return last.value >= IMPLAUSIBLE.least && distance > least ? level : undefined;
}

/** Whether the reports after a count are nearer to it than to the level that it left. A zero may only be another missing report. */
function isBorneOut(week: Count, later: readonly Count[], level: number): boolean {
  const isNear = (one: Count): boolean => Math.abs(logOf(one) - logOf(week)) < Math.abs(logOf(one) - level);
  const next = later.slice(0, IMPLAUSIBLE.zeros - 1);
  const witness = next.find(({ value }) => value > 0);
  return witness ? isNear(witness) : next.length === IMPLAUSIBLE.zeros - 1 && next.every(isNear);
}

/** The implausible among the last weeks of a flow, oldest first. They are judged as their nowcast expects them to end. */
export function implausibleWeeks(counts: readonly Count[], nowcast?: Nowcast | null): Implausible[] {
  const reported = counts.slice(-IMPLAUSIBLE.historyWeeks).filter(({ days, value }) => days === 7 && value >= 0);
  const missing = new Map(nowcast?.map((one) => [one.day, one.missing]));
  const weeks = reported.map((week) => ({ ...week, value: week.value + (missing.get(week.day) ?? 0) }));
  const first = Math.max(weeks.length - IMPLAUSIBLE.judgedWeeks, 2);
  const sd = usualChange(weeks.slice(0, -1));
  const sound = weeks.slice(0, first);
  const found: Implausible[] = [];
  for (let i = first; i < weeks.length; i++) {
    // After weeks without a report, the level may have gone anywhere.
    const level = weeks[i].day - weeks[i - 1].day === 7 ? levelLeft(weeks[i], sound.slice(-2), sd) : undefined;
    if (level === undefined || isBorneOut(weeks[i], weeks.slice(i + 1), level)) sound.push(weeks[i]);
    else found.push({ day: weeks[i].day, reported: reported[i].value, before: sound[sound.length - 1].value });
  }
  return found;
}
