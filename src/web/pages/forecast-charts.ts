import { html } from 'hono/html';
import type { Day } from '../../base/dates.js';
import { lastWeekdayLike, toDay } from '../../base/dates.js';
import { significant } from '../../base/numbers.js';
import { listed, percent, whole } from '../../base/text.js';
import type { Bed } from '../../core/future/clinical/beds.js';
import { BEDS, bedSettingsOf, keysOf } from '../../core/future/clinical/beds.js';
import { capacityOf } from '../../core/future/clinical/overflow.js';
import type { Interval } from '../../core/future/outputs/views.js';
import { intervalsOf } from '../../core/future/outputs/views.js';
import type { Count } from '../../core/series/counts.js';
import { driverOf } from '../../core/series/counts.js';
import type { Flow, SeriesName } from '../../core/series/names.js';
import { FLOWS, STOCKS } from '../../core/series/names.js';
import type { Target } from '../../core/series/quantile-forecast.js';
import { stepOf } from '../../core/series/step.js';
import { measureOf } from '../../core/series/units.js';
import { weekTotals } from '../../core/series/weeks.js';
import type { BedSettings } from '../../core/settings/common.js';
import type { RegionPage } from '../../store/pages.js';
import type { NowcastRow } from '../../store/rows.js';
import type { ChartSpec } from '../chart-spec.js';
import type { ChartOptions, Points } from './chart.js';
import { Chart, figure, from } from './chart.js';
import type { Html } from './layout.js';
import { dataTable, folded, interval, nothing, number } from './layout.js';

const SHOWN_DAYS = { week: 182, day: 84 };
const FEW_WEEKS = 4;
const BED_TITLES = { ward: 'Ward beds occupied', icu: 'ICU beds occupied' };
const FLAG_NAMES = { transmission: 'transmission', fatality: 'fatality', isolation: 'isolation', r_crossing: 'growth' };

type Period = 'week' | 'day';

export function dailyReports(counts: readonly Count[]): Points {
  return counts.filter(({ days }) => days > 0).map(({ day, value, days }) => [day, value / days]);
}

/** The totals of the whole weeks that end on the weekday of `anEnd`. */
export function weeklyTotals(counts: readonly Count[], anEnd: Day): Points {
  if (!counts.length) return [];
  const end = lastWeekdayLike(anEnd, counts[counts.length - 1].day);
  const weeks = Math.floor((end - counts[0].day + counts[0].days) / 7);
  return from(
    end - 7 * (weeks - 1),
    weekTotals(counts, end, weeks, (total) => (total >= 1000 ? Math.round(total) : significant(total, 4))),
    7,
  );
}

export function asCounts(firstDay: Day, values: readonly (number | null)[]): Count[] {
  return values.flatMap((value, i) => (value === null ? [] : { day: firstDay + i, value, days: 1 }));
}

/** A day on which a flow's weeks end: that of its forecast, or else of its last count. */
export function weekEndOf({ forecast, observations }: RegionPage, series: Flow): Day {
  const first = forecast.find(({ target, period }) => target === series && period === 'week');
  return first ? toDay(first.date) : (observations[series].at(-1)?.day ?? 0);
}

export function withFan(chart: Chart, intervals: readonly Interval[], target: Target, period: Period = 'day'): Chart {
  const own = intervals.filter((one) => one.target === target && one.period === period);
  const points = (column: Exclude<keyof Interval, 'target' | 'period' | 'date'>): Points =>
    own.map((one) => [toDay(one.date), one[column]]);
  return chart
    .add('forecast', 'dashed', 'forecast', points('median'))
    .band('50% interval', 'forecast', 0.3, points('lower_50'), points('upper_50'))
    .band('95% interval', 'forecast', 0.15, points('lower_95'), points('upper_95'));
}

/** A series' nowcast, of its days or of the weeks that its charts have. */
export function nowcastOf(data: RegionPage, series: Flow, period: Period): NowcastRow[] {
  const end = weekEndOf(data, series);
  return data.nowcast.filter(
    (row) => row.series === series && row.period === period && (period === 'day' || (toDay(row.date) - end) % 7 === 0),
  );
}

