import type { Day } from '../../base/dates.js';

/** A shorter phase has too few weeks of cases for an R of its own, and a longer one is not flat enough for one. */
export const SHORTEST_PHASE = 10;
const LONGEST_PHASE = 42;
const ROUTINE_PHASE = 28;

/**
 * The first day of each phase from `first` on, for data that end on `last`. Phases start on `changes`, of which the
 * earlier in the list wins where two are close, and every four weeks in a long stretch without one.
 */
export function phaseStarts(first: Day, last: Day, changes: readonly Day[]): Day[] {
  if (last - first < SHORTEST_PHASE) return [];
  const kept = [first];
  for (const day of changes)
    if (day > first && day <= last - SHORTEST_PHASE && kept.every((other) => Math.abs(other - day) >= SHORTEST_PHASE))
      kept.push(day);
  kept.sort((a, b) => a - b);
  return kept.flatMap((start, i) => {
    const starts = [start];
    for (let day = start; (kept[i + 1] ?? last) - day > LONGEST_PHASE; day += ROUTINE_PHASE)
      starts.push(day + ROUTINE_PHASE);
    return starts;
  });
}
