import { doubles } from '../../../../base/doubles.js';
import { range } from '../../../../base/numbers.js';
import { type Companion, type Period, periodsRead, YEAR, YEARS } from './history.js';

/** The most periods after the present that a companion is read for. */
const MOST_AHEAD = 9;

/** The weight that a year keeps in the usual season of the year after. */
const YEARLY_DECAY = 0.8;

/** A year counts half as much if, over the last six months, it stood this far from the present one. */
const UNLIKE = 0.2;

const lagsOf = (period: Period): number[] => range(0, YEARS[period]).map((years) => Math.round(years * YEAR[period]));

/** The periods in each whole number of years. */
const LAGS = { week: lagsOf('week'), month: lagsOf('month') };

/** A series on the log scale, read by the periods from the present: 0 is the history's last, and -1 the one before. */
export class Track {
  /** Its first and its last known period. Those between are interpolated. */
  readonly first: number;
  readonly last: number;
  readonly year: number;
  private readonly now: number;
  private readonly lags: readonly number[];
  private readonly logs: Float64Array;
  private readonly totals: Float64Array;
  /** The running total of the growth that each period has had in earlier years, from two years back to a year ahead. */
  private readonly shape: Float64Array;

  constructor(
    { logs, ahead }: Companion,
    readonly period: Period,
  ) {
    this.year = Math.round(YEAR[period]);
    this.now = periodsRead(period) - 1;
    this.lags = LAGS[period];
    const own = doubles(this.now + 1 + MOST_AHEAD).fill(NaN);
    const shift = logs.length - 1 - ahead - this.now;
    // With nothing known, the first period lies after the last.
    let first = own.length;
    let last = -1;
    for (let i = Math.max(-shift, 0); i < own.length && i + shift < logs.length; i++) {
      const value = logs[i + shift];
      if (Number.isNaN(value)) continue;
      own[i] = value;
      if (last < 0) first = i;
      else
        for (let gap = last + 1; gap < i; gap++)
          own[gap] = own[last] + ((value - own[last]) * (gap - last)) / (i - last);
      last = i;
    }
    this.first = first - this.now;
    this.last = last - this.now;
    this.logs = own;
    this.totals = doubles(own.length + 1);
    for (let i = 0; i < own.length; i++) this.totals[i + 1] = this.totals[i] + (own[i] || 0);
    this.shape = this.usualShape();
  }

  at(t: number): number {
    return t < this.first || t > this.last ? NaN : this.logs[this.now + t];
  }

  /** The mean of the known periods from one to another; NaN if there is none. */
  mean(from: number, to: number): number {
    const low = Math.max(from, this.first);
    const high = Math.min(to, this.last);
    return low > high ? NaN : (this.totals[this.now + high + 1] - this.totals[this.now + low]) / (high - low + 1);
  }

  /** The same period so many years before. */
  before(t: number, years: number): number {
    return t - this.lags[years];
  }

  /** The usual season's mean within so many periods of one, less an arbitrary constant. */
  usual(t: number, reach = 0): number {
    let total = 0;
    for (let i = t - reach; i <= t + reach; i++) total += this.shape[i + 2 * this.year + 8];
    return total / (2 * reach + 1);
  }

  /** The exponentially weighted mean up to its last period, or the present if that is sooner. */
  smoothed(halfLife: number): number {
    const kept = 0.5 ** (1 / halfLife);
    let total = 0;
    let weights = 0;
    for (let t = Math.min(this.last, 0), weight = 1; t >= this.first && weight > 0.01; t--, weight *= kept) {
      total += weight * this.logs[this.now + t];
      weights += weight;
    }
    return total / weights;
  }

  private usualShape(): Float64Array {
    const { logs, now, first, last, lags, year } = this;
    const shape = doubles(3 * year + 17);
    const weights = doubles(shape.length);
    for (let back = 1; back < lags.length; back++) {
      const gap = meanOver(-year / 2, 0, (t) => Math.abs(this.at(t) - this.at(t - lags[back])));
      const weight = YEARLY_DECAY ** back / (UNLIKE + (gap || 2 * UNLIKE));
      const offset = -2 * year - 8 - lags[back];
      for (let i = Math.max(first + 1 - offset, 1); i < shape.length && i + offset <= last; i++) {
        shape[i] += weight * (logs[now + i + offset] - logs[now + i + offset - 1]);
        weights[i] += weight;
      }
    }
    for (let i = 1; i < shape.length; i++) shape[i] = shape[i - 1] + (weights[i] ? shape[i] / weights[i] : 0);
    return shape;
  }
}

/** The mean of a function over the periods from one to another at which it is known. */
export function meanOver(from: number, to: number, of: (t: number) => number): number {
  let total = 0;
  let count = 0;
  for (let t = from; t <= to; t++) {
    const value = of(t);
    if (Number.isNaN(value)) continue;
    total += value;
    count++;
  }
  return total / count;
}

/** The correlation of two functions about zero, and the first one's slope on the second. Few periods shrink both toward 0. */
export function relation(from: number, to: number, a: (t: number) => number, b: (t: number) => number): number[] {
  let [aa, ab, bb, count] = [1e-6, 0, 1e-6, 0];
  for (let t = from; t <= to; t++) {
    const x = a(t);
    const y = b(t);
    if (Number.isNaN(x + y)) continue;
    aa += x * x;
    ab += x * y;
    bb += y * y;
    count++;
  }
  const trust = count / (count + 4);
  return [(trust * ab) / Math.sqrt(aa * bb), trust * Math.max(Math.min(ab / bb, 2), -2)];
}

/** Numbers and lists of them as one list. It is several times faster than spreading them, and training makes millions. */
export function joined(...parts: (number | readonly number[])[]): number[] {
  const all: number[] = [];
  for (const part of parts)
    if (typeof part === 'number') all.push(part);
    else for (let i = 0; i < part.length; i++) all.push(part[i]);
  return all;
}
