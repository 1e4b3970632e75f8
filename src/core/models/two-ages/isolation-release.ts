import { mean } from '../../../base/numbers.js';
import type { ByAge } from '../../settings/fields.js';
import { valueOn } from '../dynamics/model.js';
import type { ModelEntry, RegionModel } from '../fit/region-model.js';
import { exactly, type StageResult, type Values } from '../fit/stage.js';
import { IsolationReleaseModel, isolationThresholds } from './isolation-release-equations.js';
import { parameterDefaults } from './natural-history.js';
import { naturalMortality, type Span, stepsOf, twoAgeParameters } from './parameters.js';
import { contradictoryInterventions, type IsolationReleaseRegion, isolationReleaseRegion } from './settings.js';
import { twoAgeModel } from './stages.js';

const NONE: ByAge = [0, 0];
const ALL_TIME: Span = { start: 0, until: Infinity };

export function buildIsolationRelease(
  region: IsolationReleaseRegion,
  values: Values,
  span: Span,
): IsolationReleaseModel {
  const { relapse, voluntaryIsolation } = region.parameters;
  const isolationRates = stepsOf(region.isolationRates, span, (step) => step.rate);
  const releaseRates = stepsOf(region.releaseRates, span, (step) => step.rate);
  return new IsolationReleaseModel(
    Object.assign(twoAgeParameters(region, values, span), {
      relapse,
      voluntaryIsolation,
      isolationRates,
      releaseRates,
    }),
  );
}

/** Adds to the β stage what follows from it: R_r at the region's last rates, and the critical isolation. */
function withThresholds(region: IsolationReleaseRegion, result: StageResult): StageResult {
  const [beta, r0] = result.estimates;
  if (!r0) return result;
  const [isolating, releasing] = [region.isolationRates, region.releaseRates].map(
    (steps) => steps.at(-1)?.rate ?? NONE,
  );
  const reduced = buildIsolationRelease(region, { beta: beta.value }, ALL_TIME).reducedReproduction(
    isolating,
    releasing,
  );
  const { susceptibles, share, rate } = isolationThresholds(
    r0.value,
    region.population,
    mean(releasing),
    naturalMortality(region),
  );
  const derived = Object.entries({
    reducedR: reduced,
    criticalSusceptibles: susceptibles,
    criticalIsolatedShare: share,
    criticalIsolationRate: rate,
  });
  return { ...result, estimates: [...result.estimates, ...derived.map(([name, value]) => exactly(name, value))] };
}

function bind(region: IsolationReleaseRegion): RegionModel {
  const staged = twoAgeModel(region, buildIsolationRelease);
  const [isolating, releasing] = [region.isolationRates, region.releaseRates].map((steps) =>
    stepsOf(steps, ALL_TIME, (step) => mean(step.rate)),
  );
  return {
    ...staged,
    isolatedShare(values, day) {
      let share = 0;
      for (let past = isolating[0]?.day ?? day; past < day; past++) {
        const [into, out] = [valueOn(isolating, past, 0), valueOn(releasing, past, 0)];
        if (into + out > 0) share += (into / (into + out) - share) * -Math.expm1(-into - out);
      }
      return share + (1 - share) * staged.isolatedShare(values, day);
    },
    fitStage(stage, input) {
      const result = staged.fitStage(stage, input) as StageResult;
      return stage === 'beta' ? withThresholds(region, result) : result;
    },
  };
}

export const isolationRelease: ModelEntry<typeof isolationReleaseRegion> = {
  schema: isolationReleaseRegion,
  bind,
  parameterDefaults: parameterDefaults(isolationReleaseRegion.shape.parameters),
  contradiction: contradictoryInterventions,
};
