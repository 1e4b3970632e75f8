import type { Day } from '../../../../base/dates.js';
import { range } from '../../../../base/numbers.js';
import type { RunContext } from '../../../data/context.js';
import type { Flow } from '../../../series/names.js';
import { dailyOf, type Series, weekExtraSd } from '../../../series/series.js';
import { stepsAfter, stepsBetween, USUAL_DAYS } from '../../../series/step.js';
import { periodOf, periodTotal } from '../../../series/totals.js';
import { weekPattern } from '../../../series/weekdays.js';
import { type Companion, type History, lastDays, periodsRead, weeklyCounts } from './history.js';

/** How many usual months some days are worth. A long month has more events than a short one, and the same share or concentration. */
export function monthsIn({ observation }: Series, first: Day, last: Day): number {
  return observation.overDays === 'sum' ? (last - first + 1) / USUAL_DAYS.month : 1;
}

/** The counts of a series in the periods that end on a day. */
function countsTo(series: Series, end: Day): number[] {
  if (series.step !== 'month') return weeklyCounts(dailyOf(series), series.firstDay, end);
  return range(Math.max(stepsBetween('month', end, series.firstDay), 1 - periodsRead('month')), 0).map((back) => {
    const [before, last] = [back - 1, back].map((steps) => stepsAfter('month', end, steps));
    return periodTotal(series, last) / monthsIn(series, before + 1, last);
  });
}

/** Deaths follow the flow that the run rests on, and admissions follow cases. */
function leadOf(context: RunContext, series: Series): Companion | undefined {
  const driver = context.series();
  if (driver === series || periodOf(driver) !== periodOf(series)) return undefined;
  const ahead = Math.max(Math.floor(stepsBetween(periodOf(series), series.lastReport, driver.lastReport)), 0);
  return { logs: countsTo(driver, stepsAfter(periodOf(series), series.lastReport, ahead)).map(Math.log1p), ahead };
}

/** A flow's cleaned series, and what else the run knows that may bear on it. */
export function historyOf(context: RunContext, flow: Flow): History {
  const series = context.series(flow);
  const [period, end] = [periodOf(series), series.lastReport];
  const { others, signal, borrowed = [] } = context.panelForecast(flow)?.companions ?? {};
  const companion = (given: typeof others): Companion | undefined =>
    given && { logs: given.logs.map((log) => log ?? NaN), ahead: Math.round((given.lastDay - end) / 7) };
  const own = countsTo(series, end);
  return {
    period,
    end,
    counts: [...borrowed.slice(0, -own.length).map((count) => count ?? NaN), ...own],
    errors: range(0, 2).map((back) => weekExtraSd(series, stepsAfter(period, end, -back))),
    days: series.step === 'day' ? lastDays(dailyOf(series), end, weekPattern(series)) : undefined,
    generationDays: context.generation?.mean,
    others: companion(others),
    lead: companion(signal) ?? leadOf(context, series),
  };
}
