import { doubles } from '../../../base/doubles.js';
import { clamp, dot, significant, sum } from '../../../base/numbers.js';
import { cumulative } from '../../series/counts.js';
import type { Model, Modelled } from '../dynamics/model.js';
import { runningTotal } from '../dynamics/run.js';
import { allWithheld, borne, onBound } from './borne.js';
import { isOnBound, leastSquares, type Solution } from './least-squares.js';
import {
  type Estimate,
  type Influence,
  type Residuals,
  type StageInput,
  type StageResult,
  stageResult,
  type Values,
  type Window,
} from './stage.js';
import {
  addInfluence,
  covarianceOf,
  dailyVariances,
  dailyWeights,
  describeResiduals,
  intervalWidth,
  type Totals,
  varianceOf,
} from './uncertainty.js';

export interface Free {
  name: string;
  bounds: readonly [number, number];
  /** Those of its bounds that stand for an end of its meaning, as 0.99 does for a share. A value there is a possible one. */
  ends?: readonly number[];
}

/** Positive parameters, fitted to a running total over a window with all the others held. */
export interface TotalsStage {
  stage: string;
  /** The first is the one that the stage is for. */
  free: readonly [Free, ...Free[]];
  series: Modelled;
  window: Window;
  /** The value of every parameter before this stage, this one's starting guesses included. */
  values: Values;
  /** Parameters that could be mistaken for the first. */
  rivals: readonly string[];
  /** The least standard error of the first one's logarithm, where its dates are themselves uncertain. */
  leastError?: number;
  build(values: Values): Model;
}

/** A stage's result, with the standard error of its shift in days if that was free. */
export type TotalsResult = StageResult & { shiftError?: number };

const TOO_WIDE = 3;
const TOO_ALIKE = 0.95;
const NUDGE = 1e-4;

function totalsOf(input: StageInput, series: Modelled, window: Window): Totals {
  const from = Math.max(window.from, input.start);
  const points = cumulative(input.counts[series]).filter(({ day }) => day >= from && day <= window.to);
  return { days: points.map(({ day }) => day - input.start), totals: points.map(({ total }) => total) };
}

/** Fits a {@link TotalsStage} and judges the result. Observed day t is matched to model day t + shift. */
export class TotalsFit {
  readonly observed: Totals;

  constructor(
    private readonly spec: TotalsStage,
    private readonly input: StageInput,
  ) {
    this.observed = totalsOf(input, spec.series, spec.window);
  }

  private curve(values: Values, shift: number): Float64Array {
    const last = this.observed.days[this.observed.days.length - 1];
    const totals = runningTotal(this.spec.build(values), this.spec.series, Math.max(last + shift, 0));
    if (shift === 0) return totals;
    const shifted = doubles(last + 1);
    for (let day = 0; day <= last; day++) shifted[day] = totals[Math.max(day + shift, 0)];
    return shifted;
  }

  private residuals(values: Values, shift: number): Float64Array {
    const curve = this.curve(values, shift);
    const { days, totals } = this.observed;
    const residuals = doubles(days.length);
    for (let i = 0; i < days.length; i++) residuals[i] = curve[days[i]] - totals[i];
    return residuals;
  }

  private valuesAt(logs: readonly number[]): Values {
    const values = { ...this.spec.values };
    for (const [i, { name }] of this.spec.free.entries()) values[name] = Math.exp(logs[i]);
    return values;
  }

  /** The solution's parameters are logarithms. `guess` replaces the first one's starting value. */
  solve(shift = 0, guess?: number, tolerance?: number): Solution {
    const { free, values } = this.spec;
    return leastSquares({
      residuals: (logs) => this.residuals(this.valuesAt(logs), shift),
      start: free.map(({ name, bounds }, i) =>
        Math.log(clamp((i ? undefined : guess) ?? values[name] ?? 0, ...bounds)),
      ),
      lower: free.map(({ bounds }) => Math.log(bounds[0])),
      upper: free.map(({ bounds }) => Math.log(bounds[1])),
      tolerance,
    });
  }

