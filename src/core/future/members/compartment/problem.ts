import type { Day } from '../../../../base/dates.js';
import { weekday } from '../../../../base/dates.js';
import { doubles } from '../../../../base/doubles.js';
import { clamp, mean, range } from '../../../../base/numbers.js';
import type { TrackedModel } from '../../../models/dynamics/tracked-model.js';
import { BURN_IN_DAYS, REPORTING_RATIO_SD, reportedImmunity } from '../../../models/dynamics/tracked-model.js';
import type { Problem } from '../../../models/fit/least-squares.js';
import { robust } from '../../../models/fit/least-squares.js';
import type { Curve } from '../../../series/counts.js';
import type { Driver } from '../../../series/names.js';
import { countOn, type Series } from '../../../series/series.js';
import { USUAL_DAYS } from '../../../series/step.js';
import type { WeekPattern } from '../../../series/weekdays.js';
import { LEAST_DAILY_NOISE, weekPattern } from '../../../series/weekdays.js';
import { TUNED } from '../../../settings/tuned.js';
import { anscombe } from '../../../statistics/quantiles.js';
import type { FittedParameters } from './parameters.js';
import { logScaleOn } from './parameters.js';
import { TrajectoryCache } from './trajectory-cache.js';

export const LOG_R = [Math.log(0.02), Math.log(30)] as const;
const LOWEST_RATIO = 0.02;

/** The known days that tracking fits. */
export function windowDays(incidence: Series): Day[] {
  const firstCase =
    incidence.firstDay +
    Math.max(
      incidence.daily.findIndex((count) => count > 0),
      0,
    );
  return range(
    Math.max(incidence.lastReport - TUNED.tracking.windowDays + 1, firstCase - 7),
    incidence.lastReport,
  ).filter((day) => !Number.isNaN(countOn(incidence, day)));
}

/** What tracking fits, all as logarithms. */
interface Unknowns {
  ratio: number;
  /** The daily cases at the origin. */
  level: number;
  /** R at each knot. */
  r: number[];
}

function packed({ ratio, level, r }: Unknowns): number[] {
  return [ratio, level, ...r];
}

function unpacked([ratio, level, ...r]: readonly number[]): Unknowns {
  return { ratio, level, r };
}

/** The last weeks of a flow, as a least-squares problem for the model core. */
export class WindowProblem {
  readonly from: Day;
  readonly to: Day;
  readonly pattern: WeekPattern;

  /** A day's proportional noise, and what each of `days` counts for beside one with no extra error. */
  private readonly sd: number;
  private readonly weights: number[];
  /** The days that are one observation. */
  private readonly span: number;
  private readonly originDay: Day;
  private readonly knotDays: Day[];
  private readonly immunity: number;
  private readonly usualRatio: number;
  private readonly trajectories: TrajectoryCache;
  /** The last parameters that were more than one step from those before. */
  private tried: readonly number[] = [];

  constructor(
    private readonly tracked: TrackedModel,
    private readonly incidence: Series,
    private readonly days: readonly Day[],
  ) {
    [this.from, this.to] = [days[0], incidence.lastReport];
    this.pattern = weekPattern(incidence);
    this.trajectories = new TrajectoryCache(tracked, this.to);
    this.span = USUAL_DAYS[incidence.step];
    this.sd = Math.hypot(this.pattern.noise, LEAST_DAILY_NOISE);
    // A week of days that err together tells no more than one of them.
    this.weights = days.map((day) => {
      const noise = this.sd ** 2 + 1 / (this.span * countOn(incidence, day) + 1);
      return Math.sqrt(noise / (noise + (7 / this.span) * incidence.extraSd[day - incidence.firstDay] ** 2));
    });
    this.originDay = this.from - BURN_IN_DAYS;
    const lastKnot = this.to - TUNED.tracking.blindDays;
    this.knotDays = range(-Math.ceil((lastKnot - this.from) / 7) - 1, 0).map((week) => lastKnot + 7 * week);
    this.immunity = reportedImmunity(incidence, this.originDay + 10, tracked);
    this.usualRatio = Math.log(tracked.usualRatio(incidence.name));
  }

  parametersOf(parameters: readonly number[]): FittedParameters {
    const { ratio, level, r } = unpacked(parameters);
    const reportingRatio = Math.exp(ratio);
    const susceptibleShare = Math.max(Math.exp(-this.immunity / reportingRatio), 0.05);
    const exposed = (this.tracked.generationDays * Math.exp(level)) / reportingRatio;
    const offset = Math.log(this.tracked.r0 * susceptibleShare);
    return {
      series: this.incidence.name as Driver,
      origin: { day: this.originDay, susceptibleShare, exposed },
      reportingRatio,
      firstKnot: this.knotDays[0],
      knots: r.map((value) => value - offset),
    };
  }

