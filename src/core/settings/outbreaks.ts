import { naturalHistoryOf, type PathogenSettings } from './pathogens.js';

// What a region's pathogen implies for chains of transmission.

/** The gamma-distributed time from one infection to those it causes, in days. */
export interface GenerationTime {
  mean: number;
  sd: number;
}

/** Undefined without a pathogen. */
export function generationTimeOf(region: PathogenSettings): GenerationTime | undefined {
  const history = naturalHistoryOf(region);
  return history && { mean: history.generationDays, sd: history.generationSd ?? history.generationDays / 2 };
}

/**
 * The time over which counts follow from earlier ones, by which a silence or a fall is judged: the generation time, or
 * without one a week. No reproduction number may be published from it.
 */
export function timeScaleOf(region: PathogenSettings): GenerationTime {
  return generationTimeOf(region) ?? { mean: 7, sd: 3.5 };
}

/** After so many days since the last case there is a chance that it was the end, and no Rt. */
export function leastDaysWithoutCase({ mean }: GenerationTime): number {
  return Math.max(Math.ceil(mean), 7);
}

/** Assumed where a pathogen gives none: moderate superspreading. */
const USUAL_DISPERSION = 0.5;

/** The k of the negative binomial number of people that a case infects (Lloyd-Smith et al., 2005). */
export function dispersionOf(region: PathogenSettings): number {
  return naturalHistoryOf(region)?.dispersion ?? USUAL_DISPERSION;
}

/** Under this, immunity wanes so soon that a pathogen goes on circulating, and days without a case are no end. */
const LASTING_IMMUNITY_DAYS = 365;
/** Where incubation is short, this leaves time for a chain of unreported cases to show. */
const LEAST_WAITING_DAYS = 28;

/**
 * The days without a case before an outbreak may be called over: twice the longest incubation, as in WHO's rule for Ebola.
 * Undefined for a pathogen that returns in seasons or goes on circulating, which has no end, and without a pathogen.
 */
export function waitingDaysOf(region: PathogenSettings): number | undefined {
  const history = naturalHistoryOf(region);
  if (!history) return undefined;
  const { seasonal, immunityDays, incubationMaxDays = 0 } = history;
  return seasonal || immunityDays < LASTING_IMMUNITY_DAYS
    ? undefined
    : Math.max(Math.ceil(2 * incubationMaxDays), LEAST_WAITING_DAYS);
}

export function canEnd(region: PathogenSettings): boolean {
  return waitingDaysOf(region) !== undefined;
}
