import { type Day, toDate, toDay } from '../../../base/dates.js';
import type { Driver } from '../../series/names.js';
import { allWithheld, borne } from '../fit/borne.js';
import { observeIsolation } from '../fit/isolation-stage.js';
import { isOnBound } from '../fit/least-squares.js';
import { fitMortality, LARGEST_SHIFT } from '../fit/mortality-stage.js';
import type { FirstWave, RegionModel } from '../fit/region-model.js';
import { allOf, restingOn } from '../fit/rests-on.js';
import {
  assumed,
  exactly,
  lacking,
  notApplicable,
  type RestsOn,
  type StageInput,
  type StageResult,
  stageResult,
  type Values,
  valuesOf,
  type Window,
  waiting,
  windowOf,
} from '../fit/stage.js';
import { TotalsFit } from '../fit/totals-stage.js';
import { type Build, changesOf, indexWindow, withDates } from './dates.js';
import { fromStart, type NoWave, type Outline, outlineOf } from './first-wave.js';
import { givenValues, isolatedShare, naturalMortality, stepName } from './parameters.js';
import type { TwoAgeRegion } from './settings.js';
import { type CaseStage, caseStages, stageNames } from './windows.js';

/** Days from infection to a counted case, about: an intervention shows no sooner. */
const DELAY = 10;
const MIN_POINTS = 5;
const MIN_CASES = 10;

const BOUNDS = {
  beta: [0.01, 3],
  seed: [1e-6, 1e6],
  k: [0.001, 0.99],
  epsilon: [0.01, 5],
  omega: [1, 100],
  alpha: [1e-6, 1],
} as const;

/** The bounds that stand for nobody or everybody, and for no transmission or no deaths. The others only limit the search. */
const ENDS = {
  beta: [],
  k: BOUNDS.k,
  epsilon: [BOUNDS.epsilon[0]],
  omega: BOUNDS.omega,
  alpha: [BOUNDS.alpha[0]],
} as const;

/** Marks a result whose window begins on a day that was found. */
function foundOn(day: Day | undefined, result: StageResult): StageResult {
  return day !== undefined && result.window?.from === toDate(day) ? { ...result, found: true } : result;
}

/** The papers' staged fit of a first wave: each stage holds the earlier ones fixed, with the later interventions off. */
class Stages<R extends TwoAgeRegion> {
  /** With the dates that were found. */
  private readonly region: R;
  private readonly ofCases: CaseStage[];

  constructor(
    private readonly given: R,
    private readonly build: Build<R>,
    private readonly outline: Outline,
    /** What the model's cases are fitted to. */
    private readonly driver: Driver = 'cases',
  ) {
    this.region = withDates(given, outline);
    this.ofCases = caseStages(this.region, outline.tookOff, outline.searchedTo);
  }

  private valuesAfter(earlier: readonly StageResult[]): Values {
    const { guesses, reportsPerCase, fitsSeed } = this.outline;
    const free = Object.entries(guesses).filter(([name]) => (name === 'seed' ? fitsSeed : !this.isFixed(name)));
    return {
      ...givenValues(this.region),
      seed: this.region.parameters.seed,
      ...Object.fromEntries(free),
      ...valuesOf(earlier),
      reportsPerCase,
    };
  }

  private isFixed(symbol: string): boolean {
    return this.region.stages.fixed.some((one) => one === symbol);
  }

  private get end(): Day {
    return Math.max(...this.ofCases.map(({ window }) => window.to));
  }

  private get deathWindow(): Window {
    return windowOf(this.region.stages.alpha, this.outline.tookOff, this.end + DELAY);
  }

  /** The earlier stages whose interventions act on one. */
  private actingOn(name: string, earlier: readonly StageResult[]): StageResult[] {
    const actsBy = this.ofCases.find(({ stage }) => stage === name)?.begins ?? this.deathWindow.to + LARGEST_SHIFT;
    return earlier.filter((one) => this.ofCases.some(({ stage, begins }) => stage === one.stage && begins <= actsBy));
  }

  /** A stage rests on the dates, on its own window, and on each earlier stage that acts on it. */
  private restsOn(result: StageResult, earlier: readonly StageResult[]): RestsOn {
    const { outline, ofCases, deathWindow } = this;
    const spec = ofCases.find(({ stage }) => stage === result.stage);
    return allOf(
      outline.restsOn,
      ...this.actingOn(result.stage, earlier).map(({ restsOn }) => restsOn),
      spec && result.status !== 'observed' ? restingOn(spec.window.to, this.driver) : {},
      spec?.symbol === 'k' ? restingOn(indexWindow(this.region, spec.begins).to, 'isolation') : {},
      result.stage === 'alpha' ? restingOn(deathWindow.to, 'deaths') : {},
    );
  }

