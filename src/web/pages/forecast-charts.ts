import { html } from 'hono/html';
import { toDay } from '../../base/dates.js';
import { mean, range } from '../../base/numbers.js';
import { percent } from '../../base/text.js';
import { BEDS } from '../../core/forecast/beds.js';
import { capacityOf } from '../../core/forecast/overflow.js';
import { MEDIAN } from '../../core/forecast/quantiles.js';
import type { Target } from '../../core/forecast/reports.js';
import { weekOutcome } from '../../core/forecast/scores.js';
import { HORIZON_DAYS } from '../../core/forecast/settings.js';
import { type Interval, intervalsOf } from '../../core/forecast/views.js';
import { bedsOf } from '../../core/region/common.js';
import type { Count } from '../../core/series/counts.js';
import { driverOf } from '../../core/series/counts.js';
import { FLOWS, type Flow, STOCKS } from '../../core/series/names.js';
import type { RegionPage } from '../../store/pages.js';
import type { NowcastRow } from '../../store/rows.js';
import type { ChartSpec } from '../chart-spec.js';
import { Chart, from, type Points } from './chart.js';
import { dataTable, type Html, interval, nothing, number } from './layout.js';

const SHOWN_DAYS = 112;
const BED_TITLES = { ward: 'Ward beds occupied', icu: 'ICU beds occupied' };
const FLAG_TAGS = { transmission: 'transmission', fatality: 'fatality', isolation: 'isolation', r_crossing: 'Rt' };

export function withReports(counts: readonly Count[]): Chart {
  return new Chart().add(
    'reported',
    'points',
    'data',
    counts.filter(({ days }) => days > 0).map(({ day, value, days }) => [day, value / days]),
  );
}

export function withFan(chart: Chart, intervals: readonly Interval[], target: Target): Chart {
  const days = intervals.filter((one) => one.target === target && one.period === 'day');
  const points = (column: Exclude<keyof Interval, 'target' | 'period' | 'date'>): Points =>
    days.map((one) => [toDay(one.date), one[column]]);
  return chart
    .add('forecast', 'dashed', 'forecast', points('median'))
    .band('50%', 'forecast', 0.3, points('lower_50'), points('upper_50'))
    .band('95%', 'forecast', 0.15, points('lower_95'), points('upper_95'));
}

function withNowcast(chart: Chart, rows: readonly NowcastRow[]): void {
  const days = rows.filter(({ period }) => period === 'day');
  const points = (column: 'median' | 'lower_95' | 'upper_95'): Points =>
    (days.length ? days : rows).map((row) => [toDay(row.date), row[column] / (days.length ? 1 : 7)]);
  chart
    .add('nowcast', 'dotted', 'phase', points('median'))
    .band('95% of the nowcast', 'phase', 0.15, points('lower_95'), points('upper_95'));
}

/** The flags and data warnings that bear on a series, and the days to show first. */
export function timeline(
  { flags, warnings, status, observations }: RegionPage,
  series: Flow | null,
): Pick<ChartSpec, 'marks' | 'view'> {
  const today = status.as_of ? toDay(status.as_of) : (observations[driverOf(observations)].at(-1)?.day ?? 0);
  const own = flags.filter(
    ({ status: standing, kind }) => standing === 'active' && (kind === 'fatality') === (series === 'deaths'),
  );
  const dated = warnings.filter((warning) => series && warning.series === series && warning.kind !== 'irregular');
  return {
    view: [today - SHOWN_DAYS, today + HORIZON_DAYS],
    marks: [
      ...own.map(({ onset, kind, direction }) => ({
        day: toDay(onset),
        tag: `${direction === 'up' ? '▲' : '▼'} ${FLAG_TAGS[kind]}`,
      })),
      ...dated.flatMap(({ date, kind }) => (date ? { day: toDay(date), tag: `! ${kind}`, faint: true } : [])),
    ],
  };
}

