import { DAYS_TO_DEATH } from '../dynamics/deaths.js';
import type { Curve } from '../series/counts.js';
import type { BedSettings } from '../settings/common.js';

/** Admissions per reported case where nothing tells, and how far such an assumed share may be off, on the log scale. */
const USUAL_ADMITTED_SHARE = 0.05;
export const ASSUMED_SHARE_SD = 0.25;

export const BEDS = ['ward', 'icu'] as const;
export type Bed = (typeof BEDS)[number];

/** The usual share of cases that are admitted counts for as much as this many cases. */
const PRIOR_CASES = 40;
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