  fit(stage: string, input: StageInput): StageResult {
    const own = this.estimate(stage, input);
    const failed = this.actingOn(stage, input.earlier).find(({ status }) => status === 'failed');
    const result =
      failed && own.converged !== null
        ? allWithheld(own, `it rests on the stage ${failed.stage}, which has none`)
        : own;
    return result.status === 'fixed' ? result : { ...result, restsOn: this.restsOn(result, input.earlier) };
  }

  private estimate(stage: string, input: StageInput): StageResult {
    const own = fromStart(input, this.outline.start);
    if (stage === 'alpha') return foundOn(this.given.start ? undefined : this.outline.tookOff, this.fitDeaths(own));
    const spec = this.ofCases.find((one) => one.stage === stage);
    if (!spec) return this.notFound(stage, input.asOf);
    const result = this.fitCases(spec, own);
    const isFound = {
      beta: !this.given.start,
      k: this.outline.pulse !== undefined,
      epsilon: this.outline.step !== undefined && !this.outline.isRoutine,
    }[stage];
    if (stage === 'epsilon' && this.outline.isRoutine && result.estimates.length)
      result.warnings.push(
        `The ${this.driver} show no second change in transmission, so ε is measured from a routine day after the pulse.`,
      );
    const marked = foundOn(isFound ? spec.begins : undefined, result);
    return stage === 'beta' ? this.withR0(marked) : marked;
  }

  wave(stages: readonly StageResult[]): FirstWave | undefined {
    const fitted = valuesOf(stages);
    if (fitted.beta === undefined) return undefined;
    // An intervention whose stage has no value, or only its bound, is left off, and with it all that follow.
    const unfitted = this.ofCases.find(({ stage, symbol }) => {
      const value = fitted[stage];
      const isFree = symbol !== 'beta' && stages.some((one) => one.stage === stage && one.converged !== null);
      return value === undefined || (isFree && isOnBound(value, BOUNDS[symbol]));
    });
    const { start, tookOff } = this.outline;
    const values = this.valuesAfter(stages);
    const until = unfitted ? unfitted.begins - 1 : Infinity;
    return {
      model: this.build(this.region, values, { start, until }),
      start,
      natural: tookOff,
      end: unfitted?.begins ?? this.end,
      changes: changesOf(this.region).filter((day) => day <= until),
      deathShift: fitted.alphaElder === undefined ? undefined : fitted.delta,
      reportingRatio: this.outline.reportingRatio,
      protectionOn: (day) =>
        this.ofCases.findLast(({ symbol, begins }) => symbol === 'epsilon' && begins <= day)?.stage ?? null,
      isolatedShare: (day) => (fitted.k === undefined ? 0 : isolatedShare(this.region, values, day)),
    };
  }

  private notFound(stage: string, asOf: Day): StageResult {
    const what = stage === 'k' ? 'a fall in transmission' : 'a second change in transmission';
    const { searchedTo } = this.outline;
    return asOf < searchedTo
      ? waiting(stage, null, `${what} to show in the ${this.driver}`)
      : notApplicable(stage, null, `The ${this.driver} show no sign of ${what} up to ${toDate(searchedTo)}.`);
  }

  private withR0(result: StageResult): StageResult {
    const [beta, ...others] = result.estimates;
    if (!beta) return result;
    const model = this.build(this.region, { beta: beta.value }, { start: 0, until: -Infinity });
    const state = new Float64Array(model.size);
    const initial = model.initialState();
    for (const { susceptible } of model.ageClasses) state[susceptible] = initial[susceptible];
    const scale = (value: number | null): number | null => value && (value * model.rEffective(state)) / beta.value;
    const r0 = { parameter: 'r0', value: model.rEffective(state), lower: scale(beta.lower), upper: scale(beta.upper) };
    const ratio = this.outline.fitsSeed ? [assumed('stagedReportingRatio', this.outline.reportingRatio)] : [];
    return borne({ ...result, estimates: [beta, r0, ...others, ...ratio] });
  }

  private rivalsOf({ symbol, begins }: CaseStage, earlier: readonly StageResult[]): string[] {
    if (symbol === 'epsilon')
      return earlier.some(({ stage, converged }) => stage === 'k' && converged !== null) ? ['k'] : [];
    const lastEpsilon = this.region.protection.findLastIndex((step) => toDay(step.date) <= begins);
    return symbol === 'omega' && lastEpsilon >= 0 ? [stepName('epsilon', lastEpsilon)] : [];
  }

