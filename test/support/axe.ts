import axe from 'axe-core';
import type { Page } from 'playwright-core';

/** The rules of axe-core that a page breaks, each with the first element that breaks it. */
export async function violations(page: Page): Promise<string[]> {
  // Evaluated, since the pages' security policy would refuse a script tag.
  const results = await page.evaluate<axe.AxeResults>(`${axe.source}; axe.run()`);
  return results.violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}
