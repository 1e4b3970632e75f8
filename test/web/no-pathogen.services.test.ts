import { afterAll, beforeAll, expect, it } from 'vitest';
import { lastWeekdayLike, monthEnd, monthOf, toDate, toDay } from '../../src/base/dates.js';
import { range } from '../../src/base/numbers.js';
import { noisyCounts } from '../../src/evaluation/simulated.js';
import { briefingReport } from '../../src/web/report.js';
import { launchBrowser } from '../support/browser.js';
import { cli, jsonOf, ok, startCli } from '../support/cli.js';
import { TODAY, write } from '../support/files.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const running = {};

/** Six years of seasons, whose last period has just ended and is on their rise, whatever the date. */
function fileOf(name, perYear, dateOf) {
  const draw = noisyCounts(1);
  const rows = range(1 - 6 * perYear, 0).map(
    (i) => `${dateOf(i)},${draw(400 * Math.exp(1.5 * Math.sin((2 * Math.PI * i) / perYear)))}\n`,
  );
  return write(name, `date,new_cases\n${rows.join('')}`);
}

const FILES = {
  dengue: fileOf('dengue.csv', 12, (i) => toDate(monthEnd(monthOf(toDay(TODAY)) - 1 + i)).slice(0, 7)),
  salmonellosis: fileOf('salmonellosis.csv', 52, (i) =>
    toDate(lastWeekdayLike(toDay('2024-01-06'), toDay(TODAY) - 1) + 7 * i),
  ),
};
const NOTICE = /No pathogen is named, so .*?pathogen\)[^.]*\./g;
const OF_A_MODEL =
  /\bRt\b|R_ef|COVID|100,000|population|young-elder|\bstaged?\b|simpler|could (not )?be fitted|\bNaN\b|Infinity|undefined/;

async function textOf(path) {
  const page = await running.browser.newPage();
  await page.goto(new URL(path, running.url).href);
  await page.locator('details').evaluateAll((all) => all.map((one) => one.setAttribute('open', '')));
  return page.locator('main').innerText();
}

beforeAll(async () => {
  running.server = startCli(['serve', '--port', '0']);
  [running.browser] = await Promise.all([launchBrowser(), running.server.printed('Ready.')]);
  running.url = /API: (\S+)/.exec(running.server.stdout)[1];
});
afterAll(() => Promise.all([running.browser?.close(), running.server.stop()]));

it.each([
  ['dengue', 'month'],
  ['salmonellosis', 'week'],
])('takes %s by the %s from `run` to the dashboard, with no settings but its names', async (disease, period) => {
  const id = `by-${period}`;
  const { code, stdout, stderr } = await cli(['run', `By ${period}`, '--data', FILES[disease], '--disease', disease]);
  expect([code, stdout], stderr).toEqual([0, expect.stringContaining(`(${disease})`)]);
  expect(stderr.match(NOTICE)).toHaveLength(1);
  expect(stderr).toMatch(new RegExp(`trend is up \\S+ a ${period}, doubling in \\d+ days`));
  expect(stdout + stderr.replace(NOTICE, '')).not.toMatch(OF_A_MODEL);

  const [status] = await jsonOf(['status', id]);
  expect(status).toMatchObject({ state: 'ok', disease, pathogen: null, model: null, method: 'statistical', period });
  expect(status).toMatchObject({
    rt: null,
    r_effective: null,
    last_rate: null,
    trend: expect.stringContaining('growing'),
  });
  expect(status.doubling_days).toBeGreaterThan(0);
  expect(await stack.sql('select distinct target from latest_forecasts where region = $1', [id])).toEqual([
    { target: 'cases' },
  ]);
  expect(await stack.client.season(id)).toHaveLength(period === 'week' ? 1 : 0);

  const page = await textOf(`/regions/${id}`);
  expect(page).toMatch(
    new RegExp(`${disease} · data to .*The underlying trend is up \\S+ a ${period}.*No pathogen is named`, 's'),
  );
  expect(page.replace(NOTICE, '')).not.toMatch(OF_A_MODEL);
});

it('names each disease in the overview and the briefing, and shows neither as broken', async () => {
  const briefing = await briefingReport(await stack.services.database(), ['by-month', 'by-week'], []);
  for (const text of [await textOf('/'), await textOf(`file://${write('briefing.html', briefing.text)}`)]) {
    expect(text).toMatch(/Dengue cases, by the month/);
    expect(text).toMatch(/Salmonellosis cases/);
    expect(text).not.toMatch(OF_A_MODEL);
  }
  expect(await textOf('/?trend=broken')).toContain('No place matches.');
});

it('refuses a scenario with the remedy, and gives Rt once a pathogen and a population are named', async () => {
  const plans = write('plans.yaml', 'plans: [{ name: masks, actions: [{ action: protect, inDays: 7, factor: 0.9 }] }]');
  expect((await cli(['scenario', 'by-week', plans])).stderr).toMatch(/names no pathogen.*--pathogen/);
  expect(await ok(['region', 'show', 'by-week'])).not.toContain('parameters');
  expect((await cli(['run', 'by-week', '--pathogen', 'cholera'])).stderr).toContain('"population" is missing');
  await ok(['run', 'by-week', '--pathogen', 'cholera', '--population', '20000000']);
  const [{ rt, disease, pathogen }] = await stack.client.status('by-week');
  expect([rt > 1, disease, pathogen]).toEqual([true, 'salmonellosis', 'cholera']);
});
