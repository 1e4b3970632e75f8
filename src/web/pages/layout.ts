import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { html, raw } from 'hono/html';
import { packagePath } from '../../base/package.js';
import type { Trend } from '../../core/present/rt/trend.js';
import { TRENDS } from '../../core/present/rt/trend.js';
import { short } from '../../core/publish/summaries.js';
import type { StatusRow } from '../../store/rows.js';

/** Markup in which every interpolated text has been escaped. */
export type Html = ReturnType<typeof html>;

/** uPlot throws as it loads if the browser's language is not a valid tag, such as Linux's en-US@posix. */
const ENGLISH = "const navigator = { language: 'en' };\n";

let loaded: { style: string; script: string; policy: string } | undefined;

/** Every page carries its style and script inside it, so that it makes no request and can be saved as it is. */
function assets(): NonNullable<typeof loaded> {
  if (!loaded) {
    const { resolve } = createRequire(import.meta.url);
    const read = (...paths: string[]): string => paths.map((path) => readFileSync(path, 'utf8')).join('\n');
    const style = read(resolve('uplot/dist/uPlot.min.css'), packagePath('assets/dashboard.css'));
    const own = read(...['plot', 'figure', 'dashboard'].map((name) => packagePath(`dist/browser/browser/${name}.js`)));
    // One module cannot import another from within a page, so they are joined in the order of their imports.
    const script = `${ENGLISH}${read(resolve('uplot/dist/uPlot.iife.min.js'))}\n${own.replace(/^import .*$/gm, '')}`;
    const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
    loaded = {
      style,
      script,
      policy: `default-src 'none'; script-src ${hash(script)}; style-src ${hash(style)}; img-src data:; form-action 'self'; base-uri 'none'`,
    };
  }
  return loaded;
}

export async function page(title: string, body: Html, served: boolean): Promise<string> {
  const { style, script, policy } = assets();
  const navigation = html`<nav><a href="/">epirefit: all regions</a> <a href="/api/openapi.json">API</a></nav>`;
  const document = await html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title} · epirefit</title>
<style>${raw(style)}</style>
</head>
<body>
${served ? navigation : ''}
<main>${body}</main>
<script type="module">${raw(script)}</script>
</body>
</html>`;
  return String(document);
}

export function number(value: number | null | undefined): string {
  return value === null || value === undefined ? '–' : short(value);
}

export function interval(lower: number | null, upper: number | null): string {
  return lower === null || upper === null ? '' : `${short(lower)} to ${short(upper)}`;
}

const STATES: Record<StatusRow['state'], string> = {
  ok: '✓ ok',
  replayed: '↺ replayed',
  stale: '◷ stale',
  empty: '○ no forecast yet',
  failed: '✕ failed',
  quarantined: '■ quarantined',
};

/** A word and a sign, so that colour is never the only cue. */
export function stateBadge(state: StatusRow['state']): Html {
  return html`<span class="badge ${state}">${STATES[state]}</span>`;
}

const TREND_SIGNS: Record<Trend, string> = {
  growing: '▲▲',
  'likely growing': '▲',
  'not changing': '●',
  'likely declining': '▼',
  declining: '▼▼',
};

export function trendClass(trend: Trend | null): string {
  return `trend-${trend ? TRENDS.indexOf(trend) : 'none'}`;
}

export function trendBadge(trend: Trend | null): Html {
  return html`<span class="badge ${trendClass(trend)}">${trend ? html`<span aria-hidden="true">${TREND_SIGNS[trend]}</span> ${trend}` : 'no trend'}</span>`;
}

/** Detail that stays out of the way until it is asked for. */
export function folded(summary: string, content: unknown): Html {
  return html`<details><summary>${summary}</summary>${content}</details>`;
}

/** A table that scrolls by itself on a narrow screen, and can be reached by keyboard to do so. */
export function dataTable(
  label: string,
  header: readonly string[],
  rows: readonly (readonly (string | Html)[])[],
): Html {
  return html`<div class="scroll" role="region" tabindex="0" aria-label="${label}, as a table"><table>
    <thead><tr>${header.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${rows.map((row) => html`<tr>${row.map((cell) => html`<td class="${String(cell).length > 45 ? 'long' : ''}">${cell}</td>`)}</tr>`)}</tbody>
  </table></div>`;
}

export function section(id: string, title: string, content: unknown): Html {
  return html`<section id="${id}" aria-labelledby="${id}-title"><h2 id="${id}-title">${title}</h2>${content}</section>`;
}

export function nothing(text: string): Html {
  return html`<p class="muted">${text}</p>`;
}
