import { mean, range } from '../../../../base/numbers.js';
import { pastTotals, type Series } from '../../../series/series.js';
import { logged } from '../../../statistics/log-scale.js';

/** Round numbers, which did about as well as their neighbours on real and on simulated outbreaks. */
const WAVES = {
  /** A level is the mean of so many weeks. */
  weeks: 4,
  /** The change in its logarithm that makes a fall, and then a return. */
  turn: Math.log(2),
  /** Returns that add up to this much more make a flow wholly recurrent. */
  recurrentAt: 2,
  /** The weeks in which the lowest level is sought, and those of the usual count. */
  lowestWeeks: 26,
  usualWeeks: 104,
  /** A rise is judged by the growth over a fortnight, as it stood in each of so many weeks. */
  sustainedWeeks: 4,
  /** Noise makes an even rise uneven, so its slowest growth need only be this share of its fastest. */
  evenAt: 0.7,
  /** A run of zeros is chance until the usual count would have given this many. */
  chanceCount: 5,
} as const;

/** What a flow's own history says of its waves. Plain JSON. */
export interface Waves {
  /** From 0, for a flow that has never come back after a fall, to 1 for one that clearly has. */
  recurrence: number;
  /** The logarithm of its level over the lowest of the last half year. */
  excess: number;
  /** From 0 to 1: how evenly it has been rising, which is 1 in exponential growth. */
  sustained: number;
  /** Its mean weekly count in the last two years. */
  usual: number;
}

/** How far the levels have risen again after their falls, beyond the turn that noise could make. */
function returnsOf(levels: readonly number[]): number {
  let [peak, threshold, total] = [-Infinity, Infinity, 0];
  let isFalling = false;
  for (const level of levels) {
    if (level > threshold) {
      total += level - threshold;
      [peak, threshold, isFalling] = [level, level, false];
    }
    peak = Math.max(peak, level);
    isFalling ||= level < peak - WAVES.turn;
    if (isFalling) threshold = Math.min(threshold, level + WAVES.turn);
  }
  return total;
}

/** How near the slowest of the last weeks' growth is to the fastest; 0 unless all of them rose. */
function sustainedIn(weeks: readonly number[]): number {
  const logs = weeks.slice(-WAVES.sustainedWeeks - 2).map(logged);
  const rises = range(0, WAVES.sustainedWeeks - 1).map((i) => logs[i + 2] - logs[i]);
  return rises.every((rise) => rise > 0) ? Math.min(Math.min(...rises) / Math.max(...rises) / WAVES.evenAt, 1) : 0;
}

/** Each member asks for the same. */
const known = new WeakMap<Series, Waves>();

export function wavesOf(series: Series): Waves {
  const found = known.get(series);
  if (found) return found;
  const weeks = pastTotals(series);
  const levels = weeks.map((_, i) => logged(mean(weeks.slice(Math.max(i + 1 - WAVES.weeks, 0), i + 1))));
  const recent = levels.slice(-WAVES.lowestWeeks);
  const waves = {
    recurrence: Math.min(returnsOf(levels.slice(WAVES.weeks - 1)) / WAVES.recurrentAt, 1),
    excess: recent[recent.length - 1] - Math.min(...recent) || 0,
    sustained: sustainedIn(weeks),
    usual: mean(weeks.slice(-WAVES.usualWeeks)) || 0,
  };
  known.set(series, waves);
  return waves;
}

/** A setting that is `first` in a first wave, and `recurrent` in a flow that keeps coming back. */
export function byRecurrence({ recurrence }: Waves, first: number, recurrent: number): number {
  return first + recurrence * (recurrent - first);
}

/** A setting that is `fading` in a first wave, and `lasting` in a flow whose growth has shown that it lasts. */
export function byPersistence({ recurrence, sustained }: Waves, fading: number, lasting: number): number {
  return fading + Math.max(recurrence, sustained) * (lasting - fading);
}

/** The days for which a flow has now been zero, beyond those that chance would explain. */
export function daysSinceLastCase(series: Series): number {
  const { daily, firstDay, lastReport } = series;
  let zeros = 0;
  for (let i = lastReport - firstDay; i >= 0 && !(daily[i] > 0); i--) zeros += Number(daily[i] === 0);
  return Math.max(zeros - (7 * WAVES.chanceCount) / wavesOf(series).usual, 0);
}
