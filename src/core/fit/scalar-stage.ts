import { toDate } from '../../base/dates.js';
import { clamp, dot, significant } from '../../base/numbers.js';
import { percent } from '../../base/text.js';
import type { Model, Modelled } from '../models/model.js';
import { runningTotal } from '../models/run.js';
import { cumulative } from '../series/counts.js';
import { leastSquares, type Solution } from './least-squares.js';
import { type Influence, type StageInput, type StageResult, stageResult, type Values, type Window } from './stage.js';
import {
  addInfluence,
  dailyVariances,
  dailyWeights,
  describeResiduals,
  INTERVAL_WIDTH,
  type Totals,
  varianceOf,
} from './uncertainty.js';

/** One positive parameter, fitted to a running total over a window with all the others held. */
export interface ScalarStage {
  stage: string;
  parameter: string;
  series: Modelled;
  window: Window;
  bounds: readonly [number, number];
  /** The value of every parameter before this stage, this one's starting guess included. */
  values: Values;
  /** Parameters that could be mistaken for this one. */
  rivals: readonly string[];
  build(values: Values): Model;
}

const POOR_FIT = 0.5;
const TOO_WIDE = 3;
const TOO_ALIKE = 0.95;
const NUDGE = 1e-4;

function totalsOf(input: StageInput, series: Modelled, window: Window): Totals {
  const from = Math.max(window.from, input.start);
  const points = cumulative(input.observations[series]).filter(({ day }) => day >= from && day <= window.to);
  return { days: points.map(({ day }) => day - input.start), totals: points.map(({ total }) => total) };
}

/** Fits a {@link ScalarStage} and judges the result. Observed day t is matched to model day t + shift. */
export class ScalarFit {
  readonly observed: Totals;

  constructor(
    private readonly spec: ScalarStage,
    private readonly input: StageInput,
  ) {
    this.observed = totalsOf(input, spec.series, spec.window);
  }

  private curve(values: Values, shift: number): Float64Array {
    const last = this.observed.days[this.observed.days.length - 1];
    const totals = runningTotal(this.spec.build(values), this.spec.series, Math.max(last + shift, 0));
    if (shift === 0) return totals;
    const shifted = new Float64Array(last + 1);
    for (let day = 0; day <= last; day++) shifted[day] = totals[Math.max(day + shift, 0)];
    return shifted;
  }

  private misfit(values: Values, shift: number): Float64Array {
    const curve = this.curve(values, shift);
    const { days, totals } = this.observed;
    const residuals = new Float64Array(days.length);
    for (let i = 0; i < days.length; i++) residuals[i] = curve[days[i]] - totals[i];
    return residuals;
  }

  /** The solution's one parameter is the logarithm of the value. */
  solve(guess: number, shift = 0): Solution {
    const { parameter, values, bounds } = this.spec;
    return leastSquares({
      residuals: ([log]) => this.misfit({ ...values, [parameter]: Math.exp(log) }, shift),
      start: [Math.log(clamp(guess, ...bounds))],
      lower: [Math.log(bounds[0])],
      upper: [Math.log(bounds[1])],
    });
  }

  report(solution: Solution, shift = 0): StageResult {
    const { stage, parameter, window, bounds } = this.spec;
    if (!Number.isFinite(solution.sumOfSquares)) {
      return stageResult(stage, 'failed', window, { converged: false, warnings: ['The model gave no finite curve.'] });
    }
    const value = Math.exp(solution.parameters[0]);
    const values = { ...this.spec.values, [parameter]: value };
    const slopesOf = (name: string): Float64Array =>
      this.misfit({ ...values, [name]: (values[name] ?? 0) * (1 - NUDGE) }, shift).map(
        (residual, i) => (solution.residuals[i] - residual) / NUDGE,
      );
    const slopes = slopesOf(parameter);
    const { influence, error } = this.propagate(values, shift, slopes, slopesOf);
    const lower = clamp(value * Math.exp(-INTERVAL_WIDTH * error), ...bounds);
    const upper = clamp(value * Math.exp(INTERVAL_WIDTH * error), ...bounds);
    const residuals = describeResiduals(solution.residuals, this.observed.totals);
    const provisional = this.input.asOf < window.to;

    const warnings: string[] = [];
    if (provisional)
      warnings.push(`The window runs to ${toDate(window.to)}, past the data, so ${parameter} will still move.`);
    if (!solution.converged) warnings.push(`The fit did not converge in ${solution.iterations} iterations.`);
    if (bounds.some((bound) => Math.abs(value / bound - 1) < 1e-3)) {
      warnings.push(`${parameter} sits on its bound of ${significant(value, 3)}: the data ask for a value beyond it.`);
    }
    if (Math.exp(2 * INTERVAL_WIDTH * error) > TOO_WIDE) {
      warnings.push(
        `${parameter} is barely identifiable: these data allow ${significant(lower, 2)} to ${significant(upper, 2)}.`,
      );
    }
    for (const rival of this.spec.rivals) {
      const other = slopesOf(rival);
      if (dot(slopes, other) ** 2 > TOO_ALIKE * dot(slopes, slopes) * dot(other, other)) {
        warnings.push(
          `Cases barely separate ${parameter} from ${rival}: it is identifiable only with ${rival} held at ${significant(values[rival] ?? 0, 3)}.`,
        );
      }
    }
    if (residuals.relative > POOR_FIT) {
      warnings.push(
        `The model misses the data by ${percent(residuals.relative)} on average: check "start" and this window.`,
      );
    }
    return stageResult(stage, provisional ? 'provisional' : 'fitted', window, {
      estimates: [{ parameter, value, lower, upper }],
      converged: solution.converged,
      iterations: solution.iterations,
      residuals,
      warnings,
      influence,
    });
  }

  /** The standard error of the log value, from this window's noise and, linearly, from every earlier stage's. */
  private propagate(
    values: Values,
    shift: number,
    slopes: Float64Array,
    slopesOf: (name: string) => Float64Array,
  ): { influence: Influence; error: number } {
    const { series, window, build } = this.spec;
    const { input } = this;
    if (!(dot(slopes, slopes) > 1e-12)) return { influence: { cases: [], index: 0 }, error: Infinity };
    const own = dailyWeights(this.observed.days, slopes);
    let influence: Influence = { cases: series === 'cases' ? own : [], index: 0 };
    for (const earlier of input.earlier) {
      if (!earlier.influence) continue;
      const response = -dot(slopes, slopesOf(earlier.estimates[0].parameter)) / dot(slopes, slopes);
      influence = addInfluence(influence, earlier.influence, response);
    }
    const since = { from: input.start, to: window.to };
    const lastCaseDay = Math.max(influence.cases.length - 1, 0);
    const cases = totalsOf(input, 'cases', { ...since, to: input.start + lastCaseDay });
    let variance =
      influence.index ** 2 +
      varianceOf(influence.cases, dailyVariances(runningTotal(build(values), 'cases', lastCaseDay), cases));
    if (series === 'deaths')
      variance += varianceOf(own, dailyVariances(this.curve(values, shift), totalsOf(input, series, since)));
    return { influence, error: Math.sqrt(variance) };
  }
}
