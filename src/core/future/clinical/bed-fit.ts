import type { RunContext } from '../../data/context.js';
import type { Estimate } from '../../models/fit/stage.js';
import { forecastProjection } from '../members/compartment/projection.js';
import type { WindowFit } from '../members/compartment/window-fit.js';
import type { Bed } from './beds.js';
import { BEDS, bedSettingsOf } from './beds.js';
import type { BedUse } from './occupancy.js';
import { learnUse, STAYS } from './occupancy.js';
import { countedInflow } from './projection.js';

function useEstimates(bed: Bed, { stay, stays, share, residual = 0 }: BedUse): Estimate[] {
  const [lower, upper] = stays ?? [stay, stay];
  const reach = Math.hypot(Math.log(upper / stay), 1.96 * residual);
  return [
    { parameter: `${bed}Days`, value: stay, lower, upper },
    { parameter: `${bed}Share`, value: share, lower: share * Math.exp(-reach), upper: share * Math.exp(reach) },
  ];
}

/** Learns how admissions fill each kind of bed that is counted. */
export function bedStep(
  context: RunContext,
  windowFit: WindowFit,
): { beds: Partial<Record<Bed, BedUse>>; estimates: Estimate[]; warnings: string[] } {
  const beds: Partial<Record<Bed, BedUse>> = {};
  const warnings: string[] = [];
  const inflow = countedInflow(windowFit, forecastProjection(context, windowFit).incidence);
  const estimates = BEDS.filter((bed) => context.has(bed)).flatMap((bed) => {
    const stay = bedSettingsOf(context.region)[`${bed}Days`] ?? STAYS.usual;
    const use = learnUse(stay, context.series(bed).counts, inflow, windowFit.from, context.asOf);
    if (!use)
      warnings.push(
        `The ${bed} counts have stopped, so those beds are forecast only if the region gives their shares and stays.`,
      );
    beds[bed] = use;
    // Without admissions, a stay and a share only describe the count's own course.
    return use && windowFit.series === 'admissions' ? useEstimates(bed, use) : [];
  });
  return { beds, estimates, warnings };
}
