import type { ModelEntry, RegionModel } from '../entry.js';
import { stepName, stepsOf, twoAgeParameters } from './parameters.js';
import { contradictoryInterventions, type YoungElderRegion, youngElderRegion } from './settings.js';
import { twoAgeModel } from './stages.js';
import { YoungElderModel } from './young-elder-equations.js';

function bind(region: YoungElderRegion): RegionModel {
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

export const youngElder: ModelEntry<typeof youngElderRegion> = {
  schema: youngElderRegion,
  bind,
  contradiction: contradictoryInterventions,
};
