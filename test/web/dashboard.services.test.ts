import axe from 'axe-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { packagePath } from '../../src/base/package.js';
import { parseRegion } from '../../src/core/region/schema.js';
import { saveRegions } from '../../src/store/regions.js';
import { launchBrowser } from '../support/browser.js';
import { ok, startCli } from '../support/cli.js';
import { current, feedOf, scratch, wave } from '../support/files.js';
import { answer } from '../support/server.js';
import { useStack } from '../support/stack.js';

const HOSTILE = '</script><img src=x onerror=alert(1)>';
const stack = useStack();
const running = {};
/** Errors, dialogs and requests for anything but the page itself. */
const surprises = [];

async function open(path, width = 1200) {
  const page = await running.browser.newPage({ viewport: { width, height: 800 } });
  page.on('pageerror', (error) => surprises.push(error.message));
  page.on('dialog', (dialog) => surprises.push(dialog.message()));
  page.on(
    'console',
    (message) => message.type() === 'error' && !message.text().includes('404') && surprises.push(message.text()),
  );
  page.on('request', (request) => request.isNavigationRequest() || surprises.push(request.url()));
  await page.goto(path.startsWith('file:') ? path : running.url + path);
  return page;
}

const captions = (page) => page.locator('figure:has(canvas) figcaption').allTextContents();
const violations = async (page) =>
  (await page.evaluate(`${axe.source}; axe.run()`)).violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);

beforeAll(async () => {
  running.server = startCli(['serve', '--port', '0']);
  [running.browser] = await Promise.all([launchBrowser(), running.server.printed('Ready.')]);
  running.url = /API: (\S+)/.exec(running.server.stdout)[1];
});
afterAll(() => Promise.all([running.browser?.close(), running.server.stop()]));
afterEach(() => expect(surprises.splice(0)).toEqual([]));

it('says what to do when there are no regions', async () =>
  expect(await (await open('/')).textContent('main')).toContain('epirefit demo'));

it('lists 500 regions, worst first, and filters them as one types', async () => {
  await stack.client.addRegion(packagePath('examples/demo/region.yaml'));
  await stack.client.run('demo', { asOf: '2024-05-11' });
  await stack.add('rising', feedOf(current(90, 1.4)), { name: 'Ávila' });
  await stack.add('falling', feedOf(current(90, 0.8)));
  await stack.add('stopped', feedOf(wave()), {
    name: HOSTILE,
    scenarios: { plans: [{ name: HOSTILE, actions: [{ action: 'test', inDays: 1, rate: 0.1 }] }] },
  });
  await stack.add('garbled', `${feedOf(wave(), 30)}${HOSTILE},1,1\n`);
  await stack.add('gone', answer(404));
  await stack.client.runAll();
  await stack.client.run('demo', { asOf: '2024-06-01' });
  await saveRegions(
    await stack.services.database(),
    Array.from({ length: 494 }, (_, i) => parseRegion({ name: `Town ${i}`, population: 5000 })),
  );

  const page = await open('/');
  const rows = (await page.locator('tbody tr').allInnerTexts()).map((text) => text.replace(/\s+/g, ' '));
  expect(rows).toHaveLength(500);
  expect(rows.slice(0, 7)).toEqual(
    [
      /garbled.*quarantined/,
      /gone.*failed/,
      /<img src=x.*stale.*⚑ 1/,
      /Ávila.*ok 1\.\d\d ↑ \d+% .*today/,
      /falling.*ok 0\.\d\d ↓/,
      /Simulated.*replayed.*ICU \d+%/,
      /Town.*no forecast yet/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(await page.locator('svg.spark').count()).toBe(4);

  await page.getByRole('searchbox').fill('avila');
  expect(await page.locator('tbody tr:visible').count()).toBe(1);
  await page.keyboard.press('Enter');
  await page.waitForURL(/q=avila/);
  expect([await page.locator('tbody tr').count(), await violations(page)]).toEqual([1, []]);
});

it("shows a region's charts, parameters, flags, scores, plans and runs", async () => {
  const page = await open('/regions/demo');
  expect(await captions(page)).toEqual(
    expect.arrayContaining([
      'Daily cases',
      'Daily deaths',
      'Ward beds occupied, on assumed shares and stays',
      'ICU beds occupied, on assumed shares and stays',
      'Rt',
      'R_ef',
      'beta (β)',
      'rEffective',
      'Weekly cases, as forecast for the second week',
      'ICU beds, by plan',
    ]),
  );
  for (const [section, text] of Object.entries({
    phases: 'Phase',
    flags: 'Rt rose',
    parameters: 'observed',
    scores: 'WIS',
    scenarios: 'masks now',
    runs: 'published',
  }))
    expect(await page.textContent(`#${section}`)).toContain(text);
  const inked = await page
    .locator('canvas')
    .first()
    .evaluate(
      (canvas) =>
        canvas
          .getContext('2d')
          .getImageData(0, 0, canvas.width, canvas.height)
          .data.filter((value, i, all) => i % 4 === 0 && value > 180 && all[i + 2] < 40).length,
    );
  expect(inked).toBeGreaterThan(500);
  const link = await page
    .getByRole('link', { name: /in Temporal/ })
    .first()
    .getAttribute('href');
  expect(
    (
      await fetch(
        link.replace('/namespaces/', '/api/v1/namespaces/').replace(/\/([\w-]+)\/history$/, '?execution.runId=$1'),
      )
    ).status,
  ).toBe(200);
  expect(await violations(page)).toEqual([]);
});

it('reads a chart out by keyboard', async () => {
  const page = await open('/regions/demo');
  while (!(await page.evaluate(() => document.activeElement.matches('.plot')))) await page.keyboard.press('Tab');
  await page.keyboard.press('End');
  await expect
    .poll(() => page.locator('.reading').first().textContent(), { timeout: 10_000 })
    .toMatch(/^2024-06-29: forecast [\d,]+; 50% from [\d,]+ to [\d,]+; 95% /);
  await page.keyboard.press('ArrowLeft');
  await expect.poll(() => page.locator('.reading').first().textContent()).toMatch(/^2024-06-28/);
});

it.each([
  ['stopped', 'This forecast is stale. The feed has stopped'],
  ['garbled', `in quarantine. Line 32: "${HOSTILE}" is not a date`],
  ['gone', 'The last run failed.'],
  ['town-1', 'There is no forecast yet.'],
  ['nowhere', 'No region "nowhere" is stored.'],
])('says what state %s is in, and keeps names and feed text as text', async (region, text) => {
  const page = await open(`/regions/${region}`);
  expect([await page.locator('.notice').first().textContent(), await page.locator('img').count()]).toEqual([
    expect.stringContaining(text),
    0,
  ]);
});

it.each(['/', '/regions/demo'])('fits %s on a phone', async (path) =>
  expect(await (await open(path, 360)).evaluate(() => document.documentElement.scrollWidth)).toBe(360),
);

it('writes the same page as one file', async () => {
  await ok(['report', 'demo', '--out', scratch('demo.html')]);
  expect(await captions(await open(`file://${scratch('demo.html')}`))).toEqual(
    await captions(await open('/regions/demo')),
  );
});
