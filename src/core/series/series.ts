import type { Day } from '../../base/dates.js';
import { type Count, type Curve, indexFrom, LONGEST_PAUSE } from './counts.js';
import type { SeriesName } from './names.js';
import { Observation, type Scale } from './observation.js';
import { hasRate, logErrorUnit, type Point } from './points.js';
import { stepOf, type TimeStep, USUAL_DAYS } from './step.js';
import { weekEnding, weeksOf } from './weeks.js';

/** A cleaned series, in its own unit. Plain JSON. */
export interface SeriesData extends Scale {
  name: SeriesName;
  step: TimeStep;
  points: Point[];
}

/** All that any step may know of a feed's numbers. Beside its points, it has their values by the day, as effective counts. */
export class Series {
  readonly name: SeriesName;
  readonly step: TimeStep;
  readonly observation: Observation;
  readonly points: readonly Point[];
  /** The values to use, on their own dates. One that is undated covers no days. */
  readonly counts: Count[] = [];
  readonly firstDay: Day;
  /** The count of each day from `firstDay` to the as-of day; NaN where it is unknown. */
  readonly daily: Float64Array;
  /** The error of each day's count beyond its usual noise, on the log scale. */
  readonly extraSd: Float64Array;
  /** 1 on each day on which a report with a rate came. */
  readonly reported: Uint8Array;
  /** The last such day; before `firstDay` if there is none. */
  readonly lastReport: Day;
  /** The first of the last days that no value covers, which the next report may catch up on. */
  readonly pendingFrom: Day;
  /** The first day whose count is yet to be known, and so is forecast. */
  readonly openFrom: Day;

  constructor(
    { name, step, points, ...scale }: SeriesData,
    readonly asOf: Day,
  ) {
    this.name = name;
    this.step = step;
    this.observation = new Observation(scale);
    this.points = points.filter(({ end }) => end <= asOf);
    const [first] = this.points;
    this.firstDay = first ? first.end - Math.max(first.days - 1, 0) : asOf;
    this.daily = new Float64Array(asOf - this.firstDay + 1).fill(NaN);
    this.extraSd = new Float64Array(this.daily.length);
    this.reported = new Uint8Array(this.daily.length);
    for (const point of this.points) this.add(point);
    this.lastReport = this.firstDay + this.reported.lastIndexOf(1);
    this.pendingFrom = (this.counts.at(-1)?.day ?? this.firstDay - 1) + 1;
    const isOpen = this.points.some(({ end, status }) => end >= this.pendingFrom && status !== 'unknown');
    this.openFrom = isOpen ? this.pendingFrom : asOf + 1;
  }

  private add(point: Point): void {
    const { end, days, sd } = point;
    if (point.value === null) return;
    const value = this.observation.toCount(point.value);
    this.counts.push({ day: end, value, days: hasRate(point) ? days : 0 });
    if (!hasRate(point)) return;
    const to = end - this.firstDay;
    const error = sd && Math.min(this.observation.toCount(sd) / logErrorUnit(value, days), 1);
    for (let i = Math.max(to - days + 1, 0); i <= to; i++) {
      this.daily[i] = value / days;
      this.extraSd[i] = error;
    }
    this.reported[to] = 1;
  }

  /** The step that its reports had by a day. A daily feed may turn weekly, or hold its counts back for a weekly report. */
  stepOn(day: Day): TimeStep {
    const after = indexFrom(this.counts, day + 1);
    return stepOf(this.counts.slice(Math.max(after - 4, 0), after));
  }

  /** Why it is too old to fit; undefined if it is not. Days that are still filling up are no silence. */
  get silence(): string | undefined {
    const days = this.asOf - (this.points.findLast(({ status }) => status === 'partial')?.end ?? this.lastReport);
    return days > Math.max(LONGEST_PAUSE, 3 * USUAL_DAYS[this.step])
      ? `there has been no usable report of ${this.name} for ${days} days`
      : undefined;
  }
}

export type DailyCounts = Pick<Series, 'step' | 'daily' | 'firstDay' | 'reported' | 'lastReport'>;

/** A day's count; NaN where it is unknown or outside the series. */
export function countOn(series: DailyCounts, day: Day): number {
  return series.daily[day - series.firstDay] ?? NaN;
}

export function dailyOf(series: DailyCounts): Curve {
  return (day) => countOn(series, day);
}

/** The mean `extraSd` of the week that ends on a day. */
export function weekExtraSd({ extraSd, firstDay }: Series, end: Day): number {
  return weekEnding((day) => extraSd[day - firstDay] ?? 0, end).total / 7;
}

/** The totals of its last weeks, oldest first. A week's known days stand for the others, and one with none is left out. */
export function pastTotals(series: Series, weeks = Infinity): number[] {
  const from = Math.max(series.firstDay, series.lastReport - 7 * weeks + 1);
  return weeksOf(dailyOf(series), from, series.lastReport).flatMap(({ total, days }) =>
    days ? 7 * (total / days) : [],
  );
}
