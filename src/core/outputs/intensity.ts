import type { Day, IsoDate } from '../../base/dates.js';
import { toDate } from '../../base/dates.js';
import { lowest, mean, range, sum } from '../../base/numbers.js';
import type { SeasonYears } from '../run/season-years.js';
import type { Curve } from '../series/counts.js';

// The moving epidemic method (Vega et al., 2013 and 2015), with the defaults of its authors' R package, mem.

export const INTENSITIES = ['baseline', 'low', 'medium', 'high', 'very high'] as const;
export type Intensity = (typeof INTENSITIES)[number];

const MEM = {
  /** An epidemic's weeks are the fewest that leave no further week this share of the season's total. */
  slope: 0.028,
  /** The thresholds rest on about this many of the highest weeks, shared out among the seasons. */
  values: 30,
  /** The normal quantiles of the one-sided limits: 95% for the epidemic threshold, and 40%, 90% and 97.5% for the intensities. */
  epidemic: 1.645,
  intensities: [-0.253, 1.282, 1.96],
  /** Its authors ask for five seasons. With fewer, each still gives only as many weeks as one of five would. */
  advised: 5,
  least: 2,
} as const;

/** A season's epidemic weeks, and those before them. */
function epidemicOf(year: readonly number[]): { before: number[]; during: number[] } {
  const weeks = year.filter((total) => total >= 0);
  const total = sum(weeks);
  let best = { from: 0, length: 0, total: 0 };
  for (let length = 1; length <= weeks.length; length++) {
    const from = lowest(range(0, weeks.length - length), (start) => -sum(weeks, start, start + length - 1));
    const longer = { from, length, total: sum(weeks, from, from + length - 1) };
    if (length > 1 && longer.total - best.total < MEM.slope * total) break;
    best = longer;
  }
  return { before: weeks.slice(0, best.from), during: weeks.slice(best.from, best.from + best.length) };
}

function upperLimit(values: readonly number[], z: number): number {
  const centre = mean(values);
  return centre + z * Math.sqrt(sum(values.map((value) => (value - centre) ** 2)) / Math.max(values.length - 1, 1));
}

/** The weekly counts above which a season is low, medium, high and very high; null with too few seasons. */
export function thresholdsOf(seasons: readonly (readonly number[])[]): number[] | null {
  if (seasons.length < MEM.least) return null;
  const each = Math.round(MEM.values / Math.max(seasons.length, MEM.advised));
  const epidemics = seasons.map(epidemicOf);
  const [before, during] = (['before', 'during'] as const).map((part) =>
    epidemics.flatMap((one) => one[part].toSorted((a, b) => b - a).slice(0, each)),
  );
  const epidemic = before.length ? upperLimit(before, MEM.epidemic) : 0;
  const intensities = MEM.intensities.map((z) => Math.expm1(upperLimit(during.map(Math.log1p), z)));
  return [epidemic, ...intensities].map((threshold) => Math.round(Math.max(threshold, epidemic)));
}

/** How bad this season is so far. Plain JSON. */
export interface SeasonState {
  start: IsoDate;
  end: IsoDate;
  /** How many earlier seasons the thresholds rest on. */
  seasons: number;
  thresholds: number[] | null;
  /** The last day of the first of two weeks in a row above the epidemic threshold. */
  onset: IsoDate | null;
  /** That of the last week. Before the onset it is the baseline. */
  intensity: Intensity | null;
  note: string | null;
}

function noteOn(seasons: number): string | null {
  if (seasons < MEM.least) return `An intensity level needs ${MEM.least} earlier seasons, and the feed has ${seasons}.`;
  return seasons < MEM.advised
    ? `The intensity levels rest on only ${seasons} earlier seasons, where the method asks for ${MEM.advised}.`
    : null;
}

/** `counts` gives the week that ends on a day, up to `now`. */
export function seasonStateOf({ current, earlier }: SeasonYears, counts: Curve, now: Day): SeasonState {
  const thresholds = thresholdsOf(earlier.map(({ weeks }) => weeks));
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
    note: noteOn(earlier.length),
  };
}