export function forecastSection(data: RegionPage): Html {
  const { fitted, observations, region, forecast } = data;
  const intervals = intervalsOf(forecast);
  const counts = FLOWS.map((series) => {
    const chart = withReports(observations[series]);
    withNowcast(
      chart,
      data.nowcast.filter((row) => row.series === series),
    );
    chart.add('fit', 'line', 'fit', from(fitted?.firstDay ?? 0, fitted?.[series] ?? []));
    return withFan(chart, intervals, series).render(
      `Daily ${series}`,
      'Reports, the fit and the forecast; the table below has the weekly totals.',
      timeline(data, series),
    );
  });
  const stocks = new Map<string, Count[]>(STOCKS.map((series) => [series, observations[series]]));
  const assumed = BEDS.filter((bed) => forecast.some((row) => row.target === bed && row.assumed));
  const beds = BEDS.map((bed) => {
    const capacity = capacityOf(region.beds, bed);
    const reports = stocks.get(bed) ?? [];
    const title = `${BED_TITLES[bed]}${assumed.includes(bed) ? ', on assumed shares and stays' : ''}`;
    stocks.delete(bed);
    return withFan(withReports(reports), intervals, bed).render(title, 'Any counts, and the forecast.', {
      view: reports.length ? timeline(data, null).view : undefined,
      level: capacity ? { value: capacity, label: 'capacity' } : undefined,
    });
  });
  const others = [...stocks].map(([series, reports]) => withReports(reports).render(series, 'As reported.'));
  const weeks = intervals
    .filter(({ period }) => period === 'week')
    .map((one) => [
      one.target,
      one.date,
      number(one.median),
      interval(one.lower_50, one.upper_50),
      interval(one.lower_95, one.upper_95),
    ]);
  const { admittedShare, hospitalFatality, icuShare, wardDays, icuDays } = bedsOf(region);
  const admissions = fitted?.admissions
    ? 'admissions are as reported'
    : admittedShare === undefined
      ? `${percent(hospitalFatality)} of admissions end in a reported death`
      : `${percent(admittedShare)} of reported cases are admitted`;
  if (!observations[driverOf(observations)].length) return nothing('No data have been read yet.');
  return html`<div class="grid">${counts}${beds}${others}</div>
    ${nothing('Shading gives the 50% and 95% intervals, and may run off the top. ▲ and ▼ mark the onset of a regime change, and ! a data warning. A report that covers several days is drawn as its daily mean.')}
    ${assumed.length ? nothing(`Beds that are not counted assume that ${admissions}, that ${percent(icuShare)} need an ICU bed, and stays of ${wardDays} and ${icuDays} days.`) : ''}
    ${weeks.length ? dataTable('Weekly forecast', ['Weekly total of', 'Week to', 'Median', '50%', '95%'], weeks) : ''}`;
}

export function scoreSection({ pastForecasts, observations, scores }: RegionPage): Html {
  if (!scores.length)
    return nothing('No earlier forecast has an outcome yet. "epirefit backfill" makes some from past dates.');
  const charts = FLOWS.map((series) => {
    const past = pastForecasts.filter(({ target }) => target === series);
    const level = (i: number): Points => past.map(({ date, quantiles }) => [toDay(date), quantiles.at(i) ?? null]);
    return new Chart()
      .add(
        'happened',
        'points',
        'data',
        past.map(({ date }) => [toDay(date), weekOutcome(observations[series], toDay(date)) ?? null]),
      )
      .add('forecast', 'dashed', 'forecast', level(MEDIAN))
      .band('95%', 'forecast', 0.15, level(1), level(-2))
      .render(
        `Weekly ${series}, as forecast for the second week`,
        'Earlier forecasts against what happened; the table below has their scores.',
      );
  });
  const rows = FLOWS.flatMap((series) =>
    range(1, 4).flatMap((week) => {
      const own = scores.filter(({ target, horizon }) => target === series && horizon === week);
      const average = (key: 'wis' | 'wis_log' | 'bias' | 'covered_50' | 'covered_95'): number =>
        mean(own.map((one) => Number(one[key])));
      return own.length
        ? [
            [
              series,
              String(week),
              String(own.length),
              number(average('wis')),
              number(average('wis_log')),
              average('bias').toFixed(2),
              percent(average('covered_50')),
              percent(average('covered_95')),
            ],
          ]
        : [];
    }),
  );
  return html`<div class="grid">${charts}</div>${dataTable('Scores', ['Target', 'Week', 'Forecasts', 'WIS', 'Log WIS', 'Bias', 'In 50%', 'In 95%'], rows)}`;
}
