import { type Day, toDate } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import { SERIES } from '../../core/series/names.js';
import { hasRate, type Point } from '../../core/series/points.js';
import type { Series } from '../../core/series/series.js';
import { lastPeriodEnd, stepsAfter, stepsBetween } from '../../core/series/step.js';
import { periodOf, periodTotal } from '../../core/series/totals.js';
import type { RegionPage } from '../../store/pages.js';
import type { ChartSpec } from '../chart-spec.js';
import type { Points } from './chart.js';
import { dataTable, folded, type Html, number } from './layout.js';

// A cleaned series as charts draw it. A count that was left out or replaced is only a mark, so it is in no line and no scale.

const LISTED = 200;

/** The last days of the whole weeks or months from one day to another, where one of them ends on `anEnd`. */
export function periodEnds(period: 'week' | 'month', from: Day, to: Day, anEnd: Day): Day[] {
  const last = lastPeriodEnd(period, anEnd, to);
  return range(-Math.floor(stepsBetween(period, from, last)), 0)
    .map((back) => stepsAfter(period, last, back))
    .filter((end) => stepsAfter(period, end, -1) + 1 >= from);
}

/** The total of the week or month that ends on a day, in the series' unit; null if none of it is known. */
export function totalAt(series: Series, end: Day): number | null {
  const total = periodTotal(series, end);
  return Number.isNaN(total) ? null : series.observation.published(total);
}

/** The totals of a series' whole weeks or months, up to its last usable count. */
export function periodTotals(series: Series, anEnd: Day): Points {
  return periodEnds(periodOf(series), series.firstDay, series.lastReport, anEnd).map((end) => [
    end,
    totalAt(series, end),
  ]);
}

/** Each report, as a count for one day. */
export function dailyValues({ points }: Series): Points {
  return points.filter(hasRate).map(({ end, value, days }) => [end, value / Math.max(days, 1)]);
}

function setAside({ points }: Pick<Series, 'points'>): Point[] {
  return points.filter(({ status, finding }) => status === 'left out' || finding === 'replaced');
}

/** A mark for each count that was left out or replaced. */
export function cleaningMarks(series: Pick<Series, 'points'>): ChartSpec['marks'] {
  return setAside(series).map(({ end, reported, value, reason }) => ({
    day: end,
    sign: value === null ? '×' : '≠',
    text: `${reported === null ? 'the missing report' : `the report of ${number(reported)}`} for ${toDate(end)} is ${value === null ? 'left out' : `replaced by ${number(value)}`}: ${reason}`,
  }));
}

/** The same counts as a table, newest first. */
export function cleaningTable({ series, region }: RegionPage): Html | '' {
  const all = SERIES.flatMap((name) => setAside(series[name]).map((point) => ({ name, ...point })));
  const rows = all
    .sort((a, b) => b.end - a.end)
    .slice(0, LISTED)
    .map(({ name, end, reported, value, reason = '' }) => [
      toDate(end),
      name,
      number(reported),
      value === null ? 'left out' : number(value),
      reason,
    ]);
  const rest =
    all.length > LISTED ? `: the last ${LISTED}, of those that "epirefit series ${region.id} --changed" lists` : '';
  return rows.length
    ? folded(
        `What was left out or replaced${rest}`,
        dataTable('Left out or replaced', ['Date', 'Series', 'Reported', 'Used', 'Why'], rows),
      )
    : '';
}
