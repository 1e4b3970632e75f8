import { toDate } from '../../../base/dates.js';
import { whole } from '../../../base/text.js';
import type { Estimate } from '../../models/fit/stage.js';
import type { RunContext } from '../../present/context.js';
import type { Bed } from './beds.js';
import { BEDS, bedSettingsOf } from './beds.js';
import type { BedUse } from './occupancy.js';
import { learnUse, STAYS } from './occupancy.js';
import type { ClinicalProjection } from './projection.js';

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
  { observations, region, asOf }: RunContext,
  clinicalProjection: ClinicalProjection,
): { beds: Partial<Record<Bed, BedUse>>; estimates: Estimate[]; warnings: string[] } {
  const beds: Partial<Record<Bed, BedUse>> = {};
  const warnings: string[] = [];
  const estimates = BEDS.filter((bed) => observations[bed].length).flatMap((bed) => {
    const learnt = learnUse(
      bedSettingsOf(region)[`${bed}Days`] ?? STAYS.usual,
      observations[bed],
      clinicalProjection.inflow(true),
      clinicalProjection.clinical.windowFit.from,
      asOf,
    );
    if (!learnt)
      warnings.push(
        `The ${bed} counts have stopped, so those beds are forecast only if the region gives their shares and stays.`,
      );
    if (learnt?.leap)
      warnings.push(
        `The ${bed} count of ${toDate(learnt.leap.day)}, ${whole(learnt.leap.value)}, is far from those before it, so the forecast starts from the one before.`,
      );
    beds[bed] = learnt?.use;
    // Without admissions, a stay and a share only describe the count's own course.
    return learnt && clinicalProjection.hasAdmissions ? useEstimates(bed, learnt.use) : [];
  });
  return { beds, estimates, warnings };
}
