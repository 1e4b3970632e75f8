import type { Day } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import { anscombe } from '../distributions/quantiles.js';
import { robust } from '../fit/least-squares.js';
import type { Window } from '../fit/stage.js';
import type { Curve } from '../series/counts.js';
import { countOn, type Treated } from '../series/treat.js';

/** A week's noise beyond Poisson's, on the log scale. */
export const WEEKLY_NOISE = 0.1;
const LEAST_DAYS = 4;

/** The weeks of a window that are mostly known, counted back from its end. Weekday patterns cancel in them. */
export class Weeks {
  private readonly days: Day[][] = [];
  readonly totals: number[];

  constructor(series: Treated, { from, to }: Window) {
    for (let end = Math.min(to, series.lastReport); end >= from; end -= 7) {
      const known = range(Math.max(end - 6, from), end).filter((day) => countOn(series, day) >= 0);
      if (known.length >= LEAST_DAYS) this.days.unshift(known);
    }
    this.totals = this.of((day) => countOn(series, day));
  }

  /** A curve's totals over the same days. */
  of(curve: Curve): number[] {
    return this.days.map((week) => week.reduce((total, day) => total + curve(day), 0));
  }

  /** How far each of a model's totals is from the reported one, in units of noise. */
  residuals(modelled: readonly number[]): number[] {
    return modelled.map((total, i) => robust(anscombe(total, WEEKLY_NOISE) - anscombe(this.totals[i], WEEKLY_NOISE)));
  }
}
