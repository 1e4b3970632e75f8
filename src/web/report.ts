import { html } from 'hono/html';
import type { Outcome } from '../core/scenarios/outcomes.js';
import type { BedSettings } from '../core/settings/common.js';
import type { Database } from '../store/database.js';
import { regionPage } from '../store/pages.js';
import { nothing, page } from './pages/layout.js';
import { regionView } from './pages/region.js';
import { scenarioSection } from './pages/scenarios.js';

/** A region's page as one file, with no link to a server that its reader may not have. */
export async function regionReport(database: Database, region: string): Promise<string> {
  const data = await regionPage(database, region);
  return page(
    data.region.name,
    html`${regionView(data)}${nothing(`Written by epirefit on ${new Date().toISOString().slice(0, 10)}.`)}`,
    false,
  );
}

export function scenarioReport(name: string, outcomes: readonly Outcome[], beds: BedSettings): Promise<string> {
  return page(`Plans for ${name}`, html`<h1>Plans for ${name}</h1>${scenarioSection(outcomes, beds)}`, false);
}
