import type { Day } from '../../../base/dates.js';
import { groupBy } from '../../../base/groups.js';
import { significant } from '../../../base/numbers.js';
import type { Count } from '../../../core/series/counts.js';
import type { Version } from '../../../core/series/revisions.js';
import { stepOf } from '../../../core/series/step.js';
import { isKnown } from '../parts/cells.js';
import type { Column } from '../parts/column.js';
import { daysInMonth } from './months.js';

/** Older ones than these are not kept. */
const MOST_VERSIONS = 400;

/** The days of the newest counts, and those whose count an earlier version had. */
function withWithdrawn(counts: readonly Count[], withdrawn: readonly Day[]): Pick<Count, 'day' | 'days'>[] {
  const daysTo = stepOf(counts) === 'month' ? daysInMonth : (): number => counts.at(-1)?.days ?? 1;
  const byDay = new Map(
    [...withdrawn.map((day) => ({ day, days: daysTo(day) })), ...counts].map((count) => [count.day, count]),
  );
  return [...byDay.values()].sort((a, b) => a.day - b.day);
}

/** A flow as it stood at each of the versions that its file carries, oldest first. `counts` are the newest. */
export function versionsOf({ parts }: Column, counts: readonly Count[], areTotals: boolean): Version[] {
  const steps = parts.flatMap(({ cells, versions }) =>
    cells.flatMap((kept) => {
      const all = (versions?.get(kept) ?? []).filter(({ version }) => version).reverse();
      // Of two rows of one version, the one with a value counts.
      const told = all.filter(
        (cell) => isKnown(cell) || !all.some((one) => isKnown(one) && one.version === cell.version),
      );
      return told.flatMap((cell, i) => {
        const [is, was] = [cell, told[i - 1]].map((one) => (one && isKnown(one) ? one : undefined));
        const added = (is?.value ?? 0) - (was?.value ?? 0);
        return is || was ? { version: cell.version, day: kept.day, added, parts: Number(!was) - Number(!is) } : [];
      });
    }),
  );
  const dated = [...groupBy(steps, ({ version }) => version)].sort(([a], [b]) => a - b);
  const written = new Set(steps.map(({ day }) => day));
  const periods = withWithdrawn(
    counts,
    steps.filter((step) => step.parts < 0).map(({ day }) => day),
  );
  const [values, given] = [new Map<Day, number>(), new Map<Day, number>()];
  let reach = -Infinity;
  return dated.flatMap(([published, own], i) => {
    for (const step of own) {
      values.set(step.day, (values.get(step.day) ?? 0) + step.added);
      given.set(step.day, (given.get(step.day) ?? 0) + step.parts);
      reach = Math.max(reach, step.day);
    }
    if (i < dated.length - MOST_VERSIONS) return [];
    const known = periods.filter(({ day }) => given.get(day) || (!written.has(day) && day <= reach));
    const figure = (at: number): number => values.get(known[at]?.day) ?? 0;
    return {
      published,
      counts: known.map(({ day, days }, at) => ({
        day,
        days: areTotals && at ? day - known[at - 1].day : days,
        value: significant(figure(at) - (areTotals ? figure(at - 1) : 0), 12),
      })),
    };
  });
}
