import { exactly, type StageResult, stageResult, type Values, valuesOf, waiting } from '../../fit/stage.js';
import type { ModelEntry, RegionModel } from '../entry.js';
import { PercolationModel } from './equations.js';
import { type PercolationRegion, percolationRegion } from './settings.js';
import { fitVariant, variantName } from './stages.js';
import { percolationParameters, VARIANTS } from './variants.js';

/** Each variant's AIC above the best one's. */
function compareVariants(values: Values): StageResult {
  const scores = VARIANTS.map((variant) => values[variantName(variant, 'aic')] ?? NaN);
  const best = Math.min(...scores);
  if (Number.isNaN(best)) return waiting('aic', null, 'all three variants fitted');
  const winner = VARIANTS[scores.indexOf(best)];
  return stageResult('aic', 'fitted', null, {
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
    isSlow: true,
    stages: [...VARIANTS, 'aic'],
    fitStage(stage, input, checkpoint) {
      const variant = VARIANTS.find((one) => one === stage);
      return variant
        ? fitVariant(region, variant, input, (checkpoint ?? undefined) as Parameters<typeof fitVariant>[3])
        : compareVariants(valuesOf(input.earlier));
    },
  };
}

export const percolation: ModelEntry<typeof percolationRegion> = { schema: percolationRegion, bind };
