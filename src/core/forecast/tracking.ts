import { type Day, weekday } from '../../base/dates.js';
import { clamp, mean, range, sum } from '../../base/numbers.js';
import { leastSquares, robust } from '../fit/least-squares.js';
import { countOn, type Treated } from '../series/treat.js';
import type { Course, Origin, TrackedModel } from './course.js';
import type { Projection } from './projection.js';
import { stabilise } from './quantiles.js';
import { TRACKING } from './settings.js';
import { type WeekPattern, weekPattern } from './weekdays.js';

/** What determines the model's course over the window. */
interface Path {
  origin: Origin;
  /** Reported cases per infection. */
  reportingRatio: number;
  /** The logarithm of the model's transmission scale at weekly knots from `firstKnot`, linear in between. */
  firstKnot: Day;
  knots: number[];
}

/** The model core, fitted to the last weeks of cases. Plain JSON. */
export interface Track extends Path {
  /** The first and last day of the data that were fitted. */
  from: Day;
  to: Day;
  pattern: WeekPattern;
  /** On the last day: log R_ef, the fitted week's cases, and the log of the reported week's over them. */
  logR: number;
  week: number;
  misfit: number;
  converged: boolean;
  iterations: number;
}

const MIN_DAYS = 10;
const LOG_R = [Math.log(0.02), Math.log(30)] as const;
const POOR_MISFIT = Math.log(1.5);
const WORST_MISFIT = Math.log(3);

export function logScaleOn({ firstKnot, knots }: Path, day: Day): number {
  const position = clamp((day - firstKnot) / 7, 0, knots.length - 1);
  const before = Math.floor(position);
  return knots[before] + (position - before) * (knots[Math.ceil(position)] - knots[before]);
}

/** The cases reported before `day`, per head, each discounted by the waning since. */
export function reportedImmunity(cases: Treated, day: Day, population: number): number {
  const kept = 1 - 1 / TRACKING.immunityDays;
  let immune = 0;
  for (let i = 0; i < day - cases.firstDay; i++) immune = immune * kept + (cases.daily[i] || 0);
  return immune / population;
}

export function susceptibleShareOf(immunity: number, reportingRatio: number): number {
  return Math.max(Math.exp(-immunity / reportingRatio), 0.05);
}

/** A first guess at the level at the origin and at log R on each knot, from the growth of weekly means. */
function firstGuess(tracked: TrackedModel, cases: Treated, days: readonly Day[], knots: readonly Day[]): number[] {
  const [from, to] = [days[0], days[days.length - 1]];
  const around = (day: Day): number => {
    const centre = clamp(day, from + 3, to - 3);
    const near = days.filter((other) => Math.abs(other - centre) <= 3);
    return Math.log(0.2 + mean((near.length ? near : days).map((other) => countOn(cases, other))));
  };
  const rates = knots.map((knot) => {
    const seen = Math.max(Math.min(knot + 7, to - 10), from + 3);
    return clamp((around(seen + 7) - around(seen - 7)) / 14, -0.06, 0.25);
  });
  return [around(from) - rates[0] * TRACKING.burnInDays, ...rates.map((rate) => Math.log(tracked.rAtGrowth(rate)))];
}

