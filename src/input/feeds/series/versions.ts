import type { Day } from '../../../base/dates.js';
import { groupBy } from '../../../base/groups.js';
import { significant } from '../../../base/numbers.js';
import type { Count } from '../../../core/series/counts.js';
import type { Version } from '../../../core/series/revisions.js';
import { isKnown } from '../parts/cells.js';
import type { Column } from '../parts/column.js';

/** Older ones than these are not kept. */
const MOST_VERSIONS = 400;

/** A flow as it stood at each of the versions that its file carries, oldest first. `counts` are the newest. */
export function versionsOf({ parts }: Column, counts: readonly Count[], areTotals: boolean): Version[] {
  const steps = parts.flatMap(({ cells, versions }) =>
    cells.flatMap((kept) => {
      const all = (versions?.get(kept) ?? []).filter((cell) => isKnown(cell) && cell.version).reverse();
      return all.map(({ version, value }, i) => ({ version, day: kept.day, added: value - (all[i - 1]?.value ?? 0) }));
    }),
  );
  const dated = [...groupBy(steps, ({ version }) => version)].sort(([a], [b]) => a - b);
  const written = new Set(steps.map(({ day }) => day));
  const values = new Map<Day, number>();
  let reach = -Infinity;
  return dated.flatMap(([published, own], i) => {
    for (const { day, added } of own) {
      values.set(day, (values.get(day) ?? 0) + added);
      reach = Math.max(reach, day);
    }
    if (i < dated.length - MOST_VERSIONS) return [];
    const known = counts.filter(({ day }) => values.has(day) || (!written.has(day) && day <= reach));
    const figure = (at: number): number => values.get(known[at]?.day) ?? 0;
    return {
      published,
      counts: known.map(({ day, days }, at) => ({
        day,
        days,
        value: significant(figure(at) - (areTotals ? figure(at - 1) : 0), 12),
      })),
    };
  });
}
