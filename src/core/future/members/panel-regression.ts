import type { Forecaster } from './forecaster.js';
import { panelQuantiles } from './panel/prediction.js';

/** A ridge regression of each week ahead, learnt from all the places of a weekly feed. */
export const panelRegression: Forecaster = {
  name: 'panel-regression',
  method: 'statistical',
  predict({ context, flow }) {
    const forecast = context.panelForecast(flow);
    if (!forecast) return { skipped: 'no panel model has been trained on these counts' };
    return (_, last) => panelQuantiles(forecast, forecast.centres, last);
  },
};
