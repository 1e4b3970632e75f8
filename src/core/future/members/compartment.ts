import { expectedDeaths } from './compartment/mortality.js';
import { forecastProjection } from './compartment/projection.js';
import type { Forecaster } from './forecaster.js';
import { aboutCurve } from './pretrained.js';

/** The compartment model as tracked through the last twelve weeks, and run on with a reproduction number that returns to 1. */
export const compartment: Forecaster = {
  name: 'compartment',
  method: 'model',
  predict(task) {
    const fit = task.trackedFit;
    if ('skipped' in fit) return fit;
    return 'mortality' in fit
      ? aboutCurve(task, expectedDeaths(fit.mortality, fit.severe, fit.most))
      : aboutCurve(task, forecastProjection(task.context, fit.windowFit).incidence);
  },
};
