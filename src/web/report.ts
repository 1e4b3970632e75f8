import { html } from 'hono/html';
import type { Outcome } from '../core/future/scenarios/outcomes.js';
import type { BedSettings } from '../core/settings/common.js';
import type { Shape } from '../input/shapes.js';
import type { Database } from '../store/database.js';
import { briefingData } from '../store/overview.js';
import { regionPage } from '../store/pages.js';
import { briefingPage } from './pages/briefing.js';
import { type Html, nothing, page } from './pages/layout.js';
import { regionView } from './pages/region.js';
import { scenarioSection } from './pages/scenarios.js';

function signature(): Html {
  return nothing(`Written by epirefit on ${new Date().toISOString().slice(0, 10)}.`);
}

/** A region's page as one file, with no link to a server that its reader may not have. */
export async function regionReport(database: Database, region: string): Promise<string> {
  const data = await regionPage(database, region);
  return page(data.region.name, html`${regionView(data)}${signature()}`, false);
}

/** The weekly briefing on some regions as one file, and whether the map has any of them. */
export async function briefingReport(
  database: Database,
  regions: readonly string[],
  shapes: readonly Shape[],
): Promise<{ text: string; hasMap: boolean }> {
  const { title, body, hasMap } = briefingPage(await briefingData(database, regions), shapes);
  return { text: await page(title, html`${body}${signature()}`, false), hasMap };
}

export function scenarioReport(name: string, outcomes: readonly Outcome[], beds: BedSettings): Promise<string> {
  return page(`Plans for ${name}`, html`<h1>Plans for ${name}</h1>${scenarioSection(outcomes, beds)}`, false);
}
