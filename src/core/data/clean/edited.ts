import { covers } from '../../region/edits.js';
import { stepsAfter, stepsBetween } from '../../series/step.js';
import { type Draft, mark } from './draft.js';

/** A person's word comes before all other evidence. A replacement may also stand for a period that had no report. */
export function edited({ points, edits = [], observation, step }: Draft): void {
  for (const edit of edits) {
    const { to: day, value, reason } = edit;
    const own = points.filter(({ end, days }) => covers(edit, end, days));
    const why = (key: string): string =>
      `${reason ? `${reason}, as ` : ''}the region's "${key}" says${reason ? '' : ' so'}`;
    if (value === undefined) {
      for (const point of own) mark(point, 'left out', 'excluded', why('exclude'));
      continue;
    }
    const at = points.findIndex(({ end }) => end >= day);
    // One that the series has not reached waits for it.
    if (at < 0) continue;
    if (!own.length) {
      const end = stepsAfter(step, points[at].end, -Math.floor(stepsBetween(step, day, points[at].end)));
      own.push({ end, days: end - stepsAfter(step, end, -1), reported: null, value: null, sd: 0, status: 'unknown' });
      points.splice(at, 0, own[0]);
    }
    mark(own[0], own[0].status === 'undated' ? 'undated' : 'corrected', 'replaced', why('replace'));
    own[0].value = observation.toCount(value);
  }
}
