import { TRACKING } from '../forecasters/settings.js';
import type { Curve } from '../series/counts.js';
import type { BedSettings } from '../settings/common.js';

export const BEDS = ['ward', 'icu'] as const;
export type Bed = (typeof BEDS)[number];

/** The usual share of cases that are admitted counts for as much as this many cases. */
const PRIOR_CASES = 40;
/** From admission to the report of a death. */
export const DAYS_TO_DEATH = 10;

/**
 * Daily admissions. Most reported cases are not severe, and their share changes with testing, vaccines and variants,
 * so by default admissions are inferred from the deaths that follow them.
 */
export function admissionsOf(settings: BedSettings, cases: Curve, deaths: Curve | undefined): Curve {
  const { admittedShare, hospitalFatality } = settings;
  if (admittedShare !== undefined || !deaths) return (day) => (admittedShare ?? TRACKING.admittedShare) * cases(day);
  return (day) => Math.min(deaths(day + DAYS_TO_DEATH) / hospitalFatality, cases(day));
}

/** Admissions per reported case over a window, from the deaths that followed. A few cases say little, and get the usual share. */
export function admittedShareOf(settings: BedSettings, cases: number, deaths: number | undefined): number {
  if (settings.admittedShare !== undefined || deaths === undefined)
    return settings.admittedShare ?? TRACKING.admittedShare;
  return Math.min(
    (deaths / settings.hospitalFatality + PRIOR_CASES * TRACKING.admittedShare) / (cases + PRIOR_CASES),
    1,
  );
}

/** Whether that share is the region's own setting, or mostly the usual one. */
export function isShareAssumed(settings: BedSettings, cases: number, deaths: number | undefined): boolean {
  return settings.admittedShare !== undefined || deaths === undefined || cases < PRIOR_CASES;
}
