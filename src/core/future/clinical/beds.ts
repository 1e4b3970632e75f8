import { DAYS_TO_DEATH } from '../../models/dynamics/deaths.js';
import type { Region } from '../../region/region.js';
import type { Curve } from '../../series/counts.js';
import type { BedSettings } from '../../settings/common.js';
import { naturalHistoryOf } from '../../settings/pathogens.js';

// Beds that are not counted are forecast only where the region's own file gives a share or a stay that bears on them.

/** How far a share that is stated, and not counted, may be off, on the log scale. */
export const ASSUMED_SHARE_SD = 0.25;

export const BEDS = ['ward', 'icu'] as const;
export type Bed = (typeof BEDS)[number];

export const BED_NAMES = { ward: 'ward', icu: 'ICU' } as const;

type Key = keyof BedSettings;

/** Which flows a region has beside its cases. */
export interface Flows {
  admissions: boolean;
  deaths: boolean;
}

/** The region's shares and stays, completed by its pathogen's. */
export function bedSettingsOf(region: Region): BedSettings {
  return { ...naturalHistoryOf(region)?.beds, ...region.beds };
}

/** The setting that turns cases, or deaths, into admissions. */
function admissionKey(region: Region, hasDeaths: boolean): 'admittedShare' | 'hospitalFatality' {
  const { admittedShare, hospitalFatality } = region.beds;
  return hasDeaths && admittedShare === undefined && hospitalFatality ? 'hospitalFatality' : 'admittedShare';
}

/** The settings that a kind of bed rests on where it is not counted. */
export function keysOf(region: Region, bed: Bed, flows: Flows): Key[] {
  return [...(flows.admissions ? [] : [admissionKey(region, flows.deaths)]), 'icuShare', `${bed}Days`];
}

/** Those that must be added before it can be forecast: all, if the region gives none. */
export function keysLacking(region: Region, bed: Bed, flows: Flows): Key[] {
  const keys = keysOf(region, bed, flows);
  const settings = keys.some((key) => region.beds[key] !== undefined) ? bedSettingsOf(region) : {};
  return keys.filter((key) => settings[key] === undefined);
}

/** Daily admissions where they are not counted: a stated share of the cases, or else what the later deaths imply. */
export function admissionsOf(region: Region, cases: Curve, deaths: Curve | undefined): Curve {
  const key = admissionKey(region, Boolean(deaths));
  const share = bedSettingsOf(region)[key] ?? NaN;
  return deaths && key === 'hospitalFatality'
    ? (day) => Math.min(deaths(day + DAYS_TO_DEATH) / share, cases(day))
    : (day) => share * cases(day);
}

/** The same for each reported case of a window, given the deaths that followed. Undefined where the region states nothing. */
export function admittedShareOf(region: Region, cases: number, deaths: number | undefined): number | undefined {
  const { admittedShare, hospitalFatality } = region.beds;
  if (admittedShare !== undefined || deaths === undefined || !hospitalFatality) return admittedShare;
  return Math.min((deaths + 0.5) / hospitalFatality / cases, 1);
}
