import { type Day, toDate } from '../../base/dates.js';
import type { Count, Observations } from './counts.js';
import { FLOWS, type SeriesName } from './names.js';

/** The reporting completeness of a count that its release shows not to be whole. The cleaning decides what follows. Plain JSON. */
export interface Completeness {
  day: Day;
  /** The share of the whole that the count holds. */
  share?: number;
  /** A count of a period that has not ended. It is no observation, so it is kept only here. */
  soFar?: Count;
  /** Why, as a clause. Counts that lack something for one reason share it. */
  cause: string;
}

export type CompletenessBySeries = Partial<Record<SeriesName, Completeness[]>>;

/** Sets apart a last week or month that had not ended on the day of its release. One that is released on its last day is whole. */
export function splitUnfinished(all: Count[], released: Day): { counts: Count[]; unfinished: Completeness[] } {
  const last = all.at(-1);
  if (!last || all.length < 2 || last.days < 7 || last.day <= released || last.day - last.days > released)
    return { counts: all, unfinished: [] };
  const cause = `their release is of ${toDate(released)}, before that period had ended`;
  return { counts: all.slice(0, -1), unfinished: [{ day: last.day, soFar: last, cause }] };
}

/** The same for each flow of a file, by the day on which it was fetched. */
export function withoutUnfinished(
  given: { observations: Observations; completeness?: CompletenessBySeries },
  fetched: Day,
): { observations: Observations; completeness: CompletenessBySeries } {
  const [observations, completeness] = [{ ...given.observations }, {} as CompletenessBySeries];
  for (const series of FLOWS.filter((name) => observations[name].length)) {
    const { counts, unfinished } = splitUnfinished(observations[series], fetched);
    const all = [...(given.completeness?.[series] ?? []), ...unfinished];
    observations[series] = counts;
    if (all.length) completeness[series] = all;
  }
  return { observations, completeness };
}
