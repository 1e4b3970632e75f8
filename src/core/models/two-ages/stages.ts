import { type Day, toDate, toDay } from '../../../base/dates.js';
import { observeIsolation } from '../../fit/isolation-stage.js';
import { fitMortality } from '../../fit/mortality-stage.js';
import { ScalarFit, type ScalarStage } from '../../fit/scalar-stage.js';
import {
  exactly,
  type StageInput,
  type StageResult,
  stageResult,
  type Values,
  valuesOf,
  type Window,
  waiting,
  windowOf,
} from '../../fit/stage.js';
import type { RegionModel } from '../entry.js';
import type { Model } from '../model.js';
import { contactSteps, givenValues, isolatedShare, naturalMortality, type Span, stepName } from './parameters.js';
import type { TwoAgeRegion } from './settings.js';

type Build = (values: Values, span: Span) => Model;

/** Days from infection to a counted case, about: an intervention shows no sooner. */
const DELAY = 10;
const MIN_POINTS = 5;
const MIN_CASES = 10;
const BOUNDS = { beta: [0.01, 3], k: [0.001, 0.99], epsilon: [0.01, 5], omega: [1, 100], alpha: [1e-6, 1] } as const;

interface CaseStage {
  stage: string;
  symbol: 'beta' | 'k' | 'epsilon' | 'omega';
  /** The day its intervention begins. */
  begins: Day;
  window: Window;
}

/** The stages that fit cases, in order. A default window ends when the next intervention begins to show. */
function caseStages(region: TwoAgeRegion, start: Day): CaseStage[] {
  const { stages, isolation, protection, releases } = region;
  const steps = { epsilon: protection, omega: contactSteps(region) };
  const changes = [
    ...(isolation ? [isolation] : []),
    ...releases,
    ...('isolationRates' in region ? region.isolationRates : []),
    ...steps.epsilon,
    ...steps.omega,
  ].map((step) => toDay(step.date));
  const end = (begins: Day, days: number): Day =>
    Math.min(begins + days, ...changes.filter((day) => day > begins).map((day) => day + DELAY));

  const all: CaseStage[] = [
    {
      stage: 'beta',
      symbol: 'beta',
      begins: start,
      window: windowOf(stages.beta, start, end(start, changes.length ? 60 : 28)),
    },
  ];
  if (isolation) {
    const begins = toDay(isolation.date);
    all.push({ stage: 'k', symbol: 'k', begins, window: windowOf(stages.k, begins, end(begins, 35)) });
  }
  for (const symbol of ['epsilon', 'omega'] as const) {
    steps[symbol].forEach((step, i) => {
      const begins = toDay(step.date);
      all.push({
        stage: stepName(symbol, i),
        symbol,
        begins,
        window: windowOf(stages[symbol]?.[i], begins, end(begins, 35)),
      });
    });
  }
  return all;
}

function withR0(result: StageResult, build: Build, input: StageInput): StageResult {
  const [beta] = result.estimates;
  if (!beta) return result;
  const model = build({ beta: beta.value }, { start: input.start, until: -Infinity });
  const state = new Float64Array(model.size);
  const initial = model.initialState();
  for (const { susceptible } of model.ageClasses) state[susceptible] = initial[susceptible];
  const scale = (value: number | null): number | null => value && (value * model.rEffective(state)) / beta.value;
  return {
    ...result,
    estimates: [
      beta,
      { parameter: 'r0', value: model.rEffective(state), lower: scale(beta.lower), upper: scale(beta.upper) },
    ],
  };
}

function fitCases(
  region: TwoAgeRegion,
  build: Build,
  { stage, symbol, begins, window }: CaseStage,
  input: StageInput,
): StageResult {
  const values = { ...givenValues(region), ...valuesOf(input.earlier) };
  if (region.stages.fixed.includes(symbol))
    return stageResult(stage, 'fixed', null, { estimates: [exactly(stage, values[stage] ?? 0)] });
  if (symbol === 'k') {
    const observed = observeIsolation(windowOf(region.stages.isolationIndex, begins, begins + 40), input);
    if (observed) return observed;
  }
  const kFromCases = input.earlier.some(
    (one) => one.stage === 'k' && one.status !== 'observed' && one.status !== 'fixed',
  );
  const lastEpsilon = region.protection.findLastIndex((step) => toDay(step.date) <= begins);
  const rivals = {
    beta: [],
    k: [],
    epsilon: kFromCases ? ['k'] : [],
    omega: lastEpsilon < 0 ? [] : [stepName('epsilon', lastEpsilon)],
  }[symbol];
  const span = { start: input.start, until: symbol === 'beta' ? -Infinity : begins };
  const spec: ScalarStage = {
    stage,
    parameter: stage,
    series: 'cases',
    window,
    bounds: BOUNDS[symbol],
    values,
    rivals,
    build: (tried) => build(tried, span),
  };
  const fit = new ScalarFit(spec, input);
  const { days, totals } = fit.observed;
  const shows = Math.min(begins + DELAY, window.to);
  if (
    days.length < MIN_POINTS ||
    input.start + days[days.length - 1] < shows ||
    totals[totals.length - 1] < MIN_CASES
  ) {
    return waiting(
      stage,
      window,
      `${MIN_POINTS} days of data in its window, reaching ${toDate(shows)} and ${MIN_CASES} cases`,
    );
  }
  const result = fit.report(fit.solve(values[stage] ?? 0));
  if (symbol === 'k' && region.isolationFeed)
    result.warnings.push('The isolation feed has too few days in its window, so k comes from the cases.');
  return result;
}

function fitDeaths(region: TwoAgeRegion, build: Build, input: StageInput): StageResult {
  const { stages, parameters: p } = region;
  const values = { ...givenValues(region), ...valuesOf(input.earlier) };
  if (stages.targetFatality !== undefined || stages.fixed.includes('alpha')) {
    // Of those who leave D2, the share α / (α + γ2 + θ + μ) die of the disease.
    const otherExits = p.severeRecovery[1] + p.treatment[1] + naturalMortality(region);
    const alpha = stages.targetFatality
      ? (otherExits * stages.targetFatality) / (1 - stages.targetFatality)
      : p.elderMortality;
    return stageResult('alpha', 'fixed', null, {
      estimates: [exactly('alphaElder', alpha), exactly('delta', stages.delta ?? 0)],
    });
  }
  const lastCaseDay = Math.max(...caseStages(region, input.start).map(({ window }) => window.to));
  const window = windowOf(stages.alpha, input.start, lastCaseDay + DELAY);
  const span = { start: input.start, until: Infinity };
  return fitMortality(
    {
      stage: 'alpha',
      parameter: 'alphaElder',
      series: 'deaths',
      window,
      bounds: BOUNDS.alpha,
      values,
      rivals: [],
      build: (tried) => build(tried, span),
    },
    input,
    stages.delta,
  );
}

/** The papers' staged fit: each stage holds the earlier ones fixed, with the later interventions off. */
export function twoAgeModel(region: TwoAgeRegion, build: Build): RegionModel {
  return {
    build: (values, start) => build(values, { start, until: Infinity }),
    core: () => build({}, { start: 0, until: -Infinity }),
    isolatedShare: (values, day) => isolatedShare(region, values, day),
    stages: [...caseStages(region, 0).map(({ stage }) => stage), 'alpha'],
    fitStage(stage: string, input: StageInput): StageResult {
      const spec = caseStages(region, input.start).find((one) => one.stage === stage);
      if (!spec) return fitDeaths(region, build, input);
      const result = fitCases(region, build, spec, input);
      return stage === 'beta' ? withR0(result, build, input) : result;
    },
  };
}
