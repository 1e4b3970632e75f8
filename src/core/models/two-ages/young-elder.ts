import type { ModelEntry } from '../fit/region-model.js';
import type { Values } from '../fit/stage.js';
import { parameterDefaults } from './natural-history.js';
import { type Span, stepName, stepsOf, twoAgeParameters } from './parameters.js';
import { contradictoryInterventions, type YoungElderRegion, youngElderRegion } from './settings.js';
import { twoAgeModel } from './stages.js';
import { YoungElderModel } from './young-elder-equations.js';

function build(region: YoungElderRegion, values: Values, span: Span): YoungElderModel {
  const { mildRecovery, staysAsymptomatic, mildCirculating, mildTesting, education, abandonment } = region.parameters;
  const contactReduction = stepsOf(
    region.contactReduction,
    span,
    (step, i) => values[stepName('omega', i)] ?? step.factor,
  );
  const own = {
    mildRecovery,
    staysAsymptomatic,
    mildCirculating,
    mildTesting,
    education,
    abandonment,
    contactReduction,
  };
  return new YoungElderModel(Object.assign(twoAgeParameters(region, values, span), own));
}

export const youngElder: ModelEntry<typeof youngElderRegion> = {
  schema: youngElderRegion,
  bind: (region) => twoAgeModel(region, build),
  parameterDefaults: parameterDefaults(youngElderRegion.shape.parameters),
  contradiction: contradictoryInterventions,
};
