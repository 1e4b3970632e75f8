import { type Day, toDate } from '../../../base/dates.js';
import { range, significant, sum } from '../../../base/numbers.js';
import { whole } from '../../../base/text.js';
import type { Count } from '../../series/counts.js';
import { type Flow, isFlow, type SeriesName } from '../../series/names.js';
import { applyChanges, type Change } from '../../series/revisions.js';

const MOST_DAYS_LOST = 0.2;
const FURTHEST_BACK = 7;
const MOST_TOTAL_LOST = 0.3;
const MOST_HISTORY_GAINED = 0.6;
/** Late reports may well double the counts of days this recent. */
const UNSETTLED_DAYS = 14;
/** Changes of fewer events than this are never held. */
const FEW = 100;
/** A report leaps if it is this share of all before it, and this many times the highest rate of the last weeks. */
const LEAP = { ofTotal: 0.8, ofRate: 20, days: 28, reports: 3 };
/** How many versions back a release may return to. */
const VERSIONS_BACK = 14;

function totalOf(counts: readonly Count[]): number {
  return sum(counts.map(({ value }) => value));
}

function lastDayOf(counts: readonly Count[]): Day {
  return counts[counts.length - 1].day;
}

/** The totals of two versions on the days up to `last` for which both give a new count. */
function sharedTotals(before: readonly Count[], after: readonly Count[], last: Day): [was: number, is: number] {
  const old = new Map(before.filter(({ day, days }) => days > 0 && day <= last).map((count) => [count.day, count]));
  const shared = after.filter(({ day, days }) => old.get(day)?.days === days);
  return [totalOf(shared.map(({ day }) => old.get(day) as Count)), totalOf(shared)];
}

function lostDays(series: SeriesName, before: readonly Count[], after: readonly Count[]): string | undefined {
  if (!after.length) return `The column of ${series} is missing or blank, though the last release had it.`;
  const shrank = `The history of ${series} shrank sharply:`;
  if (lastDayOf(after) < lastDayOf(before) - FURTHEST_BACK)
    return `${shrank} it ends on ${toDate(lastDayOf(after))}, where the last release reached ${toDate(lastDayOf(before))}.`;
  if (before.length - after.length > Math.max(MOST_DAYS_LOST * before.length, 3))
    return `${shrank} it has ${after.length} days, where the last release had ${before.length}.`;
  return undefined;
}

function lostTotal(series: Flow, before: readonly Count[], after: readonly Count[]): string | undefined {
  const [was, is] = [totalOf(before), totalOf(after)];
  return was - is > Math.max(MOST_TOTAL_LOST * was, FEW / 2)
    ? `The history of ${series} shrank sharply: its total is ${whole(is)}, where the last release had ${whole(was)}.`
    : undefined;
}

function gainedHistory(series: Flow, before: readonly Count[], after: readonly Count[]): string | undefined {
  const last = lastDayOf(before) - Math.min(UNSETTLED_DAYS, Math.floor((lastDayOf(before) - before[0].day) / 4));
  const [was, is] = sharedTotals(before, after, last);
  if (is - was <= Math.max(MOST_HISTORY_GAINED * was, FEW)) return undefined;
  const isRunning = is > 3 * was && after.every(({ value }, i) => i === 0 || value >= 0.9 * after[i - 1].value);
  return `The history of ${series} grew sharply: to ${toDate(last)} it holds ${whole(is)}, where the last release had ${whole(was)}. ${isRunning ? 'It seems to have turned to running totals.' : 'Its rows may be counted twice.'}`;
}

/** A new report on the scale of all before it, and neither taken back nor left behind by later ones. */
function leap(
  series: Flow,
  before: readonly Count[],
  after: readonly Count[],
  excused: (day: Day) => boolean,
): string | undefined {
  if (!after.length) return undefined;
  const known = new Map(before.map(({ day, value }) => [day, value]));
  const from = (before.length ? lastDayOf(before) : lastDayOf(after)) - UNSETTLED_DAYS;
  let total = 0;
  for (const [i, { day, value, days }] of after.entries()) {
    const least = LEAP.ofTotal * total + FEW;
    total += value;
    // What has been accepted may be revised a little without being judged again.
    if (day <= from || value <= least || value <= 2 * (known.get(day) ?? 0) || excused(day)) continue;
    const recent = after.slice(0, i).filter((count) => count.days > 0 && count.day >= day - days - LEAP.days);
    const highest = Math.max(0, ...recent.map((count) => count.value / count.days));
    const net = value + totalOf(after.slice(i + 1).filter((count) => count.value < 0));
    // Once ordinary reports have followed, it was one backlog, which the treatment leaves out.
    const later = after.slice(i + 1);
    if (later.length >= LEAP.reports && later.every((count) => count.value * days < 0.2 * value * count.days)) continue;
    if (recent.length >= LEAP.reports && total > value && net > least && net > LEAP.ofRate * highest * days)
      return `The ${whole(value)} ${series} of ${toDate(day)} are out of all proportion to the ${whole(total - value)} before them. A total may be mistyped, or stand in place of a new count.`;
  }
  return undefined;
}

