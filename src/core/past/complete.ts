import { type Day, toDay } from '../../base/dates.js';
import type { RunContext } from '../data/context.js';
import { daysOf, seriesLabel } from '../models/fit/rests-on.js';
import type { StageReport } from '../models/fit/stage.js';
import { LONGEST_PAUSE } from '../series/counts.js';
import type { SeriesName } from '../series/names.js';

/** A day is complete once the nowcast expects this share of its reports to be in. */
const KNOWN = 0.95;

/** The last day of a series that is not expected to change. One that has stopped is waited for only so long. */
function completeTo(context: RunContext, series: SeriesName): Day {
  const { input, asOf } = context;
  const last = context.series(series).points.findLast(({ status }) => status !== 'partial')?.end ?? -Infinity;
  const late = input.series[series].nowcast.find(({ known }) => known < KNOWN);
  return last < asOf - LONGEST_PAUSE ? asOf - LONGEST_PAUSE : Math.min(last, late ? late.day - 1 : last);
}

/** Holds a stage's status back until all that it rests on is complete. */
export function heldUntilComplete<Report extends StageReport>(context: RunContext, report: Report): Report {
  if (!report.restsOn) return report;
  const days = daysOf(report.restsOn).filter(([series]) => context.has(series));
  const own = { ...report, restsOn: Object.fromEntries(days) };
  const needs = days
    .filter(([series, date]) => toDay(date) > completeTo(context, series))
    .map(([series, date]) => `the ${seriesLabel(series)} up to ${date}`);
  if (!needs.length || report.status === 'waiting' || report.status === 'failed') return own;
  return {
    ...own,
    status: report.estimates.length ? 'provisional' : 'waiting',
    warnings: [`This may still change: it rests on ${needs.join(' and ')}.`, ...report.warnings],
  };
}
