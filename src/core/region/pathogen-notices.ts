import type { DataWarning } from '../series/counts.js';
import { naturalHistoryOf } from '../settings/pathogens.js';
import { entryOf, type Region } from './region.js';

/** What a run assumes of its pathogen that may not hold. It is information: nothing is wrong with the region. */
export function pathogenNotices(region: Region): DataWarning[] {
  const { generationDays, paperRates, caveat } = naturalHistoryOf(region);
  const messages = [
    !region.pathogen &&
      `No pathogen is set, so COVID-19 is assumed, and Rt takes a generation time of ${generationDays} days. Set "pathogen" in the region's file, or give --pathogen. "epirefit pathogens" lists them.`,
    caveat,
    !paperRates &&
      !entryOf(region).parameterDefaults &&
      `The ${region.model} model keeps its paper's rates of disease, which are COVID-19's, unless "parameters" sets others. Rt and waning follow the pathogen.`,
  ];
  return messages.flatMap((message) => (message ? { kind: 'pathogen', series: null, date: null, message } : []));
}
