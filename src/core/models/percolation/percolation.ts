import { toDay } from '../../../base/dates.js';
import type { ModelEntry, RegionModel } from '../fit/region-model.js';
import { allOf } from '../fit/rests-on.js';
import { exactly, notApplicable, type StageResult, stageResult, valuesOf, waiting } from '../fit/stage.js';
import { PercolationModel } from './equations.js';
import { type PercolationRegion, percolationRegion } from './settings.js';
import { fitVariant, variantName } from './stages.js';
import { percolationParameters, VARIANTS } from './variants.js';

/** Each variant's AIC above the best one's. */
function compareVariants(variants: readonly StageResult[]): StageResult {
  const values = valuesOf(variants);
  const scores = VARIANTS.map((variant) => values[variantName(variant, 'aic')] ?? NaN);
  const best = Math.min(...scores);
  if (variants.some(({ status }) => status === 'waiting')) return waiting('aic', null, 'all three variants fitted');
  if (Number.isNaN(best)) return notApplicable('aic', null, 'Not all three variants could be fitted.');
  const winner = VARIANTS[scores.indexOf(best)];
  return stageResult('aic', 'fitted', null, {
    restsOn: allOf(...variants.map(({ restsOn }) => restsOn)),
    estimates: VARIANTS.map((variant, i) => exactly(`${variant}DeltaAic`, scores[i] - best)),
    warnings:
      winner === 'percolation'
        ? []
        : [`The ${winner} variant has the lowest AIC: these data do not support percolation.`],
  });
}

function bind(region: PercolationRegion): RegionModel {
  return {
    build: (values, start) => new PercolationModel(percolationParameters(region, 'percolation', values, start)),
    core: () =>
      new PercolationModel({
        ...percolationParameters(region, 'standard', {}, 0),
        schedule: [],
        imports: 0,
        waning: 0,
        wardBeds: Infinity,
        icuBeds: Infinity,
      }),
    isolatedShare: () => 0,
    firstWave(stages, given) {
      const values = valuesOf(stages);
      const window = stages.find(({ stage }) => stage === 'percolation')?.window;
      if (values.startShift === undefined || !window) return undefined;
      const start = given + values.startShift;
      const parameters = percolationParameters(region, 'percolation', values, start);
      const changes = parameters.schedule.map(({ day }) => start + day);
      return {
        model: new PercolationModel(parameters),
        start,
        natural: start,
        end: toDay(window.to),
        changes,
        deathShift: 0,
      };
    },
    isSlow: true,
    stages: [...VARIANTS, 'aic'],
    fitStage(stage, input, checkpoint) {
      const variant = VARIANTS.find((one) => one === stage);
      return variant
        ? fitVariant(region, variant, input, (checkpoint ?? undefined) as Parameters<typeof fitVariant>[3])
        : compareVariants(input.earlier);
    },
  };
}

export const percolation: ModelEntry<typeof percolationRegion> = { schema: percolationRegion, bind };
