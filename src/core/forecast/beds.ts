import { type Day, type IsoDate, toDate } from '../../base/dates.js';
import { roundTo } from '../../base/numbers.js';
import { percent, whole } from '../../base/text.js';
import type { BedSettings } from '../region/common.js';

import type { Curve } from './projection.js';
import { chanceAbove, MEDIAN } from './quantiles.js';
import type { Band } from './reports.js';

export const BEDS = ['ward', 'icu'] as const;
export type Bed = (typeof BEDS)[number];

/** Admissions per reported case, where there are no deaths to tell. */
const USUAL_ADMITTED_SHARE = 0.05;
/** It counts for as much as this many cases. */
const PRIOR_CASES = 40;
/** From admission to the report of a death. */
export const DAYS_TO_DEATH = 10;

/**
 * Daily admissions. Most reported cases are not severe, and their share changes with testing, vaccines and variants,
 * so by default admissions are inferred from the deaths that follow them.
 */
export function admissionsOf(settings: BedSettings, cases: Curve, deaths: Curve | undefined): Curve {
  const { admittedShare, hospitalFatality } = settings;
  if (admittedShare !== undefined || !deaths) return (day) => (admittedShare ?? USUAL_ADMITTED_SHARE) * cases(day);
  return (day) => Math.min(deaths(day + DAYS_TO_DEATH) / hospitalFatality, cases(day));
}

/** Admissions per reported case over a window, from the deaths that followed. A few cases say little, and get the usual share. */
export function admittedShareOf(settings: BedSettings, cases: number, deaths: number | undefined): number {
  if (settings.admittedShare !== undefined || deaths === undefined)
    return settings.admittedShare ?? USUAL_ADMITTED_SHARE;
  return Math.min((deaths / settings.hospitalFatality + PRIOR_CASES * USUAL_ADMITTED_SHARE) / (cases + PRIOR_CASES), 1);
}

/** Whether that share is the region's own setting, or mostly the usual one. */
export function isShareAssumed(settings: BedSettings, cases: number, deaths: number | undefined): boolean {
  return settings.admittedShare !== undefined || deaths === undefined || cases < PRIOR_CASES;
}

/** Equations 14 and 15 of the pulse paper, solved a day at a time from a steady start. A stay ends by discharge or death. */
export function occupancy(settings: BedSettings, bed: Bed, admissions: Curve, from: Day, to: Day): Curve {
  const share = bed === 'icu' ? settings.icuShare : 1 - settings.icuShare;
  const stay = bed === 'icu' ? settings.icuDays : settings.wardDays;
  const kept = Math.exp(-1 / stay);
  let occupied = share * stay * admissions(from);
  const days = new Float64Array(to - from + 1).map((_, i) => {
    occupied = occupied * kept + (1 - kept) * share * stay * admissions(from + i);
    return occupied;
  });
  return (day) => days[day - from];
}

export function capacityOf(settings: BedSettings, bed: Bed): number | undefined {
  return bed === 'icu' ? settings.icuCapacity : settings.wardCapacity;
}

export interface Overflow {
  bed: Bed;
  capacity: number;
  /** The chance on the worst day of the forecast. */
  chance: number;
  /** The first day on which the median is above capacity. */
  likelyDate: IsoDate | null;
}

export function isLikely({ chance }: Pick<Overflow, 'chance'>): boolean {
  return chance >= 0.5;
}

export function overflowSentence({ bed, capacity, chance, likelyDate }: Overflow): string {
  return `${bed === 'icu' ? 'ICU' : 'Ward'} demand is ${isLikely({ chance }) ? '' : 'no longer '}likely (${percent(chance)}) to pass the ${whole(capacity)} beds${likelyDate ? `, from about ${likelyDate}` : ''}.`;
}

export function overflowsOf(settings: BedSettings, bands: readonly Band[]): Overflow[] {
  return BEDS.flatMap((bed) => {
    const capacity = capacityOf(settings, bed);
    const band = bands.find((one) => one.target === bed);
    if (capacity === undefined || !band) return [];
    const first = band.quantiles.findIndex((row) => row[MEDIAN] > capacity);
    const chance = roundTo(Math.max(...band.quantiles.map((row) => chanceAbove(row, capacity))), 2);
    return [{ bed, capacity, chance, likelyDate: first < 0 ? null : toDate(band.firstDay + first) }];
  });
}
