import { html } from 'hono/html';
import { percent, whole } from '../../base/text.js';
import { isLikely, overflowSentence } from '../../core/clinical/overflow.js';
import { isFallback } from '../../core/distributions/quantile-forecast.js';
import { briefingOf } from '../../core/reporting/briefing.js';
import { signalSentence } from '../../core/reporting/signals.js';
import { growthInWords } from '../../core/rt/rt.js';
import { valueInWords } from '../../core/series/units.js';
import type { RegionPage } from '../../store/pages.js';
import { bedSection, forecastSection } from './forecast-charts.js';
import { dataTable, folded, type Html, nothing, number, section, stateBadge, trendBadge } from './layout.js';
import { labelOf, virusOf } from './listing.js';
import { parameterSection } from './parameters.js';
import { scoreSection } from './past-forecasts.js';
import { stageSection } from './phases.js';
import { scenarioSection } from './scenarios.js';

const SHOWN_WARNINGS = 10;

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
    ...(isFallback(status.series, method)
      ? (parameters.find(({ stage }) => stage === 'tracking')?.warnings ?? [])
      : []),
    ...overflows.filter(isLikely).map((row) => overflowSentence({ ...row, likelyDate: row.likely_date })),
  ];
}

function headline({ region, status, digest, overflows }: RegionPage): Html {
  const { rt, rt_lower, rt_upper, chance_growing, growth_rate, last_week, last_week_rate, last_week_end } = status;
  const tiles = [
    ...(last_week === null
      ? []
      : [
          [
            `${labelOf(status)}, week to ${last_week_end}`,
            `${digest?.isNowcast ? '≈' : ''}${valueInWords(last_week, status.unit)}`,
            [
              last_week_rate !== null && `${number(last_week_rate)} per 100,000`,
              digest?.isNowcast && 'with late reports',
            ]
              .filter(Boolean)
              .join(', '),
          ],
        ]),
    ...(rt === null ? [] : [['Rt', rt.toFixed(2), `95% interval ${rt_lower?.toFixed(2)} to ${rt_upper?.toFixed(2)}`]]),
    ...(chance_growing === null
      ? []
      : [
          [
            'chance of growth',
            percent(chance_growing),
            growthInWords(growth_rate ?? 0, status.trend !== 'not changing'),
          ],
        ]),
    ...overflows.map(({ bed, chance, capacity, assumed }) => [
      `chance of ${bed === 'icu' ? 'ICU' : bed} overflow`,
      percent(chance),
      `${whole(capacity)} beds${assumed ? '; rests on assumptions' : ''}`,
    ]),
  ];
  const briefing = digest && briefingOf(region, digest, { value: rt, lower: rt_lower, upper: rt_upper });
  return html`${briefing ? html`<p class="briefing">${briefing}</p>` : ''}
    ${tiles.length ? html`<dl class="tiles">${tiles.map(([label, value, note]) => html`<div><dt>${label}</dt><dd><strong>${value}</strong><small>${note}</small></dd></div>`)}</dl>` : ''}`;
}

function changeList({ changes }: RegionPage): Html | '' {
  const items = changes.map(({ kind, text }) => html`<li><span class="badge ${kind}">${kind}</span> ${text}</li>`);
  return items.length
    ? html`<div id="changes" class="changes"><strong>Changed since the run before</strong><ul>${items}</ul></div>`
    : '';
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
  return html`${flagRows.length ? dataTable('Regime changes', ['Flagged', 'Kind', 'Change', 'Evidence, in standard errors', 'Status'], flagRows) : nothing('No regime change is flagged.')}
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

export function regionView(data: RegionPage, temporalUi?: string): Html {
  const { region, status, scenarios, flags, warnings, signals } = data;
  const needsCounts = (what: string): Html => nothing(`${what} need counts, and this feed's unit is ${status.unit}.`);
  const sections: [id: string, title: string, content: Html][] = [
    [
      'forecast',
      'Forecast',
      html`${forecastSection(data)}${signals.length ? html`<p id="signals" class="muted">${signalSentence(signals)}</p>` : ''}`,
    ],
    ['beds', 'Beds', status.unit === 'count' ? bedSection(data) : needsCounts('Beds')],
    ['phases', 'Stages and phases', status.unit === 'count' ? stageSection(data) : needsCounts('Stages and phases')],
    ['scores', 'Earlier forecasts', scoreSection(data)],
  ];
  if (scenarios.length) sections.push(['scenarios', 'Scenarios', scenarioSection(scenarios, region.beds)]);
  const details: typeof sections = [
    ['flags', `Flags (${flags.length}) and data warnings (${warnings.length})`, flagSection(data)],
    ['parameters', 'Parameters', parameterSection(data)],
    ['runs', 'Runs', runSection(data, temporalUi)],
  ];
  const facts = [
    status.pathogen && virusOf(status),
    region.population && `${whole(region.population)} people`,
    status.as_of && `data to ${status.as_of}`,
    status.unit === 'count' && `${region.model} model`,
  ];
  return html`<h1>${region.name} ${status.trend ? trendBadge(status.trend) : ''} ${status.state === 'ok' ? '' : stateBadge(status.state)}</h1>
    <p class="muted">${facts.filter(Boolean).join(' · ')}</p>
    ${notices(data).map((text) => html`<p class="notice" role="alert">${text}</p>`)}
    ${headline(data)}${changeList(data)}
    ${sections.map((one) => section(...one))}
    ${details.map(([id, title, content]) => html`<details id="${id}" class="section"><summary><h2 id="${id}-title">${title}</h2></summary>${content}</details>`)}`;
}
