import { toDay } from '../../base/dates.js';
import { lowest } from '../../base/numbers.js';
import type { Flag } from './flag.js';

export type StoredFlag = Pick<Flag, 'kind' | 'direction' | 'onset'> & { id: number };

/** Revised data move an onset a little. Within this many days it is the same change. */
const SAME_CHANGE_DAYS = 21;

/** Matches the flags that today's data give with those on record: which are new, and which stored ones still hold. */
export function reconcileFlags(
  stored: readonly StoredFlag[],
  found: readonly Flag[],
): { added: Flag[]; supported: number[] } {
  const supported = new Set<number>();
  const gap = (a: StoredFlag, b: Flag): number => Math.abs(toDay(a.onset) - toDay(b.onset));
  const added = found.filter((flag) => {
    const same = stored.filter(
      (old) =>
        !supported.has(old.id) &&
        old.kind === flag.kind &&
        old.direction === flag.direction &&
        gap(old, flag) <= SAME_CHANGE_DAYS,
    );
    if (same.length) supported.add(lowest(same, (old) => gap(old, flag)).id);
    return same.length === 0;
  });
  return { added, supported: [...supported] };
}
