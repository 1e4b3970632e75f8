import type { Day } from '../../../../base/dates.js';

const YEAR_DAYS = 365.2425;

/** Days from the New Year, around which many countries report less and then catch up. */
const MARKS = [-35, -17, -10, -3, 4, 11, 18];

/** The time of year, as a wave and as the nearness to each mark. */
export function calendarInputs(day: Day): number[] {
  const since = ((((day + YEAR_DAYS / 2) % YEAR_DAYS) + YEAR_DAYS) % YEAR_DAYS) - YEAR_DAYS / 2;
  const angle = (2 * Math.PI * since) / YEAR_DAYS;
  return [Math.sin(angle), Math.cos(angle), ...MARKS.map((mark) => Math.max(1 - Math.abs(since - mark) / 7, 0))];
}
