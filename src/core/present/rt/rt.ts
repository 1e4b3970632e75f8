import type { Day, IsoDate } from '../../../base/dates.js';
import { toDate } from '../../../base/dates.js';
import { roundTo } from '../../../base/numbers.js';
import { percent, whole } from '../../../base/text.js';
import type { Estimate } from '../../models/fit/stage.js';
import { exactly } from '../../models/fit/stage.js';
import { USUAL_DAYS } from '../../series/step.js';
import type { GenerationTime } from '../../settings/outbreaks.js';
import { chanceAbove, Z_VALUES } from '../../statistics/quantiles.js';
import type { Normal } from './growth-curve.js';

/** The reproduction number at a growth rate, for a gamma-distributed generation time (Wallinga and Lipsitch). */
export function rtAt(growth: number, { mean, sd }: GenerationTime): number {
  const shape = (mean / sd) ** 2;
  return Math.max(1 + (growth * mean) / shape, 0) ** shape;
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

export function chanceOfGrowth({ mean, sd }: Normal): number {
  return roundTo(
    chanceAbove(
      Z_VALUES.map((z) => mean + z * sd),
      0,
    ),
    2,
  );
}

/** Rt with its 95% interval. */
export function rtEstimate({ mean, sd }: Normal, generation: GenerationTime): Estimate {
  const [value, lower, upper] = [0, -1.96, 1.96].map((z) => rtAt(mean + z * sd, generation));
  return { parameter: 'rt', value, lower, upper };
}

/** What a growth rate says by itself, with no generation time. */
export function growthEstimates(growth: Normal): Estimate[] {
  const [value, lower, upper] = [0, -1.96, 1.96].map((z) => growth.mean + z * growth.sd);
  const sign = value < 0 ? -1 : 1;
  const days = (rate: number): number => Math.LN2 / Math.max(sign * rate, Math.LN2 / SLOWEST_DAYS);
  return [
    { parameter: 'growthRate', value, lower, upper },
    {
      parameter: sign > 0 ? 'doublingDays' : 'halvingDays',
      value: days(value),
      lower: Math.min(days(lower), days(upper)),
      upper: Math.max(days(lower), days(upper)),
    },
    exactly('chanceGrowing', chanceOfGrowth(growth)),
  ];
}

/** A growth rate, as in "up 20% a week, doubling in 27 days". Slow ones get no doubling time. */
export function growthInWords(
  rate: number,
  period: 'week' | 'month' = 'week',
  withTime = Math.abs(rate) > 0.005,
): string {
  const gain = Math.expm1(USUAL_DAYS[period] * rate);
  if (Math.abs(gain) < 0.005) return 'level';
  const change = gain >= 1 ? `${(gain + 1).toFixed(1)}-fold` : percent(Math.abs(gain));
  const time = `, ${rate < 0 ? 'halving' : 'doubling'} in ${whole(Math.min(Math.LN2 / Math.abs(rate), SLOWEST_DAYS))} days`;
  return `${rate < 0 ? 'down' : 'up'} ${change} a ${period}${withTime ? time : ''}`;
}

/** A doubling time is told only where the direction is at least this likely. */
const CLEAR = 0.75;

/** Growth and any Rt in words; undefined without them. */
export function growthSentence(
  estimates: readonly { [K in 'parameter' | 'value' | 'lower' | 'upper']: Estimate[K] | null }[],
  period: 'week' | 'month' | null = 'week',
): string | undefined {
  const [rt, rate, chance] = ['rt', 'growthRate', 'chanceGrowing'].map((name) =>
    estimates.find(({ parameter }) => parameter === name),
  );
  if (!rate || !chance) return undefined;
  const growing = chance.value ?? 0;
  const speed = growthInWords(rate.value ?? 0, period ?? 'week', Math.max(growing, 1 - growing) >= CLEAR);
  const [value, lower, upper] = [rt?.value, rt?.lower, rt?.upper].map((one) => one?.toFixed(2));
  return `${rt ? `Rt is ${value} (95%: ${lower} to ${upper}):` : 'The underlying trend is'} ${speed}. The chance of growth is ${percent(growing)}.`;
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

/** `rows` are the values of {@link RtDay} in its order, from `firstDay` on. A day that has no Rt is null. */
export function rtDays(firstDay: Day, rows: readonly (number[] | null)[]): RtDay[] {
  return rows.flatMap((row, i) => {
    if (!row) return [];
    const [rt, lower, upper, growth_rate, chance_growing] = row;
    return { date: toDate(firstDay + i), rt, lower, upper, growth_rate, chance_growing };
  });
}
