import { toDay } from '../../../base/dates.js';
import type { ModelEntry, RegionModel } from '../fit/region-model.js';
import { valuesOf } from '../fit/stage.js';
import { SindromeModel } from './equations.js';
import { type SindromeRegion, sindromeRegion } from './settings.js';
import { fitSindrome, parametersOf, SINDROME_STAGE } from './stage.js';

function bind(region: SindromeRegion): RegionModel {
  return {
    build: (values) => new SindromeModel(parametersOf(region, values)),
    // The fit barely identifies the rates of diagnosis, so tracking keeps the region's own.
    core: () =>
      new SindromeModel({
        ...parametersOf(region, {}),
        isolationRate: 0,
        releaseRate: 0,
        leakage: 0,
        exposed: 0,
        diagnosed: 0,
      }),
    isolatedShare: () => 0,
    firstWave: ([result], start) =>
      result?.window && result.estimates.length
        ? {
            model: new SindromeModel(parametersOf(region, valuesOf([result]))),
            start,
            natural: start,
            end: toDay(result.window.to),
            changes: [],
            deathShift: 0,
          }
        : undefined,
    stages: [SINDROME_STAGE],
    fitStage: (_, input) => fitSindrome(region, input),
  };
}

export const sindrome: ModelEntry<typeof sindromeRegion> = { schema: sindromeRegion, bind };
