import { html } from 'hono/html';
import { toDay } from '../../base/dates.js';
import { percent, whole } from '../../base/text.js';
import { isLikely, overflowSentence } from '../../core/forecast/overflow.js';
import { paceInWords } from '../../core/forecast/rt.js';
import { bedsOf } from '../../core/region/common.js';
import { FLOWS } from '../../core/series/names.js';
import type { RegionPage } from '../../store/pages.js';
import { Chart, type Points } from './chart.js';
import { forecastSection, scoreSection } from './forecast-charts.js';
import { age, dataTable, type Html, interval, nothing, number, section, stateBadge } from './layout.js';
import { curveSection, reproductionSection } from './phases.js';
import { scenarioSection } from './scenarios.js';

const SYMBOLS: Record<string, string> = {
  beta: 'β',
  epsilon: 'ε',
  omega1: 'ω',
  omega2: 'ω',
  alphaElder: 'α',
  delta: 'Δ',
  trackedAlpha: 'α',
  trackedDelta: 'Δ',
};
const SHOWN_WARNINGS = 10;

function labelOf(parameter: string | null): string {
  return parameter && Object.hasOwn(SYMBOLS, parameter) ? `${parameter} (${SYMBOLS[parameter]})` : (parameter ?? '–');
}

/** What a reader must know before trusting anything below. */
function notices({ status, warnings, overflows, parameters }: RegionPage): string[] {
  const { state, error, as_of, region, method, last_run_at } = status;
  const standing = as_of ? `The forecast below is the last good one, as of ${as_of}.` : 'There is no earlier forecast.';
  const said = (kind: string): string | undefined => warnings.find((one) => one.kind === kind)?.message;
  const ofState = {
    ok: [],
    replayed: [`This replays ${as_of}. It is not a forecast for today.`],
    empty: [`There is no forecast yet. "epirefit run ${region}" makes one.`],
    failed: [`The last run failed. ${error} ${standing}`],
    quarantined: [`${said('quarantined')} ${standing}`],
    stale: [
      `This forecast is stale. ${said('stale') ?? `No run has finished since ${last_run_at?.slice(0, 10)}: check the schedule and the worker.`}`,
    ],
  }[state];
  return [
    ...ofState,
    ...(status.last_run === 'retracted' ? [`${error} ${standing}`] : []),
    ...(method === 'baseline' ? (parameters.find(({ stage }) => stage === 'tracking')?.warnings ?? []) : []),
    ...overflows.filter(isLikely).map((row) => overflowSentence({ ...row, likelyDate: row.likely_date })),
  ];
}

function headline({ status, parameters, forecast, overflows }: RegionPage): Html {
  const [r, chance, rate] = ['rt', 'chanceGrowing', 'growthRate'].map((name) =>
    parameters.find(({ parameter }) => parameter === name),
  );
  const week = (target: string): [string, string, string][] => {
    const [lower, median, upper] = [0.025, 0.5, 0.975].map((level) =>
      forecast.find(
        (row) => row.target === target && row.period === 'week' && row.horizon === 2 && row.quantile === level,
      ),
    );
    return lower && median && upper
      ? [[`weekly ${target} to ${median.date}`, number(median.value), interval(lower.value, upper.value)]]
      : [];
  };
  const tiles = [
    ...(status.as_of ? [['forecast as of', status.as_of, `age: ${age(status.age_days)}`]] : []),
    ...(r ? [['Rt', number(r.value), interval(r.lower, r.upper)]] : []),
    ...(chance && rate ? [['chance of growth', percent(chance.value ?? 0), paceInWords(rate.value ?? 0)]] : []),
    ...FLOWS.flatMap(week),
    ...overflows.map(({ bed, chance, capacity, assumed }) => [
      `${bed === 'icu' ? 'ICU' : bed} overflow in 28 days`,
      percent(chance),
      `${whole(capacity)} beds${assumed ? '; rests on assumptions' : ''}`,
    ]),
  ];
  return html`<dl class="tiles">${tiles.map(([label, value, note]) => html`<div><dt>${label}</dt><dd><strong>${value}</strong><small>${note}</small></dd></div>`)}</dl>`;
}

