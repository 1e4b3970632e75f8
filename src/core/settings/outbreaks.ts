import { naturalHistoryOf } from './pathogens.js';

// What a region's pathogen implies for chains of transmission.

type Settings = Parameters<typeof naturalHistoryOf>[0];

/** The gamma-distributed time from one infection to those it causes, in days. */
export interface GenerationTime {
  mean: number;
  sd: number;
}

export function generationTimeOf(region: Settings): GenerationTime {
  const { generationDays, generationSd = generationDays / 2 } = naturalHistoryOf(region);
  return { mean: generationDays, sd: generationSd };
}

/** After so many days since the last case there is a chance that it was the end, and no Rt. */
export function leastDaysWithoutCase({ mean }: GenerationTime): number {
  return Math.max(Math.ceil(mean), 7);
}

/** Assumed where a pathogen gives none: moderate superspreading. */
const USUAL_DISPERSION = 0.5;

/** The k of the negative binomial number of people that a case infects (Lloyd-Smith et al., 2005). */
export function dispersionOf(region: Settings): number {
  return naturalHistoryOf(region).dispersion ?? USUAL_DISPERSION;
}

/** Under this, immunity wanes so soon that a pathogen goes on circulating, and days without a case are no end. */
const LASTING_IMMUNITY_DAYS = 365;
/** Where incubation is short, this leaves time for a chain of unreported cases to show. */
const LEAST_WAITING_DAYS = 28;

/**
 * The days without a case before an outbreak may be called over: twice the longest incubation, as in WHO's rule for Ebola.
 * Undefined for a pathogen that returns in seasons or goes on circulating, which has no end.
 */
export function waitingDaysOf(region: Settings): number | undefined {
  const { seasonal, immunityDays, incubationMaxDays = 0 } = naturalHistoryOf(region);
  return seasonal || immunityDays < LASTING_IMMUNITY_DAYS
    ? undefined
    : Math.max(Math.ceil(2 * incubationMaxDays), LEAST_WAITING_DAYS);
}

export function canEnd(region: Settings): boolean {
  return waitingDaysOf(region) !== undefined;
}
