import type { Day, IsoDate } from '../../../base/dates.js';
import { toDate } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import type { Curve } from '../../series/counts.js';
import type { SeasonYears } from '../ensemble/season-years.js';
import { LEAST_SEASONS, thresholdsOf } from './moving-epidemic.js';

export const INTENSITIES = ['baseline', 'low', 'medium', 'high', 'very high'] as const;
export type Intensity = (typeof INTENSITIES)[number];

/** The method's authors ask for so many earlier seasons. */
const ADVISED_SEASONS = 5;

/** How bad this season is so far. Plain JSON. */
export interface SeasonState {
  start: IsoDate;
  end: IsoDate;
  /** How many earlier seasons the thresholds rest on. */
  seasons: number;
  thresholds: number[] | null;
  /** The last day of the first of two weeks in a row above the epidemic threshold. */
  onset: IsoDate | null;
  /** That of the last week that is known. Before the onset it is the baseline. */
  intensity: Intensity | null;
  /** The last day of that week. */
  week?: IsoDate;
  note: string | null;
}

function noteOn(seasons: number): string | null {
  if (seasons < LEAST_SEASONS)
    return `An intensity level needs ${LEAST_SEASONS} earlier seasons, and the feed has ${seasons}.`;
  return seasons < ADVISED_SEASONS
    ? `The intensity levels rest on only ${seasons} earlier seasons, where the method asks for ${ADVISED_SEASONS}.`
    : null;
}

/** `counts` gives the week that ends on a day, up to `now`, the last that is known. */
export function seasonStateOf({ current, earlier }: SeasonYears, counts: Curve, now: Day): SeasonState {
  // A whole count is above a threshold just when it is above its whole part.
  const thresholds = thresholdsOf(earlier.map(({ weeks }) => weeks))?.map((one) => Math.floor(one + 1e-9)) ?? null;
  const levelOn = (end: Day): number => thresholds?.filter((threshold) => counts(end) > threshold).length ?? 0;
  const onset = range(0, (now - current.first) / 7 - 1)
    .map((week) => current.first + 7 * week)
    .find((end) => levelOn(end) && levelOn(end + 7));
  // A week that is already above the medium threshold needs no second one.
  const began = onset ?? (levelOn(now) > 1 ? now : undefined);
  return {
    start: toDate(current.first - 6),
    end: toDate(current.last),
    seasons: earlier.length,
    thresholds,
    onset: began === undefined ? null : toDate(began),
    intensity: thresholds && counts(now) >= 0 ? INTENSITIES[began === undefined ? 0 : levelOn(now)] : null,
    week: toDate(now),
    note: noteOn(earlier.length),
  };
}