/** Whether a version agrees with an earlier one on that one's days, and goes on from it at a like level. */
function returnsTo(earlier: readonly Count[], after: readonly Count[]): boolean {
  if (!earlier.length) return false;
  const last = lastDayOf(earlier);
  const [kept, later] = [after.filter(({ day }) => day <= last), after.filter(({ day }) => day > last)];
  const usual = totalOf(earlier.filter(({ day, days }) => days > 0 && day > last - UNSETTLED_DAYS)) / UNSETTLED_DAYS;
  return (
    Math.abs(totalOf(kept) - totalOf(earlier)) <= 0.1 * totalOf(earlier) &&
    totalOf(later) >= 0.2 * usual * (lastDayOf(after) - last - 3)
  );
}

/** An earlier version that is served again, as by a stale cache: it lacks the last days, and undoes the revisions since. */
function olderCopy(series: Flow, { accepted, changes }: SeriesRecord, after: readonly Count[]): string | undefined {
  if (!accepted.length || lastDayOf(after) >= lastDayOf(accepted)) return undefined;
  const isAfter = (counts: readonly Count[]): boolean =>
    counts.length === after.length &&
    counts.every(({ day, value }, i) => day === after[i].day && value === after[i].value);
  const wasOnce = (): boolean =>
    range(Math.max(changes.length - VERSIONS_BACK, 1), changes.length - 1).some((kept) =>
      isAfter(applyChanges(changes.slice(0, kept))),
    );
  return !isAfter(accepted.slice(0, after.length)) && wasOnce()
    ? `The ${series} are a copy of an older release: they end on ${toDate(lastDayOf(after))}, and undo the revisions that came after it.`
    : undefined;
}

export interface SeriesRecord {
  /** The series as accepted so far. */
  accepted: readonly Count[];
  /** The changes that made it, oldest first. */
  changes: readonly Change[];
  /** The region now reads the feed in another way, so its history may rightly be larger. */
  isReread: boolean;
  excused(day: Day): boolean;
}

/** Levels that were known for weeks change by this factor only if their unit has. */
const RESCALED = 3;

function rescaled(before: readonly Count[], after: readonly Count[]): string | undefined {
  const [was, is] = sharedTotals(before, after, lastDayOf(before) - UNSETTLED_DAYS);
  return was > 0 && (is > RESCALED * was || was > RESCALED * is)
    ? `The earlier levels are now ${significant(is / was, 2)} times what the last release gave. Their unit or their definition may have changed.`
    : undefined;
}

/** Why a new version of a series is too unlike the accepted one, or itself, to be trusted; undefined if it is not. */
export function implausibility(series: SeriesName, record: SeriesRecord, after: readonly Count[]): string | undefined {
  const { accepted, changes, isReread, excused } = record;
  const unedited = (counts: readonly Count[]): Count[] => counts.filter(({ day }) => !excused(day));
  // A difference must hold both with and without the days that a person has excluded or replaced.
  const differs = (
    why: (before: readonly Count[], now: readonly Count[]) => string | undefined,
  ): string | undefined => {
    const cause = accepted.length ? why(accepted, after) : undefined;
    return cause && unedited(accepted).length && why(unedited(accepted), unedited(after)) ? cause : undefined;
  };
  const lost = differs((before, now) => lostDays(series, before, now));
  if (lost || !isFlow(series)) return lost;
  if (series === 'levels') return (isReread ? undefined : differs(rescaled)) ?? olderCopy(series, record, after);
  const restated = differs(
    (before, now) => lostTotal(series, before, now) ?? (isReread ? undefined : gainedHistory(series, before, now)),
  );
  const undoesAFault = (): boolean =>
    range(Math.max(changes.length - VERSIONS_BACK, 1), changes.length - 1).some((kept) =>
      returnsTo(applyChanges(changes.slice(0, kept)), after),
    );
  return restated && !undoesAFault()
    ? restated
    : (olderCopy(series, record, after) ?? leap(series, accepted, after, excused));
}
