import type { Day, IsoDate } from '../../base/dates.js';
import { toDate } from '../../base/dates.js';
import { dot, range, roundTo, significant, sum } from '../../base/numbers.js';
import { percent, whole } from '../../base/text.js';
import { chanceAbove, Z_VALUES } from '../distributions/quantiles.js';
import type { Solution } from '../fit/least-squares.js';
import type { Estimate, Window } from '../fit/stage.js';
import { exactly } from '../fit/stage.js';
import { covarianceOf } from '../fit/uncertainty.js';
import type { Projection } from '../forecasters/compartment/projection.js';
import type { WindowFit } from '../forecasters/compartment/window-fit.js';
import type { Curve } from '../series/counts.js';

export const RT = {
  /** The shape of the generation time's gamma distribution. */
  shape: 4,
  /** A day's growth is the fitted curve's over this many days up to it. */
  days: 10,
  /** How far the growth rate may wander from its forecast in a week. */
  wander: 0.025,
} as const;

/** The growth rate of a curve on a day: the daily change in its logarithm. */
export function growthOf(curve: Curve, day: Day, since: Day = day - RT.days): number {
  return Math.log((curve(day) + 1e-9) / (curve(since) + 1e-9)) / (day - since);
}

/** The reproduction number at a growth rate, for a gamma-distributed generation time (Wallinga and Lipsitch). */
export function rtAt(growth: number, generationDays: number): number {
  return Math.max(1 + (growth * generationDays) / RT.shape, 0) ** RT.shape;
}

const STEP = 1e-4;

/** The standard error of each day's growth rate, from the curvature of the fit at its optimum. */
export function growthErrors(
  { parameters, jacobian }: Solution,
  fittedWith: (parameters: readonly number[]) => Curve,
  { from, to }: Window,
): number[] {
  const days = range(from, to);
  const rates = (at: readonly number[]): number[] => {
    const fitted = fittedWith(at);
    return days.map((day) => growthOf(fitted, day));
  };
  const best = rates(parameters);
  const moved = parameters.map((value, i) => rates(parameters.with(i, value + STEP)));
  const covariance =
    jacobian.length && jacobian.every((column) => column.every(Number.isFinite)) ? covarianceOf(jacobian) : [];
  return days.map((_, at) => {
    const slopes = moved.map((own) => (own[at] - best[at]) / STEP);
    const variance = sum(covariance.map((row, i) => slopes[i] * dot(row, slopes)));
    return variance > 0 ? significant(Math.sqrt(variance), 3) : RT.wander;
  });
}

/** A day's growth rate, fitted or forecast, with its standard error. */
export function growthOn(
  { from, to, growthErrors: errors = [], gap }: WindowFit,
  { incidence: cases }: Projection,
  day: Day,
): Normal {
  const error = errors[Math.min(day, to) - from] ?? RT.wander;
  // Just after a gap, the counts show only the growth across it. The curve's shape within it is the model's guess.
  const since = gap && day >= gap.to && day - RT.days < gap.to ? gap.from : day - RT.days;
  return {
    mean: growthOf(cases, day, since),
    sd: Math.sqrt(error ** 2 + (RT.wander ** 2 * Math.max(day - to, 0)) / 7),
  };
}

export interface Normal {
  mean: number;
  sd: number;
}

export function rtQuantiles({ mean, sd }: Normal, generationDays: number): number[] {
  return Z_VALUES.map((z) => roundTo(rtAt(mean + z * sd, generationDays), 3));
}

export const GROWTH_PARAMETERS: readonly string[] = [
  'rt',
  'growthRate',
  'doublingDays',
  'halvingDays',
  'chanceGrowing',
];

/** A doubling or halving that takes longer is given as this. */
const SLOWEST_DAYS = 365;

export function growthEstimates(growth: Normal, generationDays: number): Estimate[] {
  const [value, lower, upper] = [0, -1.96, 1.96].map((z) => growth.mean + z * growth.sd);
  const sign = value < 0 ? -1 : 1;
  const days = (rate: number): number => Math.LN2 / Math.max(sign * rate, Math.LN2 / SLOWEST_DAYS);
  const rt = (rate: number): number => rtAt(rate, generationDays);
  const chance = chanceAbove(
    Z_VALUES.map((z) => growth.mean + z * growth.sd),
    0,
  );
  return [
    { parameter: 'rt', value: rt(value), lower: rt(lower), upper: rt(upper) },
    { parameter: 'growthRate', value, lower, upper },
    {
      parameter: sign > 0 ? 'doublingDays' : 'halvingDays',
      value: days(value),
      lower: Math.min(days(lower), days(upper)),
      upper: Math.max(days(lower), days(upper)),
    },
    exactly('chanceGrowing', roundTo(chance, 2)),
  ];
}

/** A growth rate, as in "up 20% a week, doubling in 27 days". Slow ones get no doubling time. */
export function growthInWords(rate: number, withTime = Math.abs(rate) > 0.005): string {
  const weekly = Math.expm1(7 * rate);
  if (Math.abs(weekly) < 0.005) return 'level';
  const change = weekly >= 1 ? `${(weekly + 1).toFixed(1)}-fold` : percent(Math.abs(weekly));
  const time = `, ${rate < 0 ? 'halving' : 'doubling'} in ${whole(Math.min(Math.LN2 / Math.abs(rate), SLOWEST_DAYS))} days`;
  return `${rate < 0 ? 'down' : 'up'} ${change} a week${withTime ? time : ''}`;
}

/** A doubling time is told only where the direction is at least this likely. */
const CLEAR = 0.75;

/** Rt and growth in one sentence; undefined without them. */
export function growthSentence(
  estimates: readonly { [K in 'parameter' | 'value' | 'lower' | 'upper']: Estimate[K] | null }[],
): string | undefined {
  const [rt, rate, chance] = ['rt', 'growthRate', 'chanceGrowing'].map((name) =>
    estimates.find(({ parameter }) => parameter === name),
  );
  if (!rt || !rate || !chance) return undefined;
  const [value, lower, upper] = [rt.value, rt.lower, rt.upper].map((one) => one?.toFixed(2));
  const growing = chance.value ?? 0;
  const pace = growthInWords(rate.value ?? 0, Math.max(growing, 1 - growing) >= CLEAR);
  return `Rt is ${value} (95%: ${lower} to ${upper}): ${pace}. The chance of growth is ${percent(growing)}.`;
}

/** Rt on one day of the past. */
export interface RtDay {
  date: IsoDate;
  rt: number;
  /** The 95% interval. */
  lower: number;
  upper: number;
  /** The daily change in the logarithm of the counts. */
  growth_rate: number;
  chance_growing: number;
}

/** `rows` are the values of {@link RtDay} in its order, from `firstDay` on. */
export function rtDays(firstDay: Day, rows: readonly number[][]): RtDay[] {
  return rows.map(([rt, lower, upper, growth_rate, chance_growing], i) => ({
    date: toDate(firstDay + i),
    rt,
    lower,
    upper,
    growth_rate,
    chance_growing,
  }));
}
