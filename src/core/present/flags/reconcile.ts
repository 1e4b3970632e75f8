import { toDay } from '../../../base/dates.js';
import { lowest } from '../../../base/numbers.js';
import type { Flag } from './flag.js';

export type StoredFlag = Pick<Flag, 'kind' | 'direction' | 'onset'> & { id: number };

/** Revised data move an onset a little. Within this many days it is the same change. */
const SAME_CHANGE_DAYS = 21;

/** Matches the flags that today's data give with those on record: which are new, and which hold a stored one up, by its id. */
export function reconcileFlags(
  stored: readonly StoredFlag[],
  found: readonly Flag[],
): { added: Flag[]; supported: (Flag & { id: number })[] } {
  const supported = new Map<number, Flag>();
  const gap = (a: StoredFlag, b: Flag): number => Math.abs(toDay(a.onset) - toDay(b.onset));
  const added = found.filter((flag) => {
    const same = stored.filter(
      (old) =>
        !supported.has(old.id) &&
        old.kind === flag.kind &&
        old.direction === flag.direction &&
        gap(old, flag) <= SAME_CHANGE_DAYS,
    );
    if (same.length) supported.set(lowest(same, (old) => gap(old, flag)).id, flag);
    return same.length === 0;
  });
  return { added, supported: [...supported].map(([id, flag]) => ({ ...flag, id })) };
}
