import type { RegionOf } from '../../region/schema.js';
import type { RegionModel } from '../entry.js';
import { stepName, stepsOf, twoAgeParameters } from './parameters.js';
import { twoAgeModel } from './stages.js';
import { YoungElderModel } from './young-elder-equations.js';

export function youngElder(region: RegionOf<'young-elder'>): RegionModel {
  const { mildRecovery, staysAsymptomatic, mildCirculating, mildTesting, education, abandonment } = region.parameters;
  const own = { mildRecovery, staysAsymptomatic, mildCirculating, mildTesting, education, abandonment };
  return twoAgeModel(region, (values, span) => {
    const contactReduction = stepsOf(
      region.contactReduction,
      span,
      (step, i) => values[stepName('omega', i)] ?? step.factor,
    );
    return new YoungElderModel(Object.assign(twoAgeParameters(region, values, span), own, { contactReduction }));
  });
}
