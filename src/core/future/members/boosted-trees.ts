import type { Forecaster } from './forecaster.js';
import { panelQuantiles } from './panel/prediction.js';

/** The panel regression, corrected by gradient-boosted trees that were fitted to its residuals. */
export const boostedTrees: Forecaster = {
  name: 'boosted-trees',
  method: 'statistical',
  predict({ context, flow }) {
    const forecast = context.panelForecast(flow);
    const centres = forecast?.boostedCentres;
    if (!centres) return { skipped: 'the feed has too few places and weeks to grow trees from' };
    return (_, last) => panelQuantiles(forecast, centres, last);
  },
};
