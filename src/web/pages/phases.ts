import { html } from 'hono/html';
import { toDay } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import { intervalsOf } from '../../core/forecast/views.js';
import type { RegionPage } from '../../store/pages.js';
import type { ParameterRow } from '../../store/rows.js';
import type { Points } from './chart.js';
import { Chart, from } from './chart.js';
import { timeline, withFan, withReports } from './forecast-charts.js';
import { dataTable, type Html, interval, nothing, number } from './layout.js';

function phaseTable(parameters: readonly ParameterRow[]): Html | '' {
  const rows = parameters
    .filter(({ parameter }) => parameter === 'phaseR')
    .toReversed()
    .map(({ stage, window_from, window_to, found }) => [
      stage.replace('phase', ''),
      `${window_from}${found ? ' (found)' : ''}`,
      window_to ?? '',
      ...['phaseR', 'phaseEpsilon', 'phaseAlpha', 'phaseDelta'].flatMap((name) => {
        const row = parameters.find((one) => one.stage === stage && one.parameter === name);
        return [number(row?.value), row?.assumed ? 'assumed' : interval(row?.lower ?? null, row?.upper ?? null)];
      }),
    ]);
  return rows.length
    ? dataTable('Phases', ['Phase', 'From', 'To', 'R_ef', '95%', 'ε', '95%', 'α', '95%', 'Δ', '95%'], rows)
    : '';
}

export function reproductionSection(data: RegionPage): Html {
  const { fitted, parameters, forecast } = data;
  const phases = parameters.filter(({ parameter }) => parameter === 'phaseR');
  const chart = new Chart().add('tracked', 'line', 'fit', from(fitted?.firstDay ?? 0, fitted?.rEffective ?? []));
  chart.add(
    'phase mean',
    'dotted',
    'phase',
    phases.flatMap(({ window_from, window_to, value }) =>
      range(toDay(window_from ?? ''), toDay(window_to ?? '')).map((day) => [day, value] as const),
    ),
  );
  const figure = withFan(chart, intervalsOf(forecast), 'r_effective').render(
    'R_ef',
    'Tracked, by phase and forecast.',
    { ...timeline(data, null), level: { value: 1, label: 'steady' } },
  );
  const rts = (column: number): Points => from(fitted?.firstDay ?? 0, fitted?.rt?.map((row) => row[column]) ?? []);
  const past = new Chart().add('estimated', 'line', 'fit', rts(0)).band('95% so far', 'fit', 0.15, rts(1), rts(2));
  const rt = withFan(past, intervalsOf(forecast), 'rt').render('Rt', 'Estimated and forecast.', {
    ...timeline(data, null),
    level: { value: 1, label: 'steady' },
  });
  const note = nothing(
    'Rt is on the usual scale. R_ef is the model’s own, whose long generation time puts it further from 1.',
  );
  return figure
    ? html`<div class="grid">${rt}${figure}</div>${note}${phaseTable(parameters)}`
    : nothing('There is no tracked model yet.');
}

export function curveSection({ curve, observations }: RegionPage): Html {
  if (!curve.length) return nothing('There is no staged curve yet.');
  const charts = (['cases', 'admissions', 'deaths'] as const)
    .filter((series) => curve.some((row) => row[series] !== null))
    .map((series) =>
      withReports(observations[series])
        .add(
          'staged curve',
          'line',
          'phase',
          curve.map((row) => [toDay(row.date), row[series]]),
        )
        .render(`All ${series}, and the staged curve`, 'Reports, and what the stages and phases give.'),
    );
  return html`<div class="grid">${charts}</div>
    ${nothing('One run of the model at the fitted parameters. Its last 28 days hold the open phase as it is, and are not the forecast.')}`;
}
