import { html } from 'hono/html';
import { toDay } from '../../base/dates.js';
import { significant } from '../../base/numbers.js';
import type { RegionPage } from '../../store/pages.js';
import type { ParameterRow } from '../../store/rows.js';
import type { ChartSpec } from '../chart-spec.js';
import type { Points } from './chart.js';
import { Chart, figure } from './chart.js';
import { cleaningMarks } from './cleaned-points.js';
import { ADJECTIVES, CLEANED, cleanedBy, modelBy, periodsOf } from './forecast-charts.js';
import type { Html } from './layout.js';
import { dataTable, folded, interval, nothing, number } from './layout.js';
import { meaningOf, symbolOf } from './parameters.js';

const VALUES = { phaseR: 'R_ef', phaseEpsilon: 'ε', phaseAlpha: 'α', phaseDelta: 'Δ' };
const MEANINGS =
  'R_ef is the model’s own reproduction number, with its own generation time; ε is transmission relative to the natural phase; α is deaths a day for each severe case, and Δ their shift in days.';

interface Phase {
  number: string;
  row: ParameterRow;
  values: (ParameterRow | undefined)[];
}

function phasesIn(parameters: readonly ParameterRow[]): Phase[] {
  return parameters
    .filter(({ parameter }) => parameter === 'phaseR')
    .map((row) => ({
      number: row.stage.replace('phase', ''),
      row,
      values: Object.keys(VALUES).map((name) =>
        parameters.find(({ stage, parameter }) => stage === row.stage && parameter === name),
      ),
    }));
}

function spanOf({ number: n, row, values }: Phase): NonNullable<ChartSpec['spans']>[number] {
  const told = Object.values(VALUES).flatMap((symbol, i) => (values[i] ? `${symbol} ${number(values[i].value)}` : []));
  return {
    from: toDay(row.window_from ?? ''),
    to: toDay(row.window_to ?? ''),
    tag: significant(row.value ?? 0, 2).toString(),
    text: `phase ${n}: ${told.join(', ')}`,
  };
}

function phaseTable(phases: readonly Phase[]): Html {
  const rows = phases
    .toReversed()
    .map(({ number: n, row, values }) => [
      n,
      `${row.window_from}${row.found ? ' (found in the data)' : ''}`,
      row.window_to ?? '',
      ...values.flatMap((one) => [
        number(one?.value),
        one?.assumed ? 'assumed' : interval(one?.lower ?? null, one?.upper ?? null),
      ]),
    ]);
  return dataTable(
    'Phases',
    ['Phase', 'From', 'To', ...Object.values(VALUES).flatMap((symbol) => [symbol, '95% interval'])],
    rows,
  );
}

/** The stages' own values, in a line. */
function stageLine(parameters: readonly ParameterRow[]): string {
  const staged = parameters.filter(
    ({ stage, parameter }) => !/^(phase|season|tracking)/.test(stage) && symbolOf(parameter),
  );
  return staged
    .map(
      ({ parameter, value, window_from }) =>
        `${symbolOf(parameter)} ${number(value)} (${meaningOf(parameter)}${window_from ? `, from ${window_from}` : ''})`,
    )
    .join('; ');
}

export function stageSection(data: RegionPage): Html {
  const { curve, parameters, status } = data;
  if (!curve.length) return nothing('There is no staged curve yet.');
  const phases = phasesIn(parameters);
  const spans = phases.map(spanOf);
  const [first, ...others] = (['cases', 'admissions', 'deaths'] as const)
    .filter((series) => curve.some((row) => row[series] !== null))
    .map((series) => {
      // Beyond the data it only holds the last phase, and must not pass for the forecast.
      const staged = curve.filter(({ date }) => date <= (status.as_of ?? '')).map((row) => row[series]);
      const charts = Object.fromEntries(
        periodsOf(data, series).map((period) => [
          ADJECTIVES[period],
          new Chart()
            .add(CLEANED, 'points', 'data', cleanedBy(data, series, period))
            .add('staged curve', 'line', 'phase', modelBy(data, series, period, toDay(curve[0].date), staged))
            .spec({ spans, marks: cleaningMarks(data.series[series]) }),
        ]),
      );
      return figure(
        `All ${series}, and the staged curve`,
        'Reports, and what the stages and phases give.',
        charts,
        true,
      );
    });
  const steps = (key: 'value' | 'lower' | 'upper'): Points =>
    phases.flatMap(({ row }, i) => [[spans[i].from, row[key]] as const, [spans[i].to, row[key]] as const]);
  const byPhase = new Chart()
    .add('R_ef', 'line', 'phase', steps('value'))
    .band('95% interval', 'phase', 0.15, steps('lower'), steps('upper'))
    .render('R_ef in each phase', 'The table below has the values.', {
      level: { value: 1, label: 'no change' },
      tight: true,
    });
  const stages = stageLine(parameters);
  const withheld = parameters
    .filter((row) => row.stage.startsWith('phase') && row.status === 'failed')
    .map((row) =>
      nothing(
        `Phase ${row.stage.replace('phase', '')}, ${row.window_from} to ${row.window_to}. ${row.warnings.join(' ')}`,
      ),
    );
  return html`${first}
    ${nothing(`One run of the model. Each stripe is a phase of steady transmission, with its R_ef above it; point at one for its values. ${MEANINGS}`)}
    ${stages ? html`<p>Stages: ${stages}.</p>` : ''}
    ${folded(`The ${phases.length} phases and their values`, html`${others}${byPhase}${phaseTable(phases)}${withheld}`)}`;
}
