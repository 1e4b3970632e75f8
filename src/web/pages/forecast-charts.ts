import { html } from 'hono/html';
import type { Day } from '../../base/dates.js';
import { toDay } from '../../base/dates.js';
import { listed, percent, whole } from '../../base/text.js';
import type { Bed } from '../../core/future/clinical/beds.js';
import { BEDS, bedSettingsOf, keysOf } from '../../core/future/clinical/beds.js';
import { capacityOf } from '../../core/future/clinical/overflow.js';
import type { Interval } from '../../core/future/outputs/views.js';
import { intervalsOf } from '../../core/future/outputs/views.js';
import type { Flow, SeriesName } from '../../core/series/names.js';
import { FLOWS, STOCKS } from '../../core/series/names.js';
import type { Target } from '../../core/series/quantile-forecast.js';
import type { TimeStep } from '../../core/series/step.js';
import { periodOf } from '../../core/series/totals.js';
import { measureOf } from '../../core/series/units.js';
import { weekEnding, wholeTotal } from '../../core/series/weeks.js';
import type { BedSettings } from '../../core/settings/common.js';
import type { RegionPage } from '../../store/pages.js';
import type { NowcastRow } from '../../store/rows.js';
import type { ChartSpec } from '../chart-spec.js';
import type { ChartOptions, Points } from './chart.js';
import { Chart, figure, from } from './chart.js';
import { cleaningMarks, cleaningTable, dailyValues, periodEnds, periodTotals } from './cleaned-points.js';
import type { Html } from './layout.js';
import { dataTable, folded, interval, nothing, number } from './layout.js';

const SHOWN_DAYS = { month: 1096, week: 182, day: 84 };
const FEW_WEEKS = 4;
const BED_TITLES = { ward: 'Ward beds occupied', icu: 'ICU beds occupied' };
const FLAG_NAMES = { transmission: 'transmission', fatality: 'fatality', isolation: 'isolation', r_crossing: 'growth' };

/** What the cleaned series is called in a legend. */
export const CLEANED = 'as cleaned';
export const ADJECTIVES = { day: 'Daily', week: 'Weekly', month: 'Monthly' };

/** A day on which a flow's weeks or months end: that of its forecast, or else of its last count. */
export function periodEndOf({ forecast, series }: RegionPage, name: Flow): Day {
  const first = forecast.find(({ target, period }) => target === name && period !== 'day');
  return first ? toDay(first.date) : series[name].lastReport;
}

/** A flow's cleaned series, by a period. */
export function cleanedBy(data: RegionPage, name: Flow, period: TimeStep): Points {
  return period === 'day' ? dailyValues(data.series[name]) : periodTotals(data.series[name], periodEndOf(data, name));
}

/** A model's daily values of a flow, by the same periods. */
export function modelBy(
  data: RegionPage,
  name: Flow,
  period: TimeStep,
  firstDay: Day,
  values: readonly (number | null)[],
): Points {
  if (period === 'day') return [...from(firstDay, values)].filter(([, value]) => value !== null);
  return periodEnds('week', firstDay, firstDay + values.length - 1, periodEndOf(data, name)).flatMap((end) => {
    const total = wholeTotal(weekEnding((day) => values[day - firstDay] ?? NaN, end));
    return Number.isNaN(total) ? [] : [[end, total] as const];
  });
}

export function withFan(chart: Chart, intervals: readonly Interval[], target: Target, period: TimeStep = 'day'): Chart {
  const own = intervals.filter((one) => one.target === target && one.period === period);
  const points = (column: Exclude<keyof Interval, 'target' | 'period' | 'date'>): Points =>
    own.map((one) => [toDay(one.date), one[column]]);
  return chart
    .add('forecast', 'dashed', 'forecast', points('median'))
    .band('50% interval', 'forecast', 0.3, points('lower_50'), points('upper_50'))
    .band('95% interval', 'forecast', 0.15, points('lower_95'), points('upper_95'));
}

/** A series' nowcast, of its days or of the periods that its charts have. */
export function nowcastOf(data: RegionPage, series: Flow, period: TimeStep): NowcastRow[] {
  const end = periodEndOf(data, series);
  return data.nowcast.filter(
    (row) => row.series === series && row.period === period && (period !== 'week' || (toDay(row.date) - end) % 7 === 0),
  );
}

export function withNowcast(chart: Chart, rows: readonly NowcastRow[]): Chart {
  const points = (column: 'reported' | 'median' | 'lower_95' | 'upper_95'): Points =>
    rows.map((row) => [toDay(row.date), row[column]]);
  return chart
    .add('reported so far', 'points', 'data', points('reported'))
    .add('with late reports', 'rings', 'phase', points('median'))
    .band('95% interval with late reports', 'phase', 0.15, points('lower_95'), points('upper_95'));
}

/** The flags, the counts set aside and the data warnings that bear on a series, and the days to show first. */
function timeline(data: RegionPage, series: Flow | null, period: TimeStep = 'day'): ChartOptions {
  const { flags, warnings } = data;
  const today = data.series[series ?? leadingFlow(data)].asOf;
  const cleaning = series ? cleaningMarks(data.series[series]) : [];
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
      ...cleaning,
      ...dated.flatMap(({ date, message }) =>
        date && !cleaning.some(({ day }) => day === toDay(date))
          ? { day: toDay(date), sign: '!', text: message, faint: true }
          : [],
      ),
    ],
  };
}

