import type { Day } from '../../../base/dates.js';
import { clamp, dot, range, sum } from '../../../base/numbers.js';
import type { Region } from '../../region/region.js';
import type { Count, Curve } from '../../series/counts.js';
import { LONGEST_PAUSE } from '../../series/counts.js';
import { TUNED } from '../../settings/tuned.js';
import { type Bed, bedSettingsOf, type Flows, keysLacking } from './beds.js';

export const STAYS = {
  /** The prior of a stay that neither the region nor its pathogen gives. */
  usual: 8,
  /** The stays tried, as multiples of the region's setting, and the standard deviation of its prior on the log scale. */
  multiples: [0.35, 0.5, 0.7, 1, 1.4, 2, 2.8],
  sd: 0.4,
} as const;

/** How admissions fill one kind of bed: equations 14 and 15 of the pulse paper. A stay ends by discharge or death. Plain JSON. */
export interface BedUse {
  /** The share of admissions that take such a bed, and their mean stay in days. */
  share: number;
  stay: number;
  /** The last count of occupied beds. Without one, the share and the stay are stated ones. */
  last?: { day: Day; count: number };
  /** How far a week's change in the count has been from what admissions implied, on the log scale. */
  residual?: number;
  /** The 95% range of the stay. */
  stays?: [number, number];
}

/** The share and the stay that a region states, with its pathogen's for any other; undefined if that is not enough. */
export function statedUse(region: Region, bed: Bed, flows: Flows): BedUse | undefined {
  if (keysLacking(region, bed, flows).length) return undefined;
  const { icuShare = NaN, [`${bed}Days` as const]: stay = NaN } = bedSettingsOf(region);
  return { share: bed === 'icu' ? icuShare : 1 - icuShare, stay };
}

/** Occupied beds, a day at a time: from the last count, or else from a steady start on `from`. */
export function occupancy({ share, stay, last }: BedUse, admissions: Curve, from: Day, to: Day): Curve {
  const kept = Math.exp(-1 / stay);
  const first = last?.day ?? from;
  let occupied = last?.count ?? share * stay * admissions(from);
  const days = new Float64Array(to - first + 1).map((_, i) => {
    if (i) occupied = occupied * kept + (1 - kept) * share * stay * admissions(first + i);
    return occupied;
  });
  return (day) => days[day - first];
}

/** The mean squared error of each week's count as the week before and the admissions give it, and the weeks it has. */
function weeklyResiduals(
  counts: ReadonlyMap<Day, number>,
  unit: Curve,
  last: Day,
  from: Day,
): [squares: number, weeks: number] {
  const errors = range(from + 14, last).flatMap((day) => {
    const [now, before] = [counts.get(day), counts.get(day - 7)];
    if (now === undefined || before === undefined) return [];
    const error = Math.log((now + 2) / ((before * unit(day)) / unit(day - 7) + 2));
    return Math.min(error ** 2, 0.25);
  });
  const weeks = Math.min(errors.length, (last - from - 7) / 7);
  return [(sum(errors) * weeks) / (errors.length || 1), Math.max(weeks, 0)];
}

/** The prior of the weekly residual, which counts for one week. */
const USUAL_RESIDUAL = 0.08;

/** Learns the stay and the share from the counts since `from`. Undefined if none is recent. */
export function learnUse(
  priorStay: number,
  all: readonly Count[],
  admissions: Curve,
  from: Day,
  asOf: Day,
): BedUse | undefined {
  const given = all.filter(({ day }) => day >= from);
  const last = given.at(-1);
  if (!last || asOf - last.day > LONGEST_PAUSE) return undefined;
  const counts = new Map(given.map(({ day, value }) => [day, value]));
  const perShare = (stay: number): Curve =>
    occupancy({ share: 1, stay }, (day) => admissions(day) + 1e-6, from, last.day);

  const tried = STAYS.multiples.map((multiple) => {
    const [squares, weeks] = weeklyResiduals(counts, perShare(priorStay * multiple), last.day, from);
    const variance = (squares + USUAL_RESIDUAL ** 2) / (weeks + 1);
    const log = Math.log(multiple);
    return { log, variance, score: -0.5 * (weeks * Math.log(variance) + (log / STAYS.sd) ** 2) };
  });
  const best = Math.max(...tried.map(({ score }) => score));
  const weights = tried.map(({ score }) => Math.exp(score - best));
  const average = (value: (one: (typeof tried)[number]) => number): number =>
    dot(weights, tried.map(value)) / sum(weights);
  const log = average((one) => one.log);
  const reach = 1.96 * Math.sqrt(average((one) => (one.log - log) ** 2) + 0.1 ** 2);
  const stay = priorStay * Math.exp(log);

  // Those who came since an earlier count are the last one less what is left of that. A few beds say little, so all of them count too.
  const unit = perShare(stay);
  const earlier = given.find(({ day }) => day >= last.day - TUNED.beds.shareDays) ?? last;
  const left = Math.exp((earlier.day - last.day) / stay) * (earlier === last ? 0 : last.value / (last.value + 30));
  const standing = (last.value + 0.5) / unit(last.day);
  const lately = (last.value + 0.5 - left * earlier.value) / (unit(last.day) - left * unit(earlier.day));
  return {
    share: lately > 0 ? clamp(lately, standing / 1.5, standing * 1.5) : standing / 1.5,
    stay,
    last: { day: last.day, count: last.value },
    residual: Math.sqrt(average((one) => one.variance)),
    stays: [stay * Math.exp(-reach), stay * Math.exp(reach)],
  };
}
