import type { Day } from '../../../base/dates.js';
import { weekday } from '../../../base/dates.js';
import { doubles } from '../../../base/doubles.js';
import { clamp, mean, range } from '../../../base/numbers.js';
import { stabilise } from '../../distributions/quantiles.js';
import type { TrackedModel } from '../../dynamics/tracked-model.js';
import { reportedImmunity } from '../../dynamics/tracked-model.js';
import type { Problem } from '../../fit/least-squares.js';
import { robust } from '../../fit/least-squares.js';
import type { Curve } from '../../series/counts.js';
import type { Treated } from '../../series/treat.js';
import { countOn } from '../../series/treat.js';
import type { WeekPattern } from '../../series/weekdays.js';
import { weekPattern } from '../../series/weekdays.js';
import { TRACKING } from '../settings.js';
import { HABIT } from '../smoothing.js';
import type { Path } from './parameters.js';
import { logScaleOn } from './parameters.js';
import { Follower } from './trajectory-cache.js';

export const LOG_R = [Math.log(0.02), Math.log(30)] as const;
const LOWEST_RATIO = 0.02;

/** The known days that tracking fits. */
export function windowDays(cases: Treated): Day[] {
  const firstCase =
    cases.firstDay +
    Math.max(
      cases.daily.findIndex((count) => count > 0),
      0,
    );
  return range(Math.max(cases.lastReport - TRACKING.windowDays + 1, firstCase - 7), cases.lastReport).filter(
    (day) => !Number.isNaN(countOn(cases, day)),
  );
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

export interface Prior {
  /** The standard deviation of a week's step in log transmission. */
  walk: number;
  /** From 0 to 1: how firmly the flow's own history holds R near 1. */
  steadiness: number;
}

/** The last weeks of a flow, as a least-squares problem for the model core. */
export class TrackingWindow {
  readonly from: Day;
  readonly to: Day;
  readonly pattern: WeekPattern;

  /** A day's proportional noise, and what each of `days` counts for beside one that is beyond doubt. */
  private readonly spread: number;
  private readonly weights: number[];
  /** The days that are one observation. */
  private readonly span: number;
  private readonly originDay: Day;
  private readonly knotDays: Day[];
  private readonly immunity: number;
  private readonly usualRatio: number;
  private readonly follower: Follower;
  /** The last parameters that were more than one step from those before. */
  private tried: readonly number[] = [];

  constructor(
    private readonly tracked: TrackedModel,
    private readonly cases: Treated,
    private readonly days: readonly Day[],
    private readonly phaseStarts: readonly Day[],
  ) {
    [this.from, this.to] = [days[0], cases.lastReport];
    this.pattern = weekPattern(cases);
    this.follower = new Follower(tracked, this.to);
    this.span = cases.isWeeks ? 7 : 1;
    this.spread = Math.hypot(this.pattern.noise, TRACKING.noiseFloor);
    // A week of days that err together tells no more than one of them.
    this.weights = days.map((day) => {
      const noise = this.spread ** 2 + 1 / (this.span * countOn(cases, day) + 1);
      return Math.sqrt(noise / (noise + (7 / this.span) * cases.doubt[day - cases.firstDay] ** 2));
    });
    this.originDay = this.from - TRACKING.burnInDays;
    const lastKnot = this.to - TRACKING.blindDays;
    this.knotDays = range(-Math.ceil((lastKnot - this.from) / 7) - 1, 0).map((week) => lastKnot + 7 * week);
    this.immunity = reportedImmunity(cases, this.originDay + 10, tracked);
    this.usualRatio = Math.log(tracked.usualRatio(cases.name));
  }

  pathOf(parameters: readonly number[]): Path {
    const { ratio, level, r } = unpacked(parameters);
    const reportingRatio = Math.exp(ratio);
    const susceptibleShare = Math.max(Math.exp(-this.immunity / reportingRatio), 0.05);
    const exposed = (this.tracked.generationDays * Math.exp(level)) / reportingRatio;
    const offset = Math.log(this.tracked.r0 * susceptibleShare);
    return {
      series: this.cases.name,
      origin: { day: this.originDay, susceptibleShare, exposed },
      reportingRatio,
      firstKnot: this.knotDays[0],
      knots: r.map((value) => value - offset),
    };
  }

  /** The reports that some parameters give. */
  fitted(parameters: readonly number[]): Curve {
    const path = this.pathOf(parameters);
    const isBase = parameters.filter((value, i) => value !== this.tried[i]).length > 1;
    if (isBase) this.tried = parameters;
    const cases = this.follower.casesOf(path, isBase);
    const scale = path.reportingRatio / this.tracked.caseShare;
    return (day) => scale * cases[day - this.originDay];
  }

  /** A path's log R_ef on the window's last day. */
  lastLogR(path: Path): number {
    const steer = (day: Day): void => {
      this.tracked.model.transmissionScale = Math.exp(logScaleOn(path, day));
    };
    return Math.log(this.tracked.run(path.origin, this.to, steer, this.to).rEffective[this.to - this.originDay]);
  }

  /** The logarithm of the last week's reports over the fitted ones. Days in doubt count as fitted. */
  lastMisfit(fitted: Curve): number {
    let [reported, expected] = [5, 5];
    this.days.forEach((day, i) => {
      if (day <= this.to - 7) return;
      const own = fitted(day) * this.pattern.factors[weekday(day)];
      expected += own;
      reported += own + this.weights[i] ** 2 * (countOn(this.cases, day) - own);
    });
    return Math.log(reported / expected);
  }

  problem(prior: Prior): Problem {
    const [ofData, ofPriors] = [this.dataMisfit(), this.priorMisfit(prior)];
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
      lower: bound(Math.log(LOWEST_RATIO * this.tracked.perCase(this.cases.name)), -15, LOG_R[0]),
      upper: bound(0, Math.log(this.tracked.population / 50), LOG_R[1]),
      tolerance: 3e-4,
    };
  }

  /** Gives a function that writes how far fitted reports are from each day's count, or each week's, in units of its noise. */
  private dataMisfit(): (fitted: Curve, rows: Float64Array) => void {
    const { days, cases, pattern, spread, weights, span } = this;
    const observed = days.map((day) => stabilise(span * countOn(cases, day), spread));
    const factors = days.map((day) => pattern.factors[weekday(day)]);
    return (fitted, rows) => {
      for (let i = 0; i < days.length; i++) {
        if ((this.to - days[i]) % span) continue;
        let expected = 0;
        for (let back = 0; back < span; back++) expected += factors[i] * fitted(days[i] - back);
        rows[i] = robust(weights[i] * (stabilise(expected, spread) - observed[i]), TRACKING.tail);
      }
    };
  }

  private priorMisfit({ walk, steadiness }: Prior): (unknowns: Unknowns) => number[] {
    const { pace } = this.tracked;
    const walks = this.knotDays
      .slice(1)
      .map(
        (knot) =>
          pace * walk * (this.phaseStarts.some((day) => day > knot - 7 && day <= knot) ? TRACKING.phaseWalk : 1),
      );
    return ({ ratio, r }) => [
      ...walks.map((step, i) => (r[i + 1] - r[i]) / step),
      (ratio - this.usualRatio) / TRACKING.reportingRatioSd,
      // Where there are no cases to say otherwise, R stays near 1.
      r[r.length - 1] / (2 * pace),
      ...(steadiness ? r.map((value) => (value * steadiness ** 2) / (HABIT.rSd * pace)) : []),
    ];
  }

  /** From the growth of weekly means. */
  private firstGuess(): Unknowns {
    const { days, from, cases } = this;
    const to = days[days.length - 1];
    const around = (day: Day): number => {
      const centre = clamp(day, from + 3, to - 3);
      const near = days.filter((other) => Math.abs(other - centre) <= 3);
      return Math.log(0.2 + mean((near.length ? near : days).map((other) => countOn(cases, other))));
    };
    const rates = this.knotDays.map((knot) => {
      const seen = Math.max(Math.min(knot + 7, to - 10), from + 3);
      return clamp((around(seen + 7) - around(seen - 7)) / 14, -0.06, 0.25);
    });
    return {
      ratio: this.usualRatio,
      level: around(from) - rates[0] * TRACKING.burnInDays,
      r: rates.map((rate) => Math.log(this.tracked.rAtGrowth(rate))),
    };
  }
}
