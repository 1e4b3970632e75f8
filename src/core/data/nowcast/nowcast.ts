import { roundTo } from '../../../base/numbers.js';
import { stepOf, stepsBetween } from '../../series/step.js';
import { MEAN_ABSOLUTE_Z } from '../../statistics/quantiles.js';
import { FACTORS, revisionsOf, type UsualRevision } from './chain-ladder.js';
import type { Snapshots } from './history.js';
import { LADDERS } from './ladders.js';
import { finalLevels } from './levels.js';
import { errorScale, type Nowcast } from './totals.js';
import { countsByAge, isRegular, totalOf, triangleOf } from './triangle.js';

/** Past residuals say little of the reports that are due after more releases than this. */
const DISTANT_RELEASES = 4;

/**
 * Corrects the first snapshot by the delays that the earlier ones show, shrunk toward the `usual` revisions of the feed's
 * places. Null if nothing comes late, and undefined if too few releases tell. A hole gets no period.
 */
export function nowcastOf(snapshots: Snapshots, usual?: readonly UsualRevision[]): Nowcast | null | undefined {
  const [today] = snapshots;
  if (!today) return undefined;
  const ladder = LADDERS[stepOf(today.counts)];
  const { step, lag, ages } = ladder;
  const triangle = triangleOf(snapshots, ladder);
  // Places of another step are no guide.
  const pooled = usual?.length === ages ? usual : undefined;
  const isLate = isRegular(triangle, ladder);
  if (isLate === false) return null;
  if (!isLate && !pooled) return undefined;
  const revisions = revisionsOf(triangle, ladder, pooled ?? revisionsOf(triangle, ladder));
  if (revisions.every(({ error }) => !error)) return null;

  // The factors of the releases to come multiply, and their variances on the log scale add (Mack, 1993).
  const [known, variances] = [1, 0].map((last) => new Float64Array(ages + DISTANT_RELEASES * lag).fill(last));
  for (let age = ages - 1; age >= 0; age--) {
    known[age] = known[age + lag] * Math.exp(-revisions[age].change);
    variances[age] = variances[age + lag] + (revisions[age].error / MEAN_ABSOLUTE_Z) ** 2;
  }
  const counts = countsByAge(today, today.day, ladder);
  const levels = finalLevels(counts, known, ladder);
  const missing = counts.map((count, age) => Math.max(levels[age] * (1 - known[age]), -Math.max(count, 0)));
  const periods = today.counts.slice(-ages).flatMap(({ day, days }) => {
    const age = stepsBetween(step, day, today.day);
    if (!Number.isFinite(counts[age])) return [];
    const [seen, due] = [counts, missing].map((values) => totalOf(values, age, age + lag));
    const sd = Math.sqrt(variances[age] * (seen + due + FACTORS.offset) ** 2 + Math.abs(due));
    return {
      day,
      days,
      reported: counts[age],
      missing: roundTo(missing[age], 2),
      distant: roundTo(levels[age] * (1 - known[age + DISTANT_RELEASES * lag]), 2),
      known: roundTo(known[age], 3),
      dispersion: Math.max(roundTo(sd / errorScale(due), 2), 0.01),
    };
  });
  return periods.length ? periods : null;
}
