import type { z } from 'zod';
import type { NaturalHistory } from '../../settings/pathogens.js';

/** The rates of disease that a natural history implies. With them the model's generation time is the pathogen's. */
function ratesOf({ generationDays, latentDays, severeDays }: NaturalHistory): Record<string, number | undefined> {
  const infectious = latentDays && 1 / (generationDays - latentDays);
  return {
    incubation: latentDays && 1 / latentDays,
    asymptomaticRecovery: infectious,
    onset: infectious,
    mildRecovery: infectious,
    severeRecovery: severeDays && 1 / severeDays,
  };
}

/**
 * The defaults that a model's `parameters` must tell from written values: each rate that a pathogen may set, which is
 * the pathogen's or else the paper's, and the seed, which is fitted unless it is written.
 */
export function parameterDefaults(parameters: z.ZodType<object>): (history: NaturalHistory) => Record<string, unknown> {
  const papers = parameters.parse({}) as Record<string, unknown>;
  return (history) => {
    const rates = Object.entries(ratesOf(history))
      .filter(([key]) => key in papers)
      .map(([key, rate]) => [key, rate ? [rate, rate] : papers[key]]);
    return { ...Object.fromEntries(rates), seed: papers.seed };
  };
}
