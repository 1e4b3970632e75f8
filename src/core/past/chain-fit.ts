import type { Day } from '../../base/dates.js';
import { doublesOf } from '../../base/doubles.js';
import { clamp, dot, mean } from '../../base/numbers.js';
import type { Step } from '../models/dynamics/model.js';
import type { TrackedModel } from '../models/dynamics/tracked-model.js';
import { isOnBound, leastSquares, robust, type Solution } from '../models/fit/least-squares.js';
import type { Window } from '../models/fit/stage.js';
import { covarianceOf } from '../models/fit/uncertainty.js';
import type { Series } from '../series/series.js';
import { type Chain, type Counting, runChain } from './chain.js';
import { KnownWeeks } from './known-weeks.js';

/** Where a chain begins: on a day, with infections in proportion to a level that is fitted around 1. */
export interface ChainOrigin extends Counting {
  day: Day;
  stateAt(level: number): Float64Array;
  /** The standard deviation of the level's logarithm. */
  levelSd: number;
}

/** What the fit of one phase's transmission came to. */
export interface PhaseFit {
  /** The standard error of its logarithm. */
  error: number;
  converged: boolean;
  iterations: number;
  isOnBound: boolean;
}

/** The run up to a phase's first day, which is the same for every value that is tried for the phase itself. */
interface LeadIn {
  /** The logarithms of the first free phase's R and of the level. */
  log: number;
  level: number;
  cases: Float64Array;
  state: Float64Array;
}

const LOG_R = [Math.log(0.05), Math.log(30)] as const;
const LOG_LEVEL = 8;
/** Priors on the log scale: of the step from one phase to the next, of R around 1, and of a value that the growth curve gives. */
const STEP_SD = 0.7;
const R_SD = 2;
const PINNED_SD = 0.02;
/** A phase's infections go on showing in the cases for at least this long after it. */
const OVERHANG = 7;

/** Fits phases in order, each together with the one before it and with all earlier ones held. */
export class ChainFit {
  readonly fits: PhaseFit[] = [];
  private readonly scales: Step[] = [];
  /** The state from which each phase runs: the origin's for the first. */
  private readonly states: Float64Array[] = [];
  private logLevel = 0;

  constructor(
    private readonly tracked: TrackedModel,
    private readonly incidence: Series,
    private readonly origin: ChainOrigin,
  ) {}

  get chain(): Chain {
    const { day, reportingRatio, isolated, stateAt } = this.origin;
    return { day, state: [...stateAt(Math.exp(this.logLevel))], reportingRatio, isolated, scales: this.scales };
  }

  /** The same fit so far, to go on from apart. */
  copy(): ChainFit {
    const copy = new ChainFit(this.tracked, this.incidence, this.origin);
    copy.fits.push(...this.fits);
    copy.scales.push(...this.scales);
    copy.states.push(...this.states);
    copy.logLevel = this.logLevel;
    return copy;
  }

