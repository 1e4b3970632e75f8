import { doubles } from '../../../base/doubles.js';
import { RungeKutta } from './integrator.js';
import type { Model, Modelled } from './model.js';

/**
 * Runs a model from day 0 to `lastDay`. `visit` sees each day's state after that day's pulses,
 * and may change it or the model's controls before the day is integrated.
 */
export function runModel(
  model: Model,
  lastDay: number,
  visit: (day: number, state: Float64Array) => void,
  state: Float64Array = model.initialState(),
): void {
  const integrator = new RungeKutta(model);
  for (let day = 0; day <= lastDay; day++) {
    model.startDay(day, state);
    visit(day, state);
    if (day < lastDay) integrator.advanceDay(state);
  }
}

/** A running total on each day from 0 to `lastDay`. */
export function runningTotal(model: Model, series: Modelled, lastDay: number): Float64Array {
  const totals = doubles(lastDay + 1);
  runModel(model, lastDay, (day, state) => {
    totals[day] = model[series](state);
  });
  return totals;
}
