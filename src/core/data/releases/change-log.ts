import type { Day } from '../../../base/dates.js';
import type { Count } from '../../series/counts.js';
import { applyChange, type Change, type Version } from '../../series/revisions.js';

/**
 * A series after each of its changes, given oldest first. A run looks at only a few of the versions, so each is put
 * together when its counts are first asked for.
 */
export function versionsOfLog(log: readonly (Change & { published: Day })[]): Version[] {
  let [state, applied] = [new Map<Day, Count>(), 0];
  const after = (changes: number): Count[] => {
    if (applied > changes) [state, applied] = [new Map(), 0];
    for (; applied < changes; applied++) applyChange(state, log[applied]);
    return [...state.values()].sort((a, b) => a.day - b.day);
  };
  let lastDay = -Infinity;
  return log.map(({ published, days, counts: values }, i) => {
    let counts = values[days.indexOf(lastDay)] === null ? after(i + 1) : undefined;
    lastDay = counts
      ? (counts.at(-1)?.day ?? -Infinity)
      : days.reduce((last, day, at) => (values[at] === null ? last : Math.max(last, day)), lastDay);
    return {
      published,
      lastDay,
      get counts(): Count[] {
        counts ??= after(i + 1);
        return counts;
      },
    };
  });
}