  /** Adds the phase from `from` to `to`, or refits the last if it starts there. `logR` pins its mean log R_ef. */
  add({ from, to }: Window, logR?: number): void {
    const { tracked, origin, scales } = this;
    const index = scales.at(-1)?.day === from ? scales.length - 1 : scales.length;
    scales[index] = { day: from, value: scales.at(-1)?.value ?? 1 / tracked.r0 };
    const first = Math.max(index - 1, 0);
    const free = scales.slice(first);
    const day = first ? free[0].day : origin.day;
    const lastDay = Math.min(to + OVERHANG, this.incidence.lastReport);
    const weeks = new KnownWeeks(this.incidence, { from: free[0].day + 1, to: lastDay });
    const stateAt = (logLevel: number): Float64Array =>
      first ? doublesOf(this.states[first]) : origin.stateAt(Math.exp(logLevel));
    const offset = Math.log(tracked.r0 * (tracked.susceptibleShareIn(stateAt(0)) - origin.isolated));

    // The parameters are logarithms: of each free phase's R at the first one's immunity, then of the level.
    const chainOf = (logs: readonly number[]): Omit<Chain, 'state' | 'isolated'> => ({
      day,
      reportingRatio: origin.reportingRatio,
      scales: free.map((step, i) => ({ day: step.day, value: Math.exp(logs[i] - offset) })),
    });
    const leadIns: LeadIn[] = [];
    const leadInOf = (logs: readonly number[]): LeadIn => {
      const [log, level] = [logs[0], logs[free.length] ?? 0];
      const known = leadIns.find((one) => one.log === log && one.level === level);
      if (known) return known;
      const state = stateAt(level);
      const leadIn = { log, level, state, cases: runChain(tracked, chainOf(logs), state, from).cases };
      leadIns.push(leadIn);
      return leadIn;
    };
    const residuals = (logs: readonly number[]): Float64Array => {
      const { level, state, cases } = leadInOf(logs);
      const rFrom = logR === undefined ? undefined : from;
      const own = runChain(tracked, { ...chainOf(logs), day: from }, doublesOf(state), lastDay, rFrom);
      const before = first ? Math.log(scales[first - 1].value) + offset : logs[0];
      return doublesOf([
        ...weeks.residuals(weeks.of((on) => (on > from ? own.cases[on - from] : cases[on - day]))),
        ...free.flatMap((_, i) => [robust((logs[i] - (i ? logs[i - 1] : before)) / STEP_SD), logs[i] / R_SD]),
        robust(level / origin.levelSd),
        logR === undefined ? 0 : (mean(own.rEffective.map(Math.log)) - logR) / PINNED_SD,
      ]);
    };
    const guesses = free.map(({ value }, i) =>
      i + first === index ? (logR ?? this.guess(from, lastDay)) : Math.log(value) + offset,
    );
    const withLevel = (logs: number[], level: number): number[] => (first ? logs : [...logs, level]);
    const solution = leastSquares({
      residuals,
      start: withLevel(guesses, this.logLevel),
      lower: withLevel(
        free.map(() => LOG_R[0]),
        -LOG_LEVEL,
      ),
      upper: withLevel(
        free.map(() => LOG_R[1]),
        LOG_LEVEL,
      ),
      tolerance: 3e-3,
      maxIterations: 30,
    });

    const { parameters, converged, iterations } = solution;
    this.logLevel = parameters[free.length] ?? this.logLevel;
    scales.splice(first, free.length, ...chainOf(parameters).scales);
    if (index) this.states[index] = leadInOf(parameters).state;
    const errors = this.errorsOf(solution, weeks.totals.length);
    for (const i of free.keys())
      this.fits[first + i] = { error: errors[i], converged, iterations, isOnBound: isOnBound(parameters[i], LOG_R) };
  }

  /** log R from the growth of the phase's cases, as a starting value. */
  private guess(from: Day, to: Day): number {
    const { totals } = new KnownWeeks(this.incidence, { from: Math.min(from + OVERHANG, to - 13), to });
    const growth =
      totals.length > 1 ? Math.log((totals[totals.length - 1] + 5) / (totals[0] + 5)) / (7 * (totals.length - 1)) : 0;
    return Math.log(this.tracked.rAtGrowth(clamp(growth, -0.05, 0.2)));
  }

  private errorsOf({ jacobian, residuals, parameters }: Solution, weeks: number): number[] {
    if (!jacobian.length || !jacobian.every((column) => column.every(Number.isFinite)))
      return parameters.map(() => R_SD);
    const ofWeeks = residuals.subarray(0, weeks);
    const noise = Math.max(dot(ofWeeks, ofWeeks) / Math.max(weeks - parameters.length, 1), 1);
    return covarianceOf(jacobian).map((row, i) => Math.min(Math.sqrt(noise * row[i]), R_SD));
  }
}
