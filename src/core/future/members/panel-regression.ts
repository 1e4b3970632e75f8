import type { Forecaster } from './forecaster.js';
import { panelMedian } from './panel/prediction.js';
import { aboutMedian } from './pretrained.js';

/** A ridge regression of each week ahead, learnt from all the places of a weekly feed. */
export const panelRegression: Forecaster = {
  name: 'panel-regression',
  method: 'statistical',
  predict(task) {
    const forecast = task.context.panelForecast(task.flow);
    if (!forecast) return { skipped: 'no panel model has been trained on these counts' };
    return aboutMedian(task, (_, last) => panelMedian(forecast, forecast.centres, last));
  },
};
