import { lowest, sum } from '../../../base/numbers.js';
import { cumulative } from '../../series/counts.js';
import { runModel } from '../dynamics/run.js';
import { borne } from '../fit/borne.js';
import { type Bounds, fitJointly, jointEstimates } from '../fit/joint.js';
import { restingOn } from '../fit/rests-on.js';
import {
  exactly,
  lacking,
  type StageInput,
  type StageResult,
  stageResult,
  type Values,
  windowOf,
} from '../fit/stage.js';
import { describeResiduals } from '../fit/uncertainty.js';
import { SindromeModel, type SindromeParameters, sensitivityIndices, sindromeR0 } from './equations.js';
import type { SindromeRegion } from './settings.js';

export const SINDROME_STAGE = 'sindrome';
/** The model has one wave, so by default it is fitted to this many days from the first case. */
const WINDOW_DAYS = 180;
const MIN_POINTS = 14;
const MIN_CASES = 20;

/** ρ, γ_I, γ_D and c_D have the bounds of section 4.1. The paper gives none for the rest. */
const RATE_BOUNDS = {
  transmission: [0.01, 3],
  isolationRate: [1e-4, 0.5],
  releaseRate: [1e-4, 0.5],
  leakage: [1e-8, 0.05],
  symptomaticShare: [0.55, 0.6],
  asymptomaticDiagnosis: [1e-3, 0.5],
  symptomaticDiagnosis: [0.01, 1],
  symptomaticRecovery: [1 / 42, 1 / 14],
  diagnosedRecovery: [1 / 42, 1 / 14],
  undiagnosedMortalityRatio: [1.1, 1.7],
} as const;

type Fitted = keyof typeof RATE_BOUNDS | 'population' | 'exposed';

/** The region's parameters, with the fitted values of the same names in their place. */
export function parametersOf(region: SindromeRegion, values: Values): SindromeParameters {
  const given: SindromeParameters = { ...region.parameters, population: region.population };
  for (const name of Object.keys(given) as (keyof SindromeParameters)[]) given[name] = values[name] ?? given[name];
  return given;
}

/** d_D from the data, as section 4.1 has it: deaths per day spent diagnosed, the diagnosed recovering at γ_D. */
function mortalityRate(
  { cases, deaths }: StageInput['counts'],
  from: number,
  to: number,
): (recovery: number) => number {
  const net = new Float64Array(to - from + 1);
  for (const { day, value } of cases) if (day <= to) net[Math.max(day - from, 0)] += value;
  const died = deaths.filter(({ day }) => day <= to);
  for (const { day, value } of died) net[Math.max(day - from, 0)] -= value;
  const total = Math.max(sum(died.map(({ value }) => value)), 0);
  return (recovery) => {
    let diagnosed = 0;
    let personDays = 0;
    for (const change of net) {
      diagnosed = Math.max(diagnosed * Math.exp(-recovery) + change, 0);
      personDays += diagnosed;
    }
    return Math.min(total / Math.max(personDays, 1), 0.5);
  };
}

export function fitSindrome(region: SindromeRegion, { counts, driver, start, asOf }: StageInput): StageResult {
  const wanted = windowOf(region.stages.sindrome, start, start + WINDOW_DAYS);
  const window = { from: Math.max(wanted.from, start), to: Math.min(wanted.to, asOf) };
  const [cases, deaths] = [counts.cases, counts.deaths].map((own) =>
    cumulative(own).filter(({ day }) => day >= window.from && day <= window.to),
  );
  const highest = (points: typeof cases): number => Math.max(...points.map(({ total }) => total), 0);
  if (cases.length < MIN_POINTS || highest(cases) < MIN_CASES) {
    return lacking(
      SINDROME_STAGE,
      wanted,
      asOf,
      `${MIN_POINTS} days of data from the first count and ${MIN_CASES} ${driver}, and has ${cases.length} and ${highest(cases)}`,
    );
  }
  // Each series counts relative to its total, but a handful of deaths is mostly noise.
  const scales = [highest(cases), highest(deaths) + 10 * Math.sqrt(highest(deaths)) + 10];
  const rateAt = mortalityRate(counts, start, window.to);
  const diagnosed = Math.max(cumulative(counts.cases).findLast(({ day }) => day <= start)?.total ?? 0, 0);
  // One object serves every trial, since the model takes its own copy.
  const trial = parametersOf(region, { diagnosed });
  const complete = (values: Record<Fitted, number>): SindromeParameters => {
    trial.diagnosedMortality = rateAt(values.diagnosedRecovery);
    return Object.assign(trial, values);
  };
  const totals = [new Float64Array(window.to - start + 1), new Float64Array(window.to - start + 1)];
  const residuals = (values: Record<Fitted, number>): Float64Array => {
    const model = new SindromeModel(complete(values));
    runModel(model, window.to - start, (day, state) => {
      totals[0][day] = model.cases(state);
      totals[1][day] = model.deaths(state);
    });
    const rows = new Float64Array(cases.length + deaths.length);
    let row = 0;
    [cases, deaths].forEach((points, series) => {
      for (const { day, total } of points) rows[row++] = (totals[series][day - start] - total) / scales[series];
    });
    return rows;
  };

  // Section 4.2: the population lies between the cases so far and the official figure.
  const bounds: Bounds<Fitted> = {
    ...RATE_BOUNDS,
    population: [Math.min(scales[0], region.population / 2), region.population],
    exposed: [1e-4, scales[0]],
  };
  const starts = [0.35, 0.6, 1.2].flatMap((transmission) =>
    [4, 100].map((times) => ({
      ...region.parameters,
      transmission,
      exposed: transmission > 1 ? 0.1 : 3,
      population: times * scales[0],
    })),
  );
  const fits = starts.map((guess) => fitJointly(bounds, guess, residuals, { tolerance: 1e-4, maxIterations: 40 }));
  const best = lowest(fits, (one) => (Number.isFinite(one.sumOfSquares) ? one.sumOfSquares : Infinity));
  if (!Number.isFinite(best.sumOfSquares))
    return stageResult(SINDROME_STAGE, 'failed', window, {
      converged: false,
      warnings: ['The model gave no finite curve.'],
    });
  const fit = best.converged
    ? best
    : fitJointly(bounds, best.values, residuals, { tolerance: 1e-4, maxIterations: 400 });

  const parameters = complete(fit.values);
  const { estimates, warnings, limits } = jointEstimates(bounds, fit);
  const sensitivities = Object.entries(sensitivityIndices(parameters)).map(([name, index]) =>
    exactly(`${name}Sensitivity`, index),
  );
  const result = stageResult(SINDROME_STAGE, 'fitted', window, {
    restsOn: restingOn(wanted.to, driver, 'deaths'),
    estimates: [
      ...estimates,
      exactly('diagnosed', diagnosed),
      exactly('diagnosedMortality', parameters.diagnosedMortality),
      exactly('r0', sindromeR0(parameters)),
      ...sensitivities,
    ],
    converged: fit.converged,
    iterations: best.iterations + (fit === best ? 0 : fit.iterations),
    residuals: describeResiduals(
      fit.residuals.slice(0, cases.length).map((row) => row * scales[0]),
      cases.map(({ total }) => total),
    ),
    warnings,
  });
  return borne(result, limits);
}
