import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { sum } from '../../src/base/numbers.js';
import { packagePath } from '../../src/base/package.js';
import { whole } from '../../src/base/text.js';
import { parseRegion } from '../../src/core/region/schema.js';
import { saveRegions } from '../../src/store/regions.js';
import { violations } from '../support/axe.js';
import { launchBrowser } from '../support/browser.js';
import { cli, ok, parseCsv, startCli } from '../support/cli.js';
import { current, feedOf, scratch, TODAY, total, wave, write } from '../support/files.js';
import { answer } from '../support/server.js';
import { useStack } from '../support/stack.js';

const HOSTILE = '</script><img src=x onerror=alert(1)>';
const FORMULA = '=1+1, "é"';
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
const unfold = (page) => page.locator('details').evaluateAll((all) => all.map((one) => one.setAttribute('open', '')));

beforeAll(async () => {
  running.server = startCli(['serve', '--port', '0']);
  [running.browser] = await Promise.all([launchBrowser(), running.server.printed('Ready.')]);
  running.url = /API: (\S+)/.exec(running.server.stdout)[1];
});
afterAll(() => Promise.all([running.browser?.close(), running.server.stop()]));
afterEach(() => expect(surprises.splice(0)).toEqual([]));

it('says what to do when there are no regions', async () =>
  expect(await (await open('/')).textContent('main')).toContain('epirefit demo'));

const rowsOf = async (page) =>
  (await page.locator('tbody tr').allInnerTexts()).map((text) => text.replace(/\s+/g, ' '));
const readingOf = async (page, plot, key) => {
  await page.locator(plot).first().focus();
  await page.keyboard.press(key);
  return page.locator(`${plot} ~ .reading`).first();
};

