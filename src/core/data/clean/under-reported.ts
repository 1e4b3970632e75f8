import { roundTo } from '../../../base/numbers.js';
import type { Point } from '../../series/points.js';
import { type Draft, mark, ratedIn } from './draft.js';
import { LEAST_KNOWN } from './late-reports.js';

/** The sites that have not reported may differ from those that have: the error of what is added for them, as a share of it. */
const SCALED_ERROR = 0.2;

/** Scales up the counts whose release shows that they lack some sites or days. Where most is lacking, they are left out. */
export function underReported(draft: Draft): void {
  const { points, completeness = [], observation } = draft;
  // Where two things are amiss with one count, the worse decides.
  const byDay = new Map(completeness.toSorted((a, b) => (b.share ?? 0) - (a.share ?? 0)).map((one) => [one.day, one]));
  const shareOf = ({ end }: Point): number => (byDay.has(end) ? (byDay.get(end)?.share ?? 0) : 1);
  if (!completeness.length || ratedIn(draft).every((point) => shareOf(point) < LEAST_KNOWN)) return;
  for (const point of points) {
    const cause = byDay.get(point.end)?.cause;
    if (!cause || point.value === null || point.reported === null || point.finding === 'replaced') continue;
    // Sites that have not reported are the late reports that the nowcast expects, so the two are not added up.
    const added = roundTo(observation.toCount(point.reported) / shareOf(point) - point.value, 2);
    if (shareOf(point) < LEAST_KNOWN) mark(point, 'left out', 'incomplete', cause);
    else if (added > 0) {
      mark(point, point.status === 'undated' ? 'undated' : 'corrected', 'incomplete', cause);
      Object.assign(point, { value: point.value + added, sd: Math.hypot(point.sd, SCALED_ERROR * added) });
    }
  }
  const last = points[points.length - 1].end;
  for (const { soFar, cause } of completeness)
    if (soFar && soFar.day > last && soFar.day - soFar.days <= last) {
      const { day: end, days, value: reported } = soFar;
      points.push({
        end,
        days,
        reported,
        value: null,
        sd: 0,
        status: 'left out',
        finding: 'incomplete',
        reason: cause,
      });
    }
}
