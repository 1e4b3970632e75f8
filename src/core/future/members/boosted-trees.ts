import type { Forecaster } from './forecaster.js';
import { panelMedian } from './panel/prediction.js';
import { aboutMedian } from './pretrained.js';

/** The panel regression, corrected by gradient-boosted trees that were fitted to its residuals. */
export const boostedTrees: Forecaster = {
  name: 'boosted-trees',
  method: 'statistical',
  predict(task) {
    const forecast = task.context.panelForecast(task.flow);
    const centres = forecast?.boostedCentres;
    if (!centres) return { skipped: 'the feed has too few places and weeks to grow trees from' };
    return aboutMedian(task, (_, last) => panelMedian(forecast, centres, last));
  },
};
