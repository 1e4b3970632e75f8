import { expect, it } from 'vitest';
import { packagePath } from '../../../src/base/package.js';
import { TrackedModel } from '../../../src/core/models/dynamics/tracked-model.js';
import { MODELS, modelOf } from '../../../src/core/region/region.js';
import { resolveRegion } from '../../../src/input/regions/resolve.js';
import { gap } from '../../support/files.js';
import { bare } from './support.js';

const city = await resolveRegion(packagePath('examples/percolation/region.yaml'));

// A model that needs more than a name and a population has its example here.
const regions = MODELS.map(({ schema }) => schema.shape.model.value).map((model) =>
  model === city.model ? city : bare(model),
);

it.each(regions)('$model: cases shrink just below R_ef = 1, and grow just above it', (region) => {
  const tracked = new TrackedModel(modelOf(region).core({}));
  const growth = (r) => {
    const { cases } = tracked.run({ day: 0, susceptibleShare: 1, exposed: 0.01 }, 260, () => {
      tracked.model.transmissionScale = r / tracked.r0;
    });
    return Math.log(cases[260] / cases[160]) / 100;
  };
  expect(growth(0.98)).toBeLessThan(0);
  expect(growth(1.02)).toBeGreaterThan(0);
  expect(gap(tracked.rAtGrowth(growth(1.3)), 1.3)).toBeLessThan(0.01);
});