it('lists totals, what is broken and then what grows, with levels, counts, outlooks and ages', async () => {
  await ok(['demo']);
  // They are of another disease than the demo's, which would otherwise count as behind them.
  const add = (id, content, more = {}) => stack.add(id, content, { disease: 'fever', ...more });
  await add('rising', feedOf(current(60, 1.8)), { name: 'Ávila' });
  await add('falling', feedOf(current(60, 0.4)));
  await add('short', feedOf(current(6)));
  await add('stopped', feedOf(wave()), {
    name: HOSTILE,
    scenarios: {
      plans: [HOSTILE, FORMULA].map((name) => ({ name, actions: [{ action: 'test', inDays: 1, rate: 0.1 }] })),
    },
  });
  await add('garbled', `${feedOf(wave(), 30)}${HOSTILE},1,1\n`);
  await add('gone', answer(404));
  await stack.client.runAll({ regions: ['rising', 'falling', 'short', 'stopped', 'garbled', 'gone'] });
  await saveRegions(
    await stack.services.database(),
    Array.from({ length: 487 }, (_, i) => parseRegion({ name: `Town ${i}`, disease: 'fever' })),
  );

  const page = await open('/');
  const rows = await rowsOf(page);
  const week = total(current(60, 1.8).cases.slice(-7));
  expect(rows).toHaveLength(200);
  expect(rows.slice(0, 8)).toEqual(
    [
      /^Simulated Country \(total\) Influenza admissions medium ● not changing ≈[\d,]+ .* two weeks \(\d+%\) 2024-02-10 \([\d,]+ days ago, a replay/,
      /garbled.*quarantined/,
      /gone.*failed/,
      /short.*no trend.*early days/,
      /<img src=x.* was .*stale.*⚑ 1/,
      new RegExp(
        `Ávila Fever cases ▲▲ growing ${whole(week)} ${Math.round(week / 50)} .*to be higher in two weeks \\(\\d+%\\) ${TODAY} \\(today`,
      ),
      /falling.*declining.*no higher/,
      /Simulated sample.*a replay.*\d+% chance that ICUs overflow/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(await page.locator('tbody svg.spark:has(polygon)').count()).toBe(13);
  expect(await page.textContent('#count')).toContain('502 of 502');
  expect(await rowsOf(await open('/?page=3'))).toHaveLength(102);
  expect(await page.locator('.headline').first().textContent()).toBe(
    'Rising in 1 of 3 places, and falling in 1. Too little is known for a trend in 1. 490 more have no current data.',
  );
  expect(await page.locator('.topic', { hasText: 'Ebola cases' }).innerText()).toMatch(/District ▲ likely growing/);
});

/** The demo's influenza, and of that the places without their total. */
async function demoFlu() {
  const flu = (await stack.client.status()).filter(({ pathogen }) => pathogen === 'influenza');
  const places = flu.filter(({ name }) => name !== 'Simulated Country');
  const count = (word) => places.filter(({ trend }) => trend.includes(word)).length;
  const headline = `Rising in ${count('growing')} of 6 places, falling in ${count('declining')}, and high in 1.`;
  return { flu, places, headline };
}

it('sorts, filters and searches by keyboard, and marks a map by trend', async () => {
  const page = await open('/');
  for (const key of ['Tab', 'Tab', 'Tab', 'Enter', 'Tab', 'Tab', 'i', 'Tab', 'Tab', 'Enter'])
    await page.keyboard.press(key);
  await page.waitForURL(/virus=influenza/);
  const { flu, places, headline } = await demoFlu();
  const byWeek = flu.toSorted((a, b) => b.last_week - a.last_week).map(({ name }) => expect.stringContaining(name));
  for (const order of [byWeek, byWeek.toReversed()]) {
    await page.getByRole('link', { name: 'Last week' }).press('Enter');
    await expect.poll(() => rowsOf(page), { timeout: 10_000 }).toEqual(order);
  }
  expect(await page.locator('.headline, .lead a').allTextContents()).toEqual([headline, 'Simulated Country']);
  expect((await page.locator('.map path title').allTextContents()).sort()).toEqual(
    places.map(({ name, trend }) => `${name}: ${trend}`).sort(),
  );
  const signs = await page
    .locator('.map path')
    .evaluateAll((paths) =>
      paths.map((path) => document.querySelector(`${path.getAttribute('fill').slice(4, -1)} path`).getAttribute('d')),
    );
  expect(new Set(signs).size).toBe(new Set(places.map(({ trend }) => trend.replace('likely ', ''))).size);
  expect(await violations(page)).toEqual([]);
  await page.getByRole('searchbox').fill('coast');
  expect(await page.locator('tbody tr:visible').count()).toBe(1);
  await page.locator('.tally a').first().press('Enter');
  await page.waitForURL(/trend=likely\+growing/);
  expect(await rowsOf(page)).toHaveLength(places.filter(({ trend }) => trend === 'likely growing').length);
  expect(await rowsOf(await open('/?trend=broken'))).toHaveLength(4);
  expect(await rowsOf(await open('/?q=avila'))).toEqual([expect.stringContaining('Ávila')]);
});

it("shows one place's diseases together", async () => {
  const rsv = { id: 'coast-rsv', name: 'Simulated Coast', place: 'SIM-CO', population: 8.4e6, pathogen: 'rsv' };
  await saveRegions(await stack.services.database(), [parseRegion(rsv)]);
  const page = await open('/?virus=influenza');
  await page.getByRole('link', { name: 'all diseases' }).press('Enter');
  await page.waitForURL(/place=/);
  expect(await page.locator('h1, .topic h2').allTextContents()).toEqual([
    'Simulated Coast',
    'Influenza admissions',
    'RSV cases',
  ]);
});

it('lists the changes that status does', async () => {
  const changes = await stack.client.changes();
  expect(changes.map(({ kind }) => kind)).toEqual(expect.arrayContaining(['broken', 'trend']));
  const [shown, printed] = [await (await open('/')).textContent('#changes'), await ok(['status', 'gone'])];
  for (const { text } of changes.filter(({ kind }) => kind === 'broken')) expect(shown).toContain(text);
  for (const { text } of changes.filter(({ text }) => text.startsWith('Now ')))
    expect(shown).toContain(`${text.split(';')[0]}.`);
  expect(printed).toContain(changes.find(({ region }) => region === 'gone').text);
});

it("writes a group's weekly briefing as one file that fits on paper, with a map or without", async () => {
  const { places, headline } = await demoFlu();
  const report = ['report', packagePath('examples/demo/flu.yaml'), '--out', scratch('briefing.html')];
  const square = { type: 'Polygon', coordinates: [[0, 1, 2].map((x) => [x, x % 2])] };
  const elsewhere = write('elsewhere.geojson', JSON.stringify({ features: [{ id: 'elsewhere', geometry: square }] }));
  expect((await cli([...report, '--map', elsewhere])).stderr).toContain('so the briefing has no map');
  const listed = await (await open(`file://${scratch('briefing.html')}`)).textContent('.tally');
  for (const { name } of places) expect(listed).toContain(name);

  await ok(report);
  // The width of A4 within its margins.
  const page = await open(`file://${scratch('briefing.html')}`, 688);
  expect(await violations(page)).toEqual([]);
  await page.emulateMedia({ media: 'print' });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(688);
  expect(await page.textContent('.headline')).toBe(headline);
  expect(await page.locator('.map path').count()).toBe(6);
  expect(await page.locator('tbody th').allInnerTexts()).toEqual([
    'Simulated Country (total)',
    ...places.map(({ name }) => name).sort(),
  ]);
  expect(await page.textContent('#changes')).toMatch(/Simulated \w+: Now /);
  expect(await page.textContent('#caveats')).toMatch(/Everywhere: This is a replay.*reports arrive late/s);
  expect(await page.locator('a, details').count()).toBe(0);
});

it('opens a region with a briefing, the nowcast, its counted beds and its earlier forecasts', async () => {
  const page = await open('/regions/demo-simulated-coast');
  const [[status], [season]] = await Promise.all(
    ['status', 'season'].map((view) => stack.client[view]('demo-simulated-coast')),
  );
  const answers = await page.locator('#briefing strong').allTextContents();
  expect(answers.map((text) => text.toLowerCase())).toEqual([
    `about ${whole(Number(status.last_week.toPrecision(2)))} admissions in the week to 2024-02-10.`,
    `${season.intensity} intensity.`,
    `${status.outlook}.`,
    expect.stringMatching(/peaked, in the week to 2024-01/),
    'too few forecasts have been checked to say.',
  ]);
  expect(await page.locator('#season .legend, #beds .legend:visible').allTextContents()).toEqual([
    expect.stringMatching(/2022–23.*2023–24, as cleaned.*with late reports.*50% interval/),
    expect.stringMatching(/^countedforecast/),
  ]);
  expect(await violations(page)).toEqual([]);
  const medians = [];
  for (const _ of [1, 2]) {
    const asOf = (await page.textContent('#scores output')).slice(-10);
    const rows = await stack.client.forecast('demo-simulated-coast', { asOf, period: 'week' });
    await readingOf(page, '#scores .plot', 'End');
    const reading = page.locator('#scores .reading').first();
    while (!(await reading.textContent()).startsWith('2024-02-10')) await page.keyboard.press('ArrowLeft');
    medians.push(rows.find(({ date, quantile }) => date === '2024-02-10' && quantile === 0.5).value);
    expect(await reading.textContent()).toMatch(new RegExp(`what happened \\d+; forecast ${medians.at(-1)};`));
    await page.getByRole('button', { name: 'Earlier' }).click();
  }
  expect(medians[0]).not.toBe(medians[1]);
});

it("shows a region's charts, and unfolds its parameters, flags, scores, plans and runs", async () => {
  const page = await open('/regions/demo');
  expect(await page.locator('#modellers table:visible').count()).toBe(0);
  await unfold(page);
  await expect
    .poll(() => captions(page), { timeout: 10_000 })
    .toEqual(
      expect.arrayContaining([
        'New cases',
        'New deaths',
        'Ward beds occupied, on assumed shares and stays',
        'ICU beds occupied, on assumed shares and stays',
        'Rt: the infections that each one leads to',
        'All cases, and the staged curve',
        'R_ef in each phase',
        'beta (β)',
        'Weekly cases: each forecast, and what happened',
        'ICU beds, by plan',
      ]),
    );
  for (const [section, text] of Object.entries({
    phases: 'transmission in the natural phase',
    flags: 'Rt rose',
    parameters: 'observed',
    members: 'weighted interval score',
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

/** Presses one of a chart's buttons for saving, by keyboard, and gives the file's name and bytes. */
async function saved(figure, kind) {
  const [file] = await Promise.all([
    figure.page().waitForEvent('download'),
    figure.getByRole('button', { name: `Save ${kind}` }).press('Enter'),
  ]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}
const savedRows = async (figure) => parseCsv(new TextDecoder().decode((await saved(figure, 'CSV')).bytes));

const JARGON =
  /[α-ωΑ-Ω]|\b(Rt|R0|R_ef|stage[ds]?|phases?|members?|ensemble|WIS|nowcasts?|regimes?|tracking|compartment|quantiles?|flat ?line|NaN|undefined|null)\b/gi;

it.each(['demo', 'demo-simulated-coast', 'short', 'stopped', 'gone'])(
  'keeps the modellers’ words under their heading, and clips no chart, for %s',
  async (region) => {
    const page = await open(`/regions/${region}`);
    await unfold(page);
    await expect.poll(() => page.locator('.plot:not([data-scales])').count()).toBe(0);
    const [above, below] = await page.evaluate(() =>
      ['main > :not(#modellers)', '#modellers'].map((part) =>
        [...document.querySelectorAll(part)]
          .flatMap((one) => [
            // biome-ignore lint/performance/useDomNodeTextContent: the text as it is read, with its cells apart and no script
            one.innerText,
            ...[...one.querySelectorAll('[aria-label]')].map((named) => named.ariaLabel),
            // What a chart says as it is read out.
            ...[...one.querySelectorAll('script')].flatMap(({ text }) => text.match(/"(label|text)":"[^"]*/g)),
          ])
          .join(' '),
      ),
    );
    expect([above.match(JARGON), below.match(JARGON).length > 0]).toEqual([null, true]);

    const clipped = await page.locator('figure').evaluateAll((figures) =>
      Promise.all(
        figures.map((figure) => {
          const { charts } = JSON.parse(figure.querySelector('script').text);
          const buttons = [...figure.querySelectorAll('button')];
          const button = (label) => buttons.find(({ textContent }) => textContent.includes(label));
          const outside = ({ days, series, frames, since }) => {
            const [left, right, bottom, top] = JSON.parse(figure.querySelector('.plot').dataset.scales);
            const isOn = (label) => button(label)?.ariaPressed === 'true';
            const frame = frames?.[figure.querySelector('input').value];
            return [
              ...series.flatMap(({ values }) => values.map((value, i) => [days[i], value])),
              ...(frame?.values.flatMap((values) => values.map((value, i) => [days[frame.first] + 7 * i, value])) ??
                []),
            ]
              .filter(
                ([day, value]) => value !== null && (value > 0 || !isOn('Log')) && (isOn('All') || !(day < since)),
              )
              .filter(
                ([day, value]) => !(value >= bottom && value <= top && 86400 * day >= left && 86400 * day <= right),
              )
              .map((point) => `${figure.querySelector('figcaption').textContent}: ${point}`);
          };
          return charts.reduce(async (before, chart) => {
            const found = await before;
            for (const label of [chart.name || 'none', 'Earlier', 'Log', 'All']) {
              button(label)?.click();
              // uPlot draws in a microtask.
              await Promise.resolve();
              found.push(...outside(chart));
            }
            return found;
          }, []);
        }),
      ),
    );
    expect(clipped.flat()).toEqual([]);
  },
);

it('saves a chart’s numbers as they are stored, and its picture, from the one-file report', async () => {
  const region = 'demo-simulated-coast';
  await ok(['report', region, '--out', scratch('coast.html')]);
  const page = await open(`file://${scratch('coast.html')}`);
  const [season, peak, past] = ['#season', '#peak', '#scores'].map((id) => page.locator(`${id} figure`).first());
  const rows = await savedRows(season);
  const forecast = await stack.client.forecast(region, { period: 'week', target: 'admissions' });
  expect(rows.filter((row) => row.forecast).map((row) => [row.date, Number(row['95% interval (upper)'])])).toEqual(
    forecast.filter(({ quantile }) => quantile === 0.975).map(({ date, value }) => [date, value]),
  );
  const [{ high_above, earlier_seasons }] = await stack.client.season(region);
  const lastYear = (await stack.client.observations(region)).find(
    ({ series, date }) => series === 'admissions' && date === '2023-02-11',
  );
  const now = rows.find(({ date }) => date === '2024-02-10');
  expect([now['2022–23'], now['high above']].map(Number)).toEqual([lastYear.value, high_above]);
  expect(Object.keys(now).filter((name) => /^\d+–\d+$/.test(name))).toHaveLength(earlier_seasons);
  expect(await page.textContent('#briefing')).toContain(`${whole(lastYear.value)} in 2022–23`);
  expect(sum((await savedRows(peak)).map((row) => Number(row['chance, in percent'])))).toBeCloseTo(100, 5);
  const own = (await savedRows(past)).filter((row) => row['forecast as of'] === '2024-02-10');
  expect(own.map((row) => Number(row.forecast))).toEqual(
    forecast.filter(({ quantile }) => quantile === 0.5).map(({ value }) => value),
  );

  const { name, bytes } = await saved(season, 'PNG');
  expect(name).toBe('simulated-coast-new-admissions-a-week-season-by-season.png');
  // An empty picture of this size would pack into a few thousand bytes.
  expect([bytes.toString('latin1', 1, 4), bytes.length > 20_000]).toEqual(['PNG', true]);
});

it('keeps a plan’s name as text in a chart’s CSV', async () => {
  const page = await open('/regions/stopped');
  await unfold(page);
  const [row] = await savedRows(page.locator('#scenarios figure').first());
  expect(Object.keys(row)).toEqual(
    expect.arrayContaining([HOSTILE, `'${FORMULA}`, `'${FORMULA}, 90% interval (upper)`]),
  );
});

it('reads a chart out by keyboard: by the week, by the day and by phase', async () => {
  const page = await open('/regions/demo');
  const said = async (plot, key) => (await readingOf(page, plot, key)).textContent();
  expect(await said('#forecast .plot', 'End')).toMatch(
    /^2024-06-29: forecast [\d,]+; 50% interval [\d,]+ to [\d,]+; 95% /,
  );
  expect(await said('#forecast .plot', 'ArrowLeft')).toMatch(/^2024-06-22/);
  for (const name of ['Daily', 'Log scale']) await page.getByRole('button', { name }).first().click();
  expect([await said('#forecast .plot', 'End'), await said('#forecast .plot', 'ArrowLeft')]).toEqual([
    expect.stringMatching(/^2024-06-29/),
    expect.stringMatching(/^2024-06-28/),
  ]);
  await page.locator('#phases > summary').press('Enter');
  await page.locator('#phases canvas').first().waitFor();
  expect(await said('#phases .plot', 'End')).toMatch(/staged curve [\d,]+; phase \d+: R_ef [\d.]+, ε/);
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

it('keeps a region short on a phone', async () =>
  expect(
    await (await open('/regions/demo-simulated-coast', 360)).evaluate(() => document.documentElement.scrollHeight),
  ).toBeLessThan(5000));

it('writes the same page as one file', async () => {
  await ok(['report', 'demo', '--out', scratch('demo.html')]);
  expect(await captions(await open(`file://${scratch('demo.html')}`))).toEqual(
    await captions(await open('/regions/demo')),
  );
});
