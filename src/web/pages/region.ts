import { html } from 'hono/html';
import { percent, whole } from '../../base/text.js';
import { isLikely, overflowSentence } from '../../core/future/clinical/overflow.js';
import { growthSentence } from '../../core/present/rt/rt.js';
import { signalSentence } from '../../core/publish/signals.js';
import { isFallback } from '../../core/series/quantile-forecast.js';
import type { RegionPage } from '../../store/pages.js';
import type { ChangeRow } from '../../store/rows.js';
import { bedSection, fitFigures, forecastSection, rtFigure } from './forecast-charts.js';
import { dataTable, folded, type Html, nothing, number, section, stateBadge, trendBadge } from './layout.js';
import { parameterSection } from './parameters.js';
import { recordSection, scoreSection } from './past-forecasts.js';
import { stageSection } from './phases.js';
import { briefingList } from './region-briefing.js';
import { scenarioSection } from './scenarios.js';
import { peakSection, seasonSection } from './season-charts.js';
import { diseaseLabel } from './topics.js';

const SHOWN_WARNINGS = 10;

/** What a reader must know before trusting anything below. */
function notices({ status, warnings, overflows }: RegionPage): string[] {
  const { state, error, as_of, region, last_run_at } = status;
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
    ...warnings.filter(({ kind }) => kind === 'output').map(({ message }) => message),
    ...overflows.filter(isLikely).map((row) => overflowSentence({ ...row, likelyDate: row.likely_date })),
  ];
}

function changeList(id: string, changes: readonly ChangeRow[]): Html | '' {
  const items = changes.map(({ kind, text }) => html`<li><span class="badge ${kind}">${kind}</span> ${text}</li>`);
  return items.length
    ? html`<div id="${id}" class="changes"><strong>Changed since the run before</strong><ul>${items}</ul></div>`
    : '';
}

function isTechnical({ kind }: ChangeRow): boolean {
  return kind === 'flag' || kind === 'stage';
}

/** The model, or why the region has none. */
function modelSentence({ status: { model, period, unit }, warnings }: RegionPage): string | undefined {
  if (!model) return warnings.find(({ kind }) => kind === 'pathogen')?.message;
  if (period === 'month')
    return 'Several generations pass within a month, so there is no Rt, and there are no stages or flags.';
  return unit === 'count'
    ? `The model family is ${model}.`
    : `Beds, stages and phases need counts, and this feed's unit is ${unit}.`;
}

/** The model, why it was not used if it was not, and Rt or else the growth. */
function modelSummary(data: RegionPage): Html {
  const { status, parameters, signals } = data;
  const { rt, rt_lower, rt_upper, chance_growing, period, data_to } = status;
  const sentences = [
    modelSentence(data),
    ...(isFallback(status) ? (parameters.find(({ stage }) => stage === 'tracking')?.warnings ?? []) : []),
    ...(rt === null
      ? [growthSentence(parameters, period)]
      : [
          `Rt is ${rt.toFixed(2)} (95% interval ${rt_lower?.toFixed(2)} to ${rt_upper?.toFixed(2)})${data_to ? `, as of ${data_to}` : ''}.`,
          chance_growing !== null && `The chance that it is above 1 is ${percent(chance_growing)}.`,
        ]),
  ];
  return html`<p>${sentences.filter(Boolean).join(' ')}</p>
    ${signals.length ? html`<p id="signals">${signalSentence(signals)}</p>` : ''}`;
}

/** What the kinds of flag are of, where there is no pathogen. */
const OF_GROWTH: Record<string, string> = { transmission: 'growth', r_crossing: 'turn' };

function flagSection({ status, flags, warnings }: RegionPage): Html {
  const flagRows = flags
    .toReversed()
    .map((flag) => [
      flag.flagged_on,
      `${flag.direction === 'up' ? '▲' : '▼'} ${(!status.model && OF_GROWTH[flag.kind]) || flag.kind}`,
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
  return html`${flagRows.length ? dataTable('Regime changes', ['Flagged', 'Kind', 'Change', 'Evidence, in standard errors', 'Status'], flagRows) : nothing(status.period === 'month' ? 'Months are not searched for regime changes.' : 'No regime change is flagged.')}
    ${warningRows.length ? warningTable(warningRows.slice(0, SHOWN_WARNINGS)) : nothing('There are no data warnings.')}
    ${older.length ? folded(`${older.length} older warnings`, warningTable(older)) : ''}`;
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

type Part = [id: string, title: string, content: Html | ''];

function modellersSection(data: RegionPage, temporalUi: string | undefined): Html {
  const { status, changes, flags, warnings } = data;
  const fits = [rtFigure(data), ...fitFigures(data)];
  const parts: Part[] = [
    ['fit', 'Rt and the fit', fits.some(Boolean) ? html`<div class="grid">${fits}</div>` : ''],
    [
      'phases',
      'Stages and phases',
      status.model && status.unit === 'count' && status.period !== 'month' ? stageSection(data) : '',
    ],
    ['members', 'Members and scores', scoreSection(data)],
    ['parameters', 'Parameters', parameterSection(data)],
    ['flags', `Flags (${flags.length}) and data warnings (${warnings.length})`, flagSection(data)],
    ['runs', 'Runs', runSection(data, temporalUi)],
  ];
  return section(
    'modellers',
    'For modellers',
    html`${modelSummary(data)}${changeList('model-changes', changes.filter(isTechnical))}
      ${parts.map(([id, title, content]) => content && html`<details id="${id}" class="section"><summary><h3>${title}</h3></summary>${content}</details>`)}`,
  );
}

/** All that comes before the modellers' section is for a reader who knows nothing of the method. */
export function regionView(data: RegionPage, temporalUi?: string): Html {
  const { region, status, scenarios, changes } = data;
  const parts: Part[] = [
    ['season', 'This season', seasonSection(data)],
    ['peak', 'The peak', peakSection(data)],
    ['forecast', `The last ${status.period ?? 'week'}s and the next`, forecastSection(data)],
    ['beds', 'Beds', bedSection(data)],
    ['scores', 'How earlier forecasts did', status.as_of ? recordSection(data) : ''],
    ['scenarios', 'Scenarios', scenarios.length ? scenarioSection(scenarios, region.beds) : ''],
  ];
  const facts = [
    status.disease && diseaseLabel(status),
    region.population && `${whole(region.population)} people`,
    status.as_of && `data to ${status.data_to ?? status.as_of}`,
  ];
  return html`<h1>${region.name} ${status.trend ? trendBadge(status.trend) : ''} ${status.state === 'ok' ? '' : stateBadge(status.state)}</h1>
    <p class="muted">${facts.filter(Boolean).join(' · ')}</p>
    ${notices(data).map((text) => html`<p class="notice" role="alert">${text}</p>`)}
    ${briefingList(data)}${changeList(
      'changes',
      changes.filter((one) => !isTechnical(one)),
    )}
    ${parts.map(([id, title, content]) => content && section(id, title, content))}
    ${modellersSection(data, temporalUi)}`;
}