  /** The reports that some parameters give. */
  fitted(parameters: readonly number[]): Curve {
    const candidate = this.parametersOf(parameters);
    const isBase = parameters.filter((value, i) => value !== this.tried[i]).length > 1;
    if (isBase) this.tried = parameters;
    const incidence = this.trajectories.casesOf(candidate, isBase);
    const scale = candidate.reportingRatio / this.tracked.caseShare;
    return (day) => scale * incidence[day - this.originDay];
  }

  /** The log R_ef on the window's last day. */
  lastLogR(candidate: FittedParameters): number {
    const steer = (day: Day): void => {
      this.tracked.model.transmissionScale = Math.exp(logScaleOn(candidate, day));
    };
    return Math.log(this.tracked.run(candidate.origin, this.to, steer, this.to).rEffective[this.to - this.originDay]);
  }

  /** The logarithm of the last week's reports over the fitted ones. A discounted day counts partly as fitted. */
  lastResidual(fitted: Curve): number {
    let [reported, expected] = [5, 5];
    this.days.forEach((day, i) => {
      if (day <= this.to - 7) return;
      const own = fitted(day) * this.pattern.factors[weekday(day)];
      expected += own;
      reported += own + this.weights[i] ** 2 * (countOn(this.incidence, day) - own);
    });
    return Math.log(reported / expected);
  }

  problem(walk: number): Problem {
    const [ofData, ofPriors] = [this.dataResiduals(), this.priorResiduals(walk)];
    const bound = (ratio: number, level: number, r: number): number[] =>
      packed({ ratio, level, r: this.knotDays.map(() => r) });
    return {
      residuals: (parameters) => {
        const priors = ofPriors(unpacked(parameters));
        const rows = doubles(this.days.length + priors.length);
        ofData(this.fitted(parameters), rows);
        rows.set(priors, this.days.length);
        return rows;
      },
      start: packed(this.firstGuess()),
      lower: bound(Math.log(LOWEST_RATIO * this.tracked.perCase(this.incidence.name)), -15, LOG_R[0]),
      upper: bound(0, Math.log(this.tracked.population / 50), LOG_R[1]),
      tolerance: 3e-4,
    };
  }

  /** Gives a function that writes how far fitted reports are from each day's count, or each week's, in units of its noise. */
  private dataResiduals(): (fitted: Curve, rows: Float64Array) => void {
    const { days, incidence, pattern, sd, weights, span } = this;
    const observed = days.map((day) => anscombe(span * countOn(incidence, day), sd));
    const factors = days.map((day) => pattern.factors[weekday(day)]);
    return (fitted, rows) => {
      for (let i = 0; i < days.length; i++) {
        if ((this.to - days[i]) % span) continue;
        let expected = 0;
        for (let back = 0; back < span; back++) expected += factors[i] * fitted(days[i] - back);
        rows[i] = robust(weights[i] * (anscombe(expected, sd) - observed[i]), TUNED.tracking.tail);
      }
    };
  }

  private priorResiduals(walk: number): (unknowns: Unknowns) => number[] {
    const { priorScale } = this.tracked;
    return ({ ratio, r }) => [
      ...r.slice(1).map((value, i) => (value - r[i]) / (priorScale * walk)),
      (ratio - this.usualRatio) / REPORTING_RATIO_SD,
      // Where there are no cases to say otherwise, R stays near 1.
      r[r.length - 1] / (2 * priorScale),
    ];
  }

  /** From the growth of weekly means. */
  private firstGuess(): Unknowns {
    const { days, from, incidence } = this;
    const to = days[days.length - 1];
    const around = (day: Day): number => {
      const centre = clamp(day, from + 3, to - 3);
      const near = days.filter((other) => Math.abs(other - centre) <= 3);
      return Math.log(0.2 + mean((near.length ? near : days).map((other) => countOn(incidence, other))));
    };
    const rates = this.knotDays.map((knot) => {
      const seen = Math.max(Math.min(knot + 7, to - 10), from + 3);
      return clamp((around(seen + 7) - around(seen - 7)) / 14, -0.06, 0.25);
    });
    return {
      ratio: this.usualRatio,
      level: around(from) - rates[0] * BURN_IN_DAYS,
      r: rates.map((rate) => Math.log(this.tracked.rAtGrowth(rate))),
    };
  }
}
