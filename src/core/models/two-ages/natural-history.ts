import type { NaturalHistory } from '../../region/pathogens.js';
import { naturalHistoryOf } from '../../region/pathogens.js';
import type { TwoAgeRegion } from './settings.js';
import { isolationReleaseRegion, youngElderRegion } from './settings.js';

/** The rates of disease that a natural history implies. With them the model's generation time is the pathogen's. */
function ratesOf({ generationDays, latentDays, severeDays }: NaturalHistory): Record<string, number> {
  const infectious = 1 / (generationDays - (latentDays ?? 0));
  return {
    ...(latentDays && {
      incubation: 1 / latentDays,
      asymptomaticRecovery: infectious,
      onset: infectious,
      mildRecovery: infectious,
    }),
    ...(severeDays && { severeRecovery: 1 / severeDays }),
  };
}

/** A region with its pathogen's rates in place of those that it has left at the paper's. */
export function withNaturalHistory<R extends TwoAgeRegion>(region: R): R {
  const rates = Object.entries(ratesOf(naturalHistoryOf(region)));
  if (!rates.length) return region;
  const schema = region.model === 'young-elder' ? youngElderRegion : isolationReleaseRegion;
  const [own, papers]: Record<string, unknown>[] = [region.parameters, schema.shape.parameters.parse({})];
  const left = rates.filter(([key]) => key in own && String(own[key]) === String(papers[key]));
  return { ...region, parameters: { ...own, ...Object.fromEntries(left.map(([key, rate]) => [key, [rate, rate]])) } };
}
