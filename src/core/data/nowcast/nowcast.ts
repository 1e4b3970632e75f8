import { range, roundTo, sum } from '../../../base/numbers.js';
import { stepOf } from '../../series/step.js';
import type { Revision } from './delays.js';
import { AGES, countsByAge, knownShares, REVISING, revised, revisionsOf } from './delays.js';
import type { Snapshot } from './history.js';
import { LATEST_WEEKS } from './history.js';
import { finalLevels } from './levels.js';
import type { Nowcast } from './totals.js';
import { ERRORS, errorScale } from './totals.js';
import type { UsualRevision } from './weekly.js';
import { weeklyNowcast } from './weekly.js';

/** Whether a feed revises its last fortnight week after week, the same way; undefined if too few weeks show. */
function isRevised(revisions: readonly (Revision | undefined)[]): boolean | undefined {
  const weeks = revisions
    .flatMap((one) => (one ? [revised(one, 0, 13)] : []))
    .filter(([, after]) => after > 0)
    .slice(0, REVISING.weeks);
  if (weeks.length < REVISING.least) return undefined;
  const usual = 1 - sum(weeks.map(([before]) => before)) / sum(weeks.map(([, after]) => after));
  const isMoved = ([before, after]: [number, number]): boolean =>
    Math.sign(usual) * (after - before) > REVISING.share * after;
  // A week so small that hardly a report was due says nothing by not moving.
  const telling = weeks.filter((week) => isMoved(week) || Math.abs(usual) * week[1] >= REVISING.due);
  const moved = weeks.filter(isMoved).length;
  return moved >= Math.max(REVISING.least, REVISING.ofWeeks * telling.length, weeks.length / 3);
}

interface Estimated {
  counts: Float64Array;
  known: Float64Array;
  levels: Float64Array;
}

function estimate(snapshot: Snapshot, revisions: readonly (Revision | undefined)[]): Estimated {
  const [counts, known] = [countsByAge(snapshot, snapshot.day), knownShares(revisions)];
  return { counts, known, levels: finalLevels(counts, known) };
}

/** For each age, how far the nowcasts of earlier weeks missed the reports that have come since, for the week to that age. */
function recordOf(
  snapshots: readonly (Snapshot | undefined)[],
  revisions: readonly (Revision | undefined)[],
  today: Snapshot,
): number[] {
  const weeks = range(0, LATEST_WEEKS - 1);
  const errors = weeks.map((): number[] => []);
  for (const back of range(1, ERRORS.weeks)) {
    const [then, earlier] = [snapshots[back], revisions.slice(back)];
    if (!then || !earlier.some(Boolean)) continue;
    const { counts, known, levels } = estimate(then, earlier);
    const now = countsByAge(today, then.day);
    for (const week of weeks) {
      const ages = range(7 * week, 7 * week + 6).filter((age) => !Number.isNaN(counts[age] + now[age]));
      const expected = sum(ages.map((age) => levels[age] * ((known[age + 7 * back] ?? 1) - known[age])));
      if (ages.length)
        errors[week].push(
          Math.abs(sum(ages.map((age) => now[age] - counts[age])) - expected) / errorScale(expected, 'daily'),
        );
    }
  }
  // The mean size of a standard normal error is 0.8.
  const records = errors.map(
    (own) =>
      (sum(own.map((error) => Math.min(error, 6))) / 0.8 + ERRORS.priorWeight) / (own.length + ERRORS.priorWeight),
  );
  return range(0, AGES - 1).map((age) => {
    const [week, part] = [Math.floor(age / 7), (age % 7) / 7];
    return records[week] + part * ((records[week + 1] ?? records[week]) - records[week]);
  });
}

/**
 * Corrects the first snapshot by the delays that the earlier ones show. Null if they show that nothing comes late, and
 * undefined if they are too few to tell. Weekly counts are also shrunk toward the `usual` revisions of the feed's places.
 */
export function nowcastOf(
  snapshots: readonly (Snapshot | undefined)[],
  usual?: UsualRevision[],
): Nowcast | null | undefined {
  const [today] = snapshots;
  if (today && stepOf(today.counts) === 'week') return weeklyNowcast(snapshots, usual);
  const revisions = revisionsOf(snapshots);
  const isLate = isRevised(revisions);
  if (!today || !isLate) return isLate === false ? null : undefined;
  const { counts, known, levels } = estimate(today, revisions);
  const record = recordOf(snapshots, revisions, today);
  return range(0, AGES - 1)
    .filter((age) => !Number.isNaN(counts[age]))
    .reverse()
    .map((age) => ({
      day: today.day - age,
      reported: counts[age],
      missing: roundTo(levels[age] * (1 - known[age]), 2),
      distant: roundTo(levels[age] * (1 - (known[age + ERRORS.distantDays] ?? 1)), 2),
      known: roundTo(known[age], 3),
      record: roundTo(record[age], 2),
    }));
}
