import { html } from 'hono/html';
import { toDay } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import type { RegionPage } from '../../store/pages.js';
import type { Points } from './chart.js';
import { Chart } from './chart.js';
import type { Html } from './layout.js';
import { dataTable, interval, nothing, number } from './layout.js';

/** Each parameter in words, and its symbol in the papers. A number at a name's end counts its steps. */
const GLOSSARY: Record<string, [meaning: string, symbol?: string]> = {
  beta: ['transmission in the natural phase', 'β'],
  r0: ['reproduction number with nobody immune', 'R0'],
  k: ['share in isolation', 'k'],
  epsilon: ['transmission left by protective measures', 'ε'],
  omega: ['fall in contacts under lockdown', 'ω'],
  alphaElder: ['deaths a day for each severe elder case', 'α'],
  delta: ['days by which reported deaths lead the model’s', 'Δ'],
  seed: ['size of the seed, relative to the paper’s'],
  stagedReportingRatio: ['reports for each infection, in the stages'],
  seasonBeta: ['transmission in the season’s natural phase', 'β'],
  seasonR: ['reproduction number in the season’s natural phase'],
  seasonR0: ['the same with nobody immune'],
  rt: ['infections that each one leads to'],
  growthRate: ['growth a day, on the log scale'],
  doublingDays: ['days to double'],
  halvingDays: ['days to halve'],
  chanceGrowing: ['chance that it is growing'],
  rEffective: ['the model’s own reproduction number today', 'R_ef'],
  reportingRatio: ['reports for each infection'],
  severeShare: ['admissions for each reported case'],
  trackedAlpha: ['deaths a day for each severe case, today', 'α'],
  trackedDelta: ['days by which reported deaths lead severe cases', 'Δ'],
  wardDays: ['mean stay in a ward'],
  icuDays: ['mean stay in the ICU'],
  wardShare: ['share of admissions in a ward'],
  icuShare: ['share of admissions in the ICU'],
};

function glossOf(parameter: string | null): [meaning?: string, symbol?: string] {
  const name = [parameter ?? '', parameter?.replace(/\d+$/, '') ?? ''].find((one) => Object.hasOwn(GLOSSARY, one));
  return name ? GLOSSARY[name] : [];
}

export function meaningOf(parameter: string | null): string {
  return glossOf(parameter)[0] ?? '';
}

export function symbolOf(parameter: string | null): string | undefined {
  return glossOf(parameter)[1];
}

function labelOf(parameter: string | null): string {
  const symbol = symbolOf(parameter);
  return symbol && symbol !== parameter ? `${parameter} (${symbol})` : (parameter ?? '–');
}

export function parameterSection({ parameters, history }: RegionPage): Html {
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
      html`${labelOf(row.parameter)}<br><small>${meaningOf(row.parameter)}</small>`,
      number(row.value),
      row.assumed ? 'assumed' : interval(row.lower, row.upper),
      ...ofStage.map((text) => (first ? text : '')),
    ];
  });
  const charts = [...groupBy(history, ({ parameter }) => parameter)].map(([name, own]) => {
    const points = (key: 'value' | 'lower' | 'upper'): Points => own.map((row) => [toDay(row.as_of), row[key]]);
    const chart = new Chart()
      .add('value', 'line', 'fit', points('value'))
      .band('95% interval', 'fit', 0.15, points('lower'), points('upper'));
    return own.length > 1
      ? chart.render(labelOf(name), 'Its value in each of the last runs.', { tight: true, small: true })
      : '';
  });
  return html`${dataTable('Parameters', ['Stage', 'Parameter', 'Value', '95% interval', 'Status', 'Window', 'Warnings'], rows)}
    <h4>From run to run, with 95% intervals</h4>
    ${charts.some(Boolean) ? html`<div class="grid small">${charts}</div>` : nothing('This needs runs of two dates or more.')}`;
}