export function withNowcast(chart: Chart, rows: readonly NowcastRow[]): Chart {
  const points = (column: 'median' | 'lower_95' | 'upper_95'): Points =>
    rows.map((row) => [toDay(row.date), row[column]]);
  return chart
    .add('with late reports', 'rings', 'phase', points('median'))
    .band('95% interval with late reports', 'phase', 0.15, points('lower_95'), points('upper_95'));
}

/** The flags and data warnings that bear on a series, and the days to show first. */
function timeline(
  { flags, warnings, status, observations }: RegionPage,
  series: Flow | null,
  period: Period = 'day',
): ChartOptions {
  const today = status.as_of ? toDay(status.as_of) : (observations[driverOf(observations)].at(-1)?.day ?? 0);
  const own = flags.filter(
    ({ status: standing, kind }) => standing === 'active' && (kind === 'fatality') === (series === 'deaths'),
  );
  const dated = warnings.filter(
    (warning) => series && warning.series === series && !['irregular', 'restated'].includes(warning.kind),
  );
  return {
    since: today - SHOWN_DAYS[period],
    marks: [
      ...own.map(({ onset, kind, direction }) => ({
        day: toDay(onset),
        sign: direction === 'up' ? '▲' : '▼',
        text: `${FLAG_NAMES[kind]} ${direction === 'up' ? 'rose' : 'fell'} from ${onset}`,
      })),
      ...dated.flatMap(({ date, message }) =>
        date ? { day: toDay(date), sign: '!', text: message, faint: true } : [],
      ),
    ],
  };
}

export function weeklyTitle({ status }: RegionPage, series: Flow): string {
  return series === 'levels' ? `${measureOf(status.unit)?.title} each week` : `New ${series} a week`;
}

/** A flow's chart by the week and, if it has them, by the day. The days come first while the weeks are few. */
function byPeriod(
  data: RegionPage,
  series: Flow,
  chartOf: (by: (counts: readonly Count[]) => Points, period: Period) => Chart,
): Record<string, ChartSpec> {
  const counts = data.observations[series];
  const weeks = (own: readonly Count[]): Points => weeklyTotals(own, weekEndOf(data, series));
  const Weekly = chartOf(weeks, 'week').spec(timeline(data, series, 'week'));
  if (stepOf(counts) === 'week') return { Weekly };
  const Daily = chartOf(dailyReports, 'day').spec(timeline(data, series));
  return [...weeks(counts)].length < FEW_WEEKS ? { Daily, Weekly } : { Weekly, Daily };
}

function flowFigure(data: RegionPage, intervals: readonly Interval[], series: Flow): Html | '' {
  const counts = data.observations[series];
  const charts = byPeriod(data, series, (by, period) => {
    const chart = new Chart().add('reported', period === 'week' ? 'joined' : 'points', 'present', by(counts));
    return withFan(withNowcast(chart, nowcastOf(data, series, period)), intervals, series, period);
  });
  const title = stepOf(counts) === 'week' || series === 'levels' ? weeklyTitle(data, series) : `New ${series}`;
  return figure(title, 'Reports and the forecast; the table below has the weekly totals.', charts, true);
}

/** The compartment model's fit to the last weeks of each flow that it has. */
export function fitFigures(data: RegionPage): (Html | '')[] {
  return FLOWS.map((series) => {
    const fit = asCounts(data.fitted?.firstDay ?? 0, data.fitted?.[series] ?? []);
    if (!fit.length) return '';
    const charts = byPeriod(data, series, (by) =>
      new Chart().add('model', 'line', 'fit', by(fit)).add('reported', 'points', 'data', by(data.observations[series])),
    );
    return figure(`The model’s fit to ${series}`, 'Reports, and the compartment model.', charts, true);
  });
}

export function rtFigure(data: RegionPage): Html | '' {
  const { fitted } = data;
  const rts = (column: number): Points =>
    from(fitted?.firstDay ?? 0, fitted?.rt.map((row) => row?.[column] ?? null) ?? []);
  const past = new Chart()
    .add('estimated', 'line', 'fit', rts(0))
    .band('its 95% interval', 'fit', 0.15, rts(1), rts(2));
  return withFan(past, intervalsOf(data.forecast), 'rt').render(
    'Rt: the infections that each one leads to',
    'Estimated and forecast.',
    {
      ...timeline(data, null),
      level: { value: 1, label: 'no change' },
      tight: true,
    },
  );
}