  private fitCases(spec: CaseStage, input: StageInput): StageResult {
    const { region, outline } = this;
    const { stage, symbol, begins, window } = spec;
    const values = this.valuesAfter(input.earlier);
    const seed = symbol === 'beta' && outline.fitsSeed ? [{ name: 'seed', bounds: BOUNDS.seed }] : [];
    const [main, ...others] = [
      ...(this.isFixed(symbol) ? [] : [{ name: stage, bounds: BOUNDS[symbol], ends: ENDS[symbol] }]),
      ...seed,
    ];
    const fixed = stageResult(stage, 'fixed', null, { estimates: [exactly(stage, values[stage] ?? 0)] });
    if (!main) return fixed;
    const observed = symbol === 'k' && observeIsolation(indexWindow(region, begins), input);
    if (observed) return observed;

    const span = { start: input.start, until: symbol === 'beta' ? -Infinity : begins };
    const fit = new TotalsFit(
      {
        stage,
        free: [main, ...others],
        series: 'cases',
        window,
        values,
        rivals: this.rivalsOf(spec, input.earlier),
        leastError: outline.errors[main.name],
        build: (tried) => this.build(region, tried, span),
      },
      input,
    );
    const { days, totals } = fit.observed;
    const shows = Math.min(begins + DELAY, window.to);
    // A weekly feed has few points, however well they cover the window.
    const points = Math.min(MIN_POINTS, Math.max(Math.floor((window.to - window.from) / 7), 1 + others.length));
    if (
      days.length < points ||
      input.start + days[days.length - 1] < shows - (input.asOf < window.to ? 0 : 6) ||
      totals[totals.length - 1] < MIN_CASES
    )
      return main.name === stage
        ? lacking(
            stage,
            window,
            input.asOf,
            `${points} days of data in its window, reaching ${toDate(shows)} and ${MIN_CASES} ${this.driver}`,
          )
        : fixed;
    const result = fit.report(fit.solve());
    if (symbol === 'k' && region.isolationFeed)
      result.warnings.push(`The isolation feed has too few days in its window, so k comes from the ${this.driver}.`);
    return main.name === stage || result.status === 'failed'
      ? result
      : { ...result, estimates: [{ ...fixed.estimates[0], assumed: true }, ...result.estimates] };
  }

  private fitDeaths(input: StageInput): StageResult {
    const values = this.valuesAfter(input.earlier);
    const span = { start: input.start, until: Infinity };
    const free = [{ name: 'alphaElder', bounds: BOUNDS.alpha, ends: ENDS.alpha }] as const;
    return fitMortality(
      {
        stage: 'alpha',
        free,
        series: 'deaths',
        window: this.deathWindow,
        values,
        rivals: [],
        build: (tried) => this.build(this.region, tried, span),
      },
      input,
      this.region.stages.delta,
    );
  }
}

/** α where the region's settings give it, which needs no first wave. */
function givenMortality(region: TwoAgeRegion): StageResult | undefined {
  const { stages, parameters: p } = region;
  if (stages.targetFatality === undefined && !stages.fixed.includes('alpha')) return undefined;
  // Of those who leave D2, the share α / (α + γ2 + θ + μ) die of the disease.
  const otherExits = p.severeRecovery[1] + p.treatment[1] + naturalMortality(region);
  const alpha = stages.targetFatality
    ? (otherExits * stages.targetFatality) / (1 - stages.targetFatality)
    : p.elderMortality;
  return stageResult('alpha', 'fixed', null, {
    estimates: [exactly('alphaElder', alpha), exactly('delta', stages.delta ?? 0)],
  });
}

function withoutWave(stage: string, { reason, judgedTo }: NoWave, driver: Driver): StageResult {
  if (judgedTo === undefined) return waiting(stage, null, stage === 'beta' ? reason : 'a first wave');
  const why = stage === 'beta' ? reason : 'It belongs to the first wave. The phases give ε, α and Δ without one.';
  return { ...notApplicable(stage, null, why), restsOn: restingOn(judgedTo, driver) };
}

export function twoAgeModel<R extends TwoAgeRegion>(region: R, build: Build<R>): RegionModel {
  const handedBy = (stages: readonly StageResult[]): Outline | NoWave | undefined =>
    stages[0]?.handed as Outline | NoWave | undefined;
  return {
    build: (values, start) => build(region, values, { start, until: Infinity }),
    core: () => build(region, {}, { start: 0, until: -Infinity }),
    isolatedShare: (values, day) => isolatedShare(region, values, day),
    changes: changesOf(region),
    transmission: region.parameters.transmission,
    stages: stageNames(region),
    fitStage(stage: string, input: StageInput): StageResult {
      const given = stage === 'alpha' && givenMortality(region);
      if (given) return given;
      const outline = handedBy(input.earlier) ?? outlineOf(region, build, input);
      const result =
        'start' in outline
          ? new Stages(region, build, outline, input.driver).fit(stage, input)
          : withoutWave(stage, outline, input.driver);
      return stage === 'beta' ? { ...result, handed: outline } : result;
    },
    firstWave(stages) {
      const outline = handedBy(stages);
      return outline && 'start' in outline ? new Stages(region, build, outline).wave(stages) : undefined;
    },
  };
}
