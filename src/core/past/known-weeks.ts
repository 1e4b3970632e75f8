import { robust } from '../models/fit/least-squares.js';
import type { Window } from '../models/fit/stage.js';
import type { Curve } from '../series/counts.js';
import { countOn, dailyOf, type Series } from '../series/series.js';
import type { Week } from '../series/weeks.js';
import { weekEnding, weeksOf } from '../series/weeks.js';
import { anscombe } from '../statistics/quantiles.js';

/** A week's noise beyond Poisson's, on the log scale. */
export const WEEKLY_NOISE = 0.1;
const LEAST_DAYS = 4;

/** The weeks of a window that are mostly known, counted back from its end. Weekday patterns cancel in them. */
export class KnownWeeks {
  private readonly weeks: Week[];
  readonly totals: number[];

  constructor(
    private readonly series: Series,
    private readonly window: Window,
  ) {
    const all = weeksOf(dailyOf(series), window.from, Math.min(window.to, series.lastReport));
    this.weeks = all.filter(({ days }) => days >= LEAST_DAYS);
    this.totals = this.weeks.map(({ total }) => total);
  }

  /** A curve's totals over the same days. NaN where the curve is. */
  of(curve: Curve): number[] {
    const onKnownDays: Curve = (day) => (countOn(this.series, day) >= 0 ? curve(day) : NaN);
    return this.weeks.map(({ end, days }) => {
      const week = weekEnding(onKnownDays, end, this.window.from);
      return week.days === days ? week.total : NaN;
    });
  }

  /** How far each of a model's totals is from the reported one, in units of noise. */
  residuals(modelled: readonly number[]): number[] {
    return modelled.map((total, i) => robust(anscombe(total, WEEKLY_NOISE) - anscombe(this.totals[i], WEEKLY_NOISE)));
  }
}