function fitWith(tracked: TrackedModel, cases: Treated, phaseStarts: readonly Day[], walk: number): Track | string {
  const to = cases.lastReport;
  const firstCase =
    cases.firstDay +
    Math.max(
      cases.daily.findIndex((count) => count > 0),
      0,
    );
  const days = range(Math.max(to - TRACKING.windowDays + 1, firstCase - 7), to).filter(
    (day) => !Number.isNaN(countOn(cases, day)),
  );
  if (days.length < MIN_DAYS) return `it needs ${MIN_DAYS} days of cases, and has ${days.length}`;
  const [from] = days;
  const pattern = weekPattern(cases);
  const spread = Math.hypot(pattern.noise, TRACKING.noiseFloor);
  const observed = days.map((day) => stabilise(countOn(cases, day), spread));
  const factors = days.map((day) => pattern.factors[weekday(day)]);

  const originDay = from - TRACKING.burnInDays;
  const lastKnot = to - TRACKING.blindDays;
  const knotDays = range(-Math.ceil((lastKnot - from) / 7) - 1, 0).map((week) => lastKnot + 7 * week);
  const walks = knotDays
    .slice(1)
    .map((knot) => walk * (phaseStarts.some((day) => day > knot - 7 && day <= knot) ? TRACKING.phaseWalk : 1));
  const immunity = reportedImmunity(cases, originDay + 10, tracked.population);
  const usualRatio = Math.log(TRACKING.reportingRatio);

  // The parameters are logarithms: of the reporting ratio, the daily cases at the origin, and R at each knot.
  const pathOf = ([logRatio, logLevel, ...logR]: readonly number[]): Path => {
    const reportingRatio = Math.exp(logRatio);
    const susceptibleShare = susceptibleShareOf(immunity, reportingRatio);
    const exposed = (tracked.generationDays * Math.exp(logLevel)) / reportingRatio;
    const offset = Math.log(tracked.r0 * susceptibleShare);
    return {
      origin: { day: originDay, susceptibleShare, exposed },
      reportingRatio,
      firstKnot: knotDays[0],
      knots: logR.map((value) => value - offset),
    };
  };
  const follow = (path: Path, rFrom?: Day): Course =>
    tracked.run(
      path.origin,
      to,
      (day) => {
        tracked.model.transmissionScale = Math.exp(logScaleOn(path, day));
      },
      rFrom,
    );
  const residuals = (parameters: readonly number[]): Float64Array => {
    const path = pathOf(parameters);
    const fitted = follow(path).cases;
    const scale = path.reportingRatio / tracked.caseShare;
    const rows = new Float64Array(days.length + walks.length + 2);
    for (let i = 0; i < days.length; i++)
      rows[i] = robust(
        stabilise(scale * factors[i] * fitted[days[i] - originDay], spread) - observed[i],
        TRACKING.tail,
      );
    for (let i = 0; i < walks.length; i++) rows[days.length + i] = (parameters[i + 3] - parameters[i + 2]) / walks[i];
    rows[rows.length - 2] = (parameters[0] - usualRatio) / TRACKING.reportingRatioSd;
    // Where there are no cases to say otherwise, R stays near 1.
    rows[rows.length - 1] = parameters[parameters.length - 1] / 2;
    return rows;
  };

  const { parameters, converged, iterations } = leastSquares({
    residuals,
    start: [usualRatio, ...firstGuess(tracked, cases, days, knotDays)],
    lower: [Math.log(0.02), -15, ...knotDays.map(() => LOG_R[0])],
    upper: [0, Math.log(tracked.population / 50), ...knotDays.map(() => LOG_R[1])],
    tolerance: 3e-4,
  });
  const path = pathOf(parameters);
  const course = follow(path, to);
  const fittedOn = (day: Day): number => (course.cases[day - originDay] * path.reportingRatio) / tracked.caseShare;
  const lastWeek = days.filter((day) => day > to - 7);
  const reported = sum(lastWeek.map((day) => countOn(cases, day)));
  const misfit = Math.log(
    (reported + 5) / (sum(lastWeek.map((day) => fittedOn(day) * pattern.factors[weekday(day)])) + 5),
  );
  const logR = Math.log(course.rEffective[to - originDay]);

  return {
    ...path,
    from,
    to,
    pattern,
    logR,
    week: sum(range(to - 6, to).map(fittedOn)),
    misfit,
    converged,
    iterations,
  };
}

/** Whether a track, run on to `lastDay`, has left what the model can represent, as when cases outnumber the people. */
export function isAbsurd({ from, logR }: Track, { cases, severe }: Projection, lastDay: Day): boolean {
  const isCount = (value: number): boolean => value >= 0 && value < Infinity;
  return !(
    Number.isFinite(logR) &&
    logR <= LOG_R[1] + 1 &&
    range(from, lastDay).every((day) => isCount(cases(day)) && isCount(severe(day)))
  );
}

/** Fits the track, or says why it cannot. Transmission may jump on `phaseStarts`. */
export function fitTrack(tracked: TrackedModel, cases: Treated, phaseStarts: readonly Day[]): Track | string {
  let track = fitWith(tracked, cases, phaseStarts, TRACKING.walk);
  // An outbreak from almost nothing is faster than the usual walk allows, and would pass for a run of outliers.
  if (typeof track !== 'string' && Math.abs(track.misfit) > POOR_MISFIT)
    track = fitWith(tracked, cases, phaseStarts, 4 * TRACKING.walk);
  if (typeof track !== 'string' && Math.abs(track.misfit) > WORST_MISFIT)
    return 'the model misses the last week of cases by more than a factor of 3';
  return track;
}
