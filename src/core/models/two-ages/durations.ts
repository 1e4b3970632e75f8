import { clamp } from '../../../base/numbers.js';
import { naturalHistoryOf, PAPERS_HISTORY } from '../../settings/pathogens.js';
import type { TwoAgeRegion } from './settings.js';

/** The lengths of a first wave's parts, in days, at COVID-19's generation time. */
const DAYS = {
  /** How far from its start the wave is searched for its turns, and how far if that shows none. */
  search: 77,
  longestSearch: 119,
  /** The search goes on at least this long after a pulse that is known. */
  afterPulse: 42,
  /** From the pulse to the day from which ε is measured, where the cases show no step. */
  routineStep: 28,
  /** The last intervention's default window. */
  lastWindow: 35,
};
const GENERATION_DAYS = 5;
/** Reports and people's reactions take their time whatever the disease, so the lengths follow it only this far. */
const STRETCH = [0.5, 3] as const;

/** The same lengths in generations of the region's pathogen. With no `latentDays` the model has the paper's pace. */
export function durationOf(region: TwoAgeRegion, part: keyof typeof DAYS): number {
  const { generationDays, latentDays } = naturalHistoryOf(region) ?? PAPERS_HISTORY;
  return latentDays ? Math.round(DAYS[part] * clamp(generationDays / GENERATION_DAYS, ...STRETCH)) : DAYS[part];
}
