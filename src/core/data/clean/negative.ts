import { isFlow } from '../../series/names.js';
import { hasRate, type Point } from '../../series/points.js';
import { type Draft, mark } from './draft.js';
import { isSpike } from './outliers.js';

/** Whether two counts mostly cancel, as those on each side of a mistyped running total do. */
function cancel(a: number, b: number): boolean {
  return Math.abs(a + b) < Math.max(Math.abs(a), Math.abs(b)) / 2;
}

/** A negative count corrects earlier ones. One that takes back the spike just before it makes a single report with that. */
export function negative({ name, points, region }: Draft): void {
  for (const [i, point] of points.entries()) {
    if (!hasRate(point)) continue;
    const before: Point | undefined = points[i - 1];
    const isEdit = before?.finding === 'excluded' || before?.finding === 'replaced';
    if (isEdit && cancel(before.reported ?? 0, point.reported ?? 0))
      mark(point, 'left out', 'reversal', 'they only take back the count before, which is not used');
    else if (point.value >= 0) continue;
    else if (!isFlow(name)) mark(point, 'left out', 'correction', 'that is negative');
    else if (
      before?.value &&
      before.value >= -point.value &&
      cancel(before.value, point.value) &&
      isSpike(points, i - 1, region)
    ) {
      Object.assign(point, { value: before.value + point.value, days: before.days + point.days });
      mark(point, 'corrected', 'reversal', 'they reverse the spike before, and the two reports count as one');
      mark(before, 'unknown', 'no report', 'the next report reverses it, and covers this day');
    } else mark(point, 'undated', 'correction', 'a negative count corrects earlier ones');
  }
}