function parameterSection({ parameters, history }: RegionPage): Html {
  const shown = parameters.filter(({ stage }) => !stage.startsWith('phase'));
  if (!shown.length) return nothing('Nothing has been fitted yet.');
  const rows = shown.map((row, i) => {
    const first = shown[i - 1]?.stage !== row.stage;
    const ofStage = [
      row.status.replace('_', ' '),
      row.window_from ? `${row.window_from}${row.found ? ' (found)' : ''} to ${row.window_to}` : '',
      row.warnings.join(' '),
    ];
    return [
      first ? row.stage : '',
      labelOf(row.parameter),
      number(row.value),
      row.assumed ? 'assumed' : interval(row.lower, row.upper),
      ...ofStage.map((text) => (first ? text : '')),
    ];
  });
  const charts = [...new Set(history.map(({ parameter }) => parameter))].map((name) => {
    const own = history.filter(({ parameter }) => parameter === name);
    const points = (key: 'value' | 'lower' | 'upper'): Points => own.map((row) => [toDay(row.as_of), row[key]]);
    const chart = new Chart()
      .add('value', 'line', 'fit', points('value'))
      .band('95%', 'fit', 0.15, points('lower'), points('upper'));
    return own.length > 1
      ? chart.render(labelOf(name), 'Its value in each of the last runs.', { tight: true, small: true })
      : '';
  });
  return html`${dataTable('Parameters', ['Stage', 'Parameter', 'Value', '95%', 'Status', 'Window', 'Warnings'], rows)}
    <h3>From run to run</h3>
    ${charts.some(Boolean) ? html`<div class="grid small">${charts}</div>` : nothing('This needs runs of two dates or more.')}`;
}

function flagSection({ flags, warnings }: RegionPage): Html {
  const flagRows = flags
    .toReversed()
    .map((flag) => [
      flag.flagged_on,
      `${flag.direction === 'up' ? '▲' : '▼'} ${flag.kind}`,
      flag.explanation,
      number(flag.evidence),
      flag.withdrawn_on ? `withdrawn ${flag.withdrawn_on}` : 'active',
    ]);
  const warningRows = warnings
    .toReversed()
    .map(({ date, kind, series, message }) => [date ?? '', kind, series ?? '', message]);
  const warningTable = (rows: string[][]): Html =>
    dataTable('Data warnings', ['Date', 'Kind', 'Series', 'What was done'], rows);
  const older = warningRows.slice(SHOWN_WARNINGS);
  return html`${flagRows.length ? dataTable('Regime changes', ['Flagged', 'Kind', 'Change', 'Evidence (z)', 'Status'], flagRows) : nothing('No regime change is flagged.')}
    ${warningRows.length ? warningTable(warningRows.slice(0, SHOWN_WARNINGS)) : nothing('There are no data warnings.')}
    ${older.length ? html`<details><summary>${older.length} older warnings</summary>${warningTable(older)}</details>` : ''}`;
}

function runSection({ runs }: RegionPage, temporalUi: string | undefined): Html {
  const rows = runs.map(({ id, started_at, status, as_of, hindsight, error, workflow_id, workflow_run_id }) => [
    temporalUi
      ? html`<a rel="noreferrer" href="${temporalUi}/workflows/${encodeURIComponent(workflow_id)}/${workflow_run_id.split('/')[0]}/history">${id} in Temporal</a>`
      : String(id),
    `${started_at.slice(0, 16).replace('T', ' ')} UTC`,
    status === 'failed' ? '✕ failed' : status,
    `${as_of ?? '–'}${hindsight ? ' (replayed)' : ''}`,
    error ?? '',
  ]);
  return rows.length
    ? dataTable('Runs', ['Run', 'Started', 'Outcome', 'As of', 'Cause of failure'], rows)
    : nothing('It has not run yet.');
}

export function regionView(data: RegionPage, temporalUi?: string): Html {
  const { region, status } = data;
  const sections: [id: string, title: string, content: Html][] = [
    ['forecast', 'Forecast', forecastSection(data)],
    ['phases', 'Rt and phases', reproductionSection(data)],
    ['curve', 'Staged curve', curveSection(data)],
    ['flags', 'Flags and data warnings', flagSection(data)],
    ['parameters', 'Parameters', parameterSection(data)],
    ['scores', 'Earlier forecasts', scoreSection(data)],
    ['scenarios', 'Scenarios', scenarioSection(data.scenarios, bedsOf(region))],
    ['runs', 'Runs', runSection(data, temporalUi)],
  ];
  return html`<h1>${region.name} ${stateBadge(status.state)}</h1>
    <p class="muted">${whole(region.population)} people · ${region.model} model · ${sections.map(([id, title]) => html`<a href="#${id}">${title}</a> `)}</p>
    ${notices(data).map((text) => html`<p class="notice" role="alert">${text}</p>`)}
    ${headline(data)}
    ${sections.map((one) => section(...one))}`;
}
