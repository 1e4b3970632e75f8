import { html } from 'hono/html';
import { sum } from '../../base/numbers.js';
import { fold, percent } from '../../base/text.js';
import { isLikely } from '../../core/forecast/overflow.js';
import type { OverviewRow } from '../../store/pages.js';
import { age, type Html, nothing, stateBadge } from './layout.js';

export const REGIONS_A_PAGE = 1000;
const STEADY = 0.05;

function trend(fitted: number[] | null): string {
  if (!fitted || fitted.length < 14) return '–';
  const [before, last] = [fitted.slice(-14, -7), fitted.slice(-7)].map((week) => sum(week));
  const change = (last + 1) / (before + 1) - 1;
  return Math.abs(change) < STEADY ? '→ steady' : `${change > 0 ? '↑' : '↓'} ${percent(Math.abs(change))}`;
}

function sparkline(fitted: number[] | null): Html | '' {
  const values = (fitted ?? []).filter((_, i, all) => (all.length - 1 - i) % 3 === 0);
  if (values.length < 2) return '';
  const highest = Math.max(...values, 1);
  const points = values.map(
    (value, i) => `${Math.round((100 * i) / (values.length - 1))},${(23 - (22 * value) / highest).toFixed(1)}`,
  );
  return html`<svg class="spark" viewBox="0 0 100 24" preserveAspectRatio="none" aria-hidden="true"><polyline points="${points.join(' ')}"/></svg>`;
}

function row({
  region,
  name,
  state,
  rt,
  icu_assumed,
  fitted,
  open_flags,
  icu_overflow_chance: overflow,
  age_days,
  method,
}: OverviewRow): Html {
  const flags = [
    open_flags ? `⚑ ${open_flags}` : '',
    overflow !== null && isLikely({ chance: overflow })
      ? `ICU ${percent(overflow)}${icu_assumed ? ' (assumed)' : ''}`
      : '',
  ].filter(Boolean);
  return html`<tr data-search="${fold(`${name} ${region}`)}">
    <th scope="row"><a href="/regions/${encodeURIComponent(region)}">${name}</a></th>
    <td>${stateBadge(state)}</td>
    <td data-label="Rt">${rt?.toFixed(2) ?? (method === 'baseline' ? 'baseline' : '–')}</td>
    <td>${trend(fitted)}</td>
    <td>${sparkline(fitted)}</td>
    <td data-label="flags">${flags.join(', ') || '–'}</td>
    <td data-label="age">${age(age_days)}</td>
  </tr>`;
}

export function overviewPage(rows: readonly OverviewRow[], search: string, pageNumber: number): Html {
  const total = rows[0]?.total ?? 0;
  if (!total && !search && pageNumber === 1) {
    return html`<h1>No regions yet</h1><p>Run <code>epirefit demo</code> for a simulated one, or <code>epirefit region add</code> for your own.</p>`;
  }
  const link = (to: number, label: string): Html =>
    html`<a href="/?${new URLSearchParams({ q: search, page: String(to) }).toString()}">${label}</a> `;
  const header = ['Region', 'State', 'Rt', 'Week on week', 'Last 12 weeks', 'Open flags', 'Forecast age'];
  return html`<h1>Regions, worst first</h1>
    <form role="search" action="/">
      <label>Search <input type="search" name="q" value="${search}" autocomplete="off" ${total === rows.length && !search ? 'data-instant' : ''}></label>
      <button>Find</button>
      <span id="count" role="status" class="muted">${total} region${total === 1 ? '' : 's'}</span>
    </form>
    <table class="overview">
      <thead><tr>${header.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
      <tbody>${rows.map(row)}</tbody>
    </table>
    ${rows.length ? '' : nothing('No region matches.')}
    <p>${pageNumber > 1 ? link(pageNumber - 1, 'Previous page') : ''}${pageNumber * REGIONS_A_PAGE < total ? link(pageNumber + 1, 'Next page') : ''}</p>
    ${nothing('Broken feeds and failed runs come first, then stale regions, likely ICU overflows and the highest Rt. A flag is open for 28 days.')}`;
}
