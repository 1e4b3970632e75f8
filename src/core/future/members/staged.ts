import type { Forecaster } from './forecaster.js';
import { aboutCurve } from './pretrained.js';

/** The papers' staged fit with its last phase held, so that nobody reacts. */
export const staged: Forecaster = {
  name: 'staged',
  method: 'model',
  predict(task) {
    const [{ context, flow }, curve] = [task, task.stagedCurve?.()];
    if (!curve) return { skipped: 'there is no staged curve yet' };
    const values = flow === curve.series ? curve.cases : flow === 'deaths' ? curve.deaths : [];
    if (typeof values[context.lastDay - curve.firstDay] !== 'number')
      return { skipped: `the staged curve does not give these ${flow}` };
    return aboutCurve(task, (day) => values[day - curve.firstDay] ?? 0);
  },
};
