import { type Day, toDate } from '../../base/dates.js';
import { type DataWarning, type Observations, upTo } from './counts.js';
import { SERIES } from './names.js';

/** A week is often dated by its last day, and published before it. */
const DAYS_AHEAD = 7;

/** The last day that a feed read on `today` can know anything of. */
export function lastKnowableDay(today: Day): Day {
  return today + DAYS_AHEAD;
}

/** Leaves out what is dated in the future, as a mistyped year is, and says so. */
export function withoutFuture(
  observations: Observations,
  today: Day,
): { observations: Observations; warnings: DataWarning[] } {
  const warnings = SERIES.flatMap((series) => {
    const ahead = observations[series].filter(({ day }) => day > lastKnowableDay(today));
    if (!ahead.length) return [];
    const date = toDate(ahead[0].day);
    return {
      kind: 'future',
      series,
      date,
      message: `${ahead.length} figure(s) of ${series}, from ${date} on, are dated in the future and are left out.`,
    };
  });
  return { observations: warnings.length ? upTo(observations, lastKnowableDay(today)) : observations, warnings };
}
