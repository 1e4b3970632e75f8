import type { Point } from '../../series/points.js';
import { stepsAfter } from '../../series/step.js';
import type { Draft } from './draft.js';

/** Gives a point to each period that no report covers, so that it is missing and not zero. */
export function gaps(draft: Draft): void {
  const { points, step } = draft;
  draft.points = points.flatMap((point, i) => {
    const absent: Point[] = [];
    const coveredTo = points[i - 1]?.end ?? Infinity;
    for (let end = point.end - point.days; point.days && end > coveredTo; end -= absent[0].days) {
      const days = end - Math.max(stepsAfter(step, end, -1), coveredTo);
      const reason = 'they count as missing, not as zero';
      absent.unshift({ end, days, reported: null, value: null, sd: 0, status: 'unknown', finding: 'gap', reason });
    }
    return absent.length ? [...absent, point] : point;
  });
}