/** The flow that the latest run rests on or, with no run, the first that has counts. */
export function leadingFlow({ input, series }: RegionPage): Flow {
  return input?.driver ?? FLOWS.find((name) => series[name].points.length) ?? 'cases';
}

export function periodTitle({ series }: RegionPage, name: Flow): string {
  const [measure, period] = [measureOf(series[name].observation.unit), periodOf(series[name])];
  return measure ? `${measure.title} each ${period}` : `New ${name} a ${period}`;
}

/** The periods by which a flow is drawn: its weeks or months and, if it has them, its days. */
export function periodsOf({ series }: RegionPage, name: Flow): TimeStep[] {
  return [...new Set([periodOf(series[name]), series[name].step])];
}

/** A flow's chart by each of its periods. The days come first while the weeks are few. */
function byPeriod(data: RegionPage, name: Flow, chartOf: (period: TimeStep) => Chart): Record<string, ChartSpec> {
  const periods = periodsOf(data, name);
  if ([...cleanedBy(data, name, periods[0])].length < FEW_WEEKS) periods.reverse();
  return Object.fromEntries(
    periods.map((period) => [ADJECTIVES[period], chartOf(period).spec(timeline(data, name, period))]),
  );
}

function flowFigure(data: RegionPage, intervals: readonly Interval[], name: Flow): Html | '' {
  const charts = byPeriod(data, name, (period) => {
    const chart = new Chart().add(
      CLEANED,
      period === 'day' ? 'points' : 'joined',
      'present',
      cleanedBy(data, name, period),
    );
    return withFan(withNowcast(chart, nowcastOf(data, name, period)), intervals, name, period);
  });
  const title = Object.keys(charts).length > 1 ? `New ${name}` : periodTitle(data, name);
  return figure(title, 'Reports and the forecast; the table below has the totals.', charts, true);
}

/** The compartment model's fit to the last weeks of each flow that it has. */
export function fitFigures(data: RegionPage): (Html | '')[] {
  return FLOWS.map((series) => {
    const [firstDay, fit] = [data.fitted?.firstDay ?? 0, data.fitted?.[series]];
    if (!fit?.some((value) => value !== null)) return '';
    const charts = byPeriod(data, series, (period) =>
      new Chart()
        .add('model', 'line', 'fit', modelBy(data, series, period, firstDay, fit))
        .add(CLEANED, 'points', 'data', cleanedBy(data, series, period)),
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
  const first = leadingFlow(data);
  if (!data.series[first].points.length) return nothing('No data have been read yet.');
  const [intervals, own] = [intervalsOf(data.forecast), periodOf(data.series[first])];
  const others = FLOWS.filter((series) => series !== first).map((series) => flowFigure(data, intervals, series));
  const rows = intervals
    .filter(({ period }) => period !== 'day')
    .map((one) => [
      one.target,
      one.date,
      number(one.median),
      interval(one.lower_50, one.upper_50),
      interval(one.lower_95, one.upper_95),
    ]);
  return html`<div class="grid">${flowFigure(data, intervals, first)}${others}</div>
    ${rows.length ? folded(`The forecast, ${own} by ${own}`, dataTable(`${ADJECTIVES[own]} forecast`, ['Series', own === 'week' ? 'Week to' : 'Month to', 'Median', '50% interval', '95% interval'], rows)) : ''}
    ${cleaningTable(data)}`;
}

/** Beds that are counted, or have a capacity, are shown. Those that are only assumed fold away. Nothing if there are none. */
export function bedSection(data: RegionPage): Html | '' {
  const { fitted, region, forecast, overflows } = data;
  const intervals = intervalsOf(forecast);
  const assumed = BEDS.filter((bed) => forecast.some((row) => row.target === bed && row.assumed));
  const counted = (series: SeriesName): Chart =>
    new Chart().add(
      'counted',
      'points',
      'data',
      data.series[series].points.map(({ end, value }) => [end, value]),
    );
  const chartOf = (bed: Bed): Html | '' => {
    const capacity = capacityOf(region.beds, bed);
    const title = `${BED_TITLES[bed]}${assumed.includes(bed) ? ', on assumed shares and stays' : ''}`;
    return withFan(counted(bed), intervals, bed).render(title, 'Any counts, and the forecast.', {
      since: timeline(data, null).since,
      marks: cleaningMarks(data.series[bed]),
      level: capacity ? { value: capacity, label: 'capacity' } : undefined,
    });
  };
  const shown = BEDS.filter(
    (bed) => data.series[bed].points.length || (assumed.includes(bed) && capacityOf(region.beds, bed)),
  );
  const hidden = BEDS.filter((bed) => !shown.includes(bed))
    .map(chartOf)
    .filter(Boolean);
  const others = STOCKS.filter((series) => !BEDS.some((bed) => bed === series)).map((series) =>
    counted(series).render(series, 'As counted.', { marks: cleaningMarks(data.series[series]) }),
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