export function forecastSection(data: RegionPage): Html {
  const { observations, forecast, status } = data;
  if (!observations[driverOf(observations)].length) return nothing('No data have been read yet.');
  const intervals = intervalsOf(forecast);
  const first = status.series ?? driverOf(observations);
  const others = FLOWS.filter((series) => series !== first).map((series) => flowFigure(data, intervals, series));
  const weeks = intervals
    .filter(({ period }) => period === 'week')
    .map((one) => [
      one.target,
      one.date,
      number(one.median),
      interval(one.lower_50, one.upper_50),
      interval(one.lower_95, one.upper_95),
    ]);
  return html`<div class="grid">${flowFigure(data, intervals, first)}${others}</div>
    ${weeks.length ? folded('The forecast, week by week', dataTable('Weekly forecast', ['Series', 'Week to', 'Median', '50% interval', '95% interval'], weeks)) : ''}`;
}

/** Beds that are counted, or have a capacity, are shown. Those that are only assumed fold away. Nothing if there are none. */
export function bedSection(data: RegionPage): Html | '' {
  const { fitted, observations, region, forecast, overflows } = data;
  const intervals = intervalsOf(forecast);
  const assumed = BEDS.filter((bed) => forecast.some((row) => row.target === bed && row.assumed));
  const counted = (series: SeriesName): Chart =>
    new Chart().add(
      'counted',
      'points',
      'data',
      observations[series].map(({ day, value }) => [day, value]),
    );
  const chartOf = (bed: Bed): Html | '' => {
    const capacity = capacityOf(region.beds, bed);
    const title = `${BED_TITLES[bed]}${assumed.includes(bed) ? ', on assumed shares and stays' : ''}`;
    return withFan(counted(bed), intervals, bed).render(title, 'Any counts, and the forecast.', {
      since: timeline(data, null).since,
      level: capacity ? { value: capacity, label: 'capacity' } : undefined,
    });
  };
  const shown = BEDS.filter(
    (bed) => observations[bed].length || (assumed.includes(bed) && capacityOf(region.beds, bed)),
  );
  const hidden = BEDS.filter((bed) => !shown.includes(bed))
    .map(chartOf)
    .filter(Boolean);
  const others = STOCKS.filter((series) => !BEDS.some((bed) => bed === series)).map((series) =>
    counted(series).render(series, 'As reported.'),
  );
  const { admittedShare, hospitalFatality, icuShare, wardDays, icuDays } = bedSettingsOf(region);
  const flows = { admissions: Boolean(fitted?.admissions), deaths: Boolean(fitted?.deaths) };
  const values: Partial<Record<keyof BedSettings, string | 0>> = {
    admittedShare: admittedShare && `${percent(admittedShare)} of reported cases are admitted`,
    hospitalFatality: hospitalFatality && `${percent(hospitalFatality)} of admissions end in a reported death`,
    icuShare: icuShare && `${percent(icuShare)} of admissions need an ICU bed`,
    wardDays: wardDays && `a stay on a ward lasts ${wardDays} days`,
    icuDays: icuDays && `a stay in the ICU lasts ${icuDays} days`,
  };
  const stated = [...new Set(assumed.flatMap((bed) => keysOf(region, bed, flows)))].flatMap((key) => values[key] || []);
  if (!shown.length && !hidden.length && !others.some(Boolean)) return '';
  const chances = overflows.map(
    ({ bed, chance, capacity }) =>
      `On the worst day of the forecast, the chance that demand passes the ${whole(capacity)} ${bed === 'icu' ? 'ICU' : bed} beds is ${percent(chance)}.`,
  );
  return html`${chances.length ? html`<p>${chances.join(' ')}</p>` : ''}
    <div class="grid">${shown.map(chartOf)}${others}</div>
    ${stated.length ? nothing(`Beds that are not counted assume that ${listed(stated)}.`) : ''}
    ${hidden.length ? folded('Beds that are not counted', html`<div class="grid">${hidden}</div>`) : ''}`;
}