  report(solution: Solution, shift = 0, isShiftFree = false): TotalsResult {
    const { stage, free, window, leastError = 0 } = this.spec;
    if (!Number.isFinite(solution.sumOfSquares))
      return stageResult(stage, 'failed', window, { converged: false, warnings: ['The model gave no finite curve.'] });
    const values = this.valuesAt(solution.parameters);
    const slopesOf = (name: string): Float64Array =>
      this.residuals({ ...values, [name]: (values[name] ?? 0) * (1 - NUDGE) }, shift).map(
        (residual, i) => (solution.residuals[i] - residual) / NUDGE,
      );
    const slopes = free.map(({ name }) => slopesOf(name));
    if (isShiftFree)
      slopes.push(this.residuals(values, shift + 1).map((residual, i) => residual - solution.residuals[i]));
    const { errors, caseVariances } = this.propagate(values, shift, slopes, slopesOf);
    errors[0].error = Math.max(errors[0].error, leastError);
    const estimates = free.map(({ name, bounds }, i) => {
      const [value, reach] = [values[name] ?? 0, Math.exp(intervalWidth(this.observed.days.length) * errors[i].error)];
      return { parameter: name, value, lower: clamp(value / reach, ...bounds), upper: clamp(value * reach, ...bounds) };
    });
    const residuals = describeResiduals(solution.residuals, this.observed.totals);
    const alike = this.spec.rivals.filter((rival) => {
      const other = slopesOf(rival);
      return dot(slopes[0], other) ** 2 > TOO_ALIKE * dot(slopes[0], slopes[0]) * dot(other, other);
    });
    const result = stageResult(stage, 'fitted', window, {
      estimates,
      converged: solution.converged,
      iterations: solution.iterations,
      residuals,
      warnings: this.warningsOf(estimates[0], errors[0].error, alike, residuals),
      influences: Object.fromEntries(free.map(({ name }, i) => [name, errors[i].influence])),
      caseVariances,
    });
    const pressed = free.find(({ name, bounds, ends = [] }) =>
      isOnBound(
        values[name] ?? 0,
        bounds.filter((bound) => !ends.includes(bound)),
      ),
    );
    // These are fitted together, so none stands without the others.
    const judged = pressed ? allWithheld(result, onBound(pressed.name).cause) : borne(result);
    return isShiftFree ? { ...judged, shiftError: errors[free.length].error } : judged;
  }

  private warningsOf(
    { parameter, value, lower, upper }: Estimate,
    error: number,
    alike: readonly string[],
    residuals: Residuals,
  ): string[] {
    const { free, values } = this.spec;
    const warnings: string[] = [];
    if (isOnBound(value, free[0].bounds))
      warnings.push(`${parameter} sits on its bound of ${significant(value, 3)}, which is as far as it can go.`);
    if (Math.exp(2 * intervalWidth(residuals.points) * error) > TOO_WIDE)
      warnings.push(
        `${parameter} is barely identifiable: these data allow ${significant(lower ?? 0, 2)} to ${significant(upper ?? 0, 2)}.`,
      );
    for (const rival of alike)
      warnings.push(
        `The ${this.input.driver} barely separate ${parameter} from ${rival}: it is identifiable only with ${rival} held at ${significant(values[rival] ?? 0, 3)}.`,
      );
    return warnings;
  }

  /** The standard error of each parameter, from this window's noise and, linearly, from every earlier stage's. */
  private propagate(
    values: Values,
    shift: number,
    slopes: readonly Float64Array[],
    slopesOf: (name: string) => Float64Array,
  ): { errors: { influence: Influence; error: number }[]; caseVariances: number[] } {
    const { series, window, build } = this.spec;
    const { input } = this;
    const earlier = input.earlier.flatMap(({ influences = {} }) =>
      Object.entries(influences).map(([name, influence]) => ({ influence, slopes: slopesOf(name) })),
    );
    const since = { from: input.start, to: window.to };
    const lastCaseDay = Math.max(
      series === 'cases' ? (this.observed.days.at(-1) ?? 0) : 0,
      ...earlier.map(({ influence }) => influence.cases.length - 1),
    );
    // A day's noise is judged once, by the first stage that sees it: later ones would count that stage's error as noise.
    const judged = input.earlier.flatMap(({ caseVariances = [] }) => caseVariances);
    const caseVariances = [
      ...dailyVariances(
        runningTotal(build(values), 'cases', lastCaseDay),
        totalsOf(input, 'cases', { ...since, to: input.start + lastCaseDay }),
      ).subarray(judged.length),
    ];
    const ofCases = [...judged, ...caseVariances];
    const ofDeaths =
      series === 'deaths' ? dailyVariances(this.curve(values, shift), totalsOf(input, series, since)) : undefined;
    const errors = covarianceOf(slopes).map((row, i) => {
      if (!(dot(slopes[i], slopes[i]) > 1e-12)) return { influence: { cases: [], index: 0 }, error: Infinity };
      const perTotal = slopes[0].map((_, point) => sum(row.map((weight, j) => weight * slopes[j][point])));
      const own = dailyWeights(this.observed.days, perTotal);
      const influence = earlier.reduce((so, one) => addInfluence(so, one.influence, -dot(perTotal, one.slopes)), {
        cases: ofDeaths ? [] : own,
        index: 0,
      });
      const variance =
        influence.index ** 2 + varianceOf(influence.cases, ofCases) + (ofDeaths ? varianceOf(own, ofDeaths) : 0);
      return { influence, error: Math.sqrt(variance) };
    });
    return { errors, caseVariances };
  }
}
