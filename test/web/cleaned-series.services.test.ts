import { afterAll, beforeAll, expect, it } from 'vitest';
import { addDays, monthEnd, monthOf, toDate, toDay } from '../../src/base/dates.js';
import { range } from '../../src/base/numbers.js';
import { whole } from '../../src/base/text.js';
import { fit } from '../../src/fit.js';
import { briefingData } from '../../src/store/overview.js';
import { briefingPage } from '../../src/web/pages/briefing.js';
import { launchBrowser } from '../support/browser.js';
import { cli, csvOf, jsonOf, ok, parseCsv, startCli } from '../support/cli.js';
import { current, scratch, TODAY, write } from '../support/files.js';
import { useStack } from '../support/stack.js';
import { tasksFor } from '../support/weekly.js';

const REASON = '=1+1 </script><img src=x onerror=alert(1)>';
const stack = useStack();
const running = {};

beforeAll(async () => {
  running.server = startCli(['serve', '--port', '0']);
  [running.browser] = await Promise.all([launchBrowser(), running.server.printed('Ready.')]);
  running.url = /API: (\S+)/.exec(running.server.stdout)[1];
});
afterAll(() => Promise.all([running.browser?.close(), running.server.stop()]));

/** A page's text with all unfolded, and its charts by their titles. */
async function read(path) {
  const page = await running.browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('dialog', (dialog) => errors.push(dialog.message()));
  await page.goto(path.startsWith('file:') ? path : running.url + path);
  await page.locator('details').evaluateAll((all) => all.map((one) => one.setAttribute('open', '')));
  const figures = await page
    .locator('figure.chart')
    .evaluateAll((all) =>
      all.map((one) => [one.firstElementChild.textContent, JSON.parse(one.querySelector('script').textContent).charts]),
    );
  const text = (await page.innerText('main')).replace(/\s+/g, ' ');
  await page.close();
  expect(errors).toEqual([]);
  return { text, charts: Object.fromEntries(figures) };
}

const get = (path) => fetch(running.url + path);
const bare = (rows) => rows.map(({ region, as_of, run_id, ...row }) => row);
const viewOf = async (id) =>
  bare(await stack.sql('select * from cleaned_series where region = $1 order by series, date', [id]));
const inOrder = (rows) => rows.toSorted((a, b) => `${a.series} ${a.date}`.localeCompare(`${b.series} ${b.date}`));
const kept = async (id) =>
  (await stack.sql('select run_id from refit.cleanings where region_id = $1', [id])).map((row) => row.run_id);

it('shows what fit() used in the view, the command, the API and the page, for the latest run alone', async () => {
  const observations = current(100);
  const [typo, slip, absent] = [30, 20, 50].map((back) => addDays(TODAY, -back));
  const rows = observations.cases
    .map(({ day, value }, i) => [toDate(day), toDate(day) === typo ? 987654 : value, observations.deaths[i].value])
    .filter(([date]) => date !== absent);
  const csv = (own) => `date,new_cases,new_deaths\n${own.map((row) => `${row}\n`).join('')}`;
  const edits = {
    exclude: [{ date: typo, reason: REASON }],
    replace: [{ date: slip, value: 444, reason: 'mistyped' }],
  };
  const region = await stack.add('edited', csv(rows.slice(0, -2)), edits);
  const first = await stack.client.run('edited');
  const before = (await fit(region)).series;
  expect(await viewOf('edited')).toEqual(inOrder(before));

  // The next release has two more days, and has withdrawn one.
  stack.feeds.serve('/edited.csv', csv(rows.toSpliced(10, 1)));
  const second = await stack.client.run('edited');
  const { series } = await fit(region);
  expect(series.map(({ status }) => status)).toEqual(
    expect.arrayContaining(['reported', 'left out', 'corrected', 'unknown']),
  );
  expect([await viewOf('edited'), bare(await stack.client.series('edited'))]).toEqual([inOrder(series), series]);
  expect(await kept('edited')).toEqual([second.runId]);
  expect(bare(await jsonOf(['series', 'edited', '--as-of', first.asOf]))).toEqual(before);

  const changed = series.filter((row) => row.series === 'cases' && (row.status !== 'reported' || row.reason));
  expect(bare(await jsonOf(['series', 'edited', '--changed', '--series', 'cases']))).toEqual(changed);
  expect(bare((await (await get('/api/regions/edited/series?changed=true&series=cases')).json()).data)).toEqual(
    changed,
  );
  const file = write('edited.json', JSON.stringify({ name: 'File', population: 5e6, pathogen: 'covid-19', ...edits }));
  expect(await jsonOf(['series', file, '--data', write('edited.csv', csv(rows.toSpliced(10, 1)))])).toEqual(series);
  const deaths = await jsonOf(['series', file, '--data', scratch('edited.csv'), '--series', 'deaths']);
  expect(deaths).toEqual(series.filter((row) => row.series === 'deaths'));
  const cells = await csvOf(['series', 'edited']);
  expect(cells.find(({ date }) => date === typo).reason).toMatch(/^'=1\+1/);

  const { text, charts } = await read('/regions/edited');
  expect(text).toContain(`${typo} cases 987,654 left out ${REASON}`);
  const [weekly] = charts['New cases'];
  expect(weekly.marks).toEqual(
    expect.arrayContaining([
      { day: toDay(typo), sign: '×', text: expect.stringContaining(REASON) },
      { day: toDay(slip), sign: '≠', text: expect.stringContaining('replaced by 444: mistyped') },
    ]),
  );
  const drawn = Object.values(charts).flatMap((all) =>
    all.flatMap((chart) => chart.series.flatMap(({ values }) => values)),
  );
  expect(Math.max(...drawn)).toBeLessThan(100_000);

  await stack.client.retract('edited', second.runId);
  expect([await viewOf('edited'), await kept('edited')]).toEqual([inOrder(before), [first.runId]]);

  await stack.sql(`delete from refit.cleanings; update refit.runs set version = '0.3.0'`);
  expect([await viewOf('edited'), await stack.client.series('edited', { asOf: first.asOf })]).toEqual([[], []]);
  expect((await cli(['series', 'edited'])).stderr).toContain('An earlier release made this run');
}, 120_000);

const LAST_WEEK = addDays(TODAY, -2);
const weekly = (counts) =>
  `date,new_cases\n${counts.map((count, i) => `${addDays(LAST_WEEK, 7 * (i - 169))},${count}\n`).join('')}`;
/** Three seasons, and a fourth that is under way. */
const seasons = range(0, 169).map((week) =>
  Math.round(200 + 4000 * Math.exp(-((((week + 12) % 52) - 26) ** 2) / 50) + 15 * Math.sin(7 * week)),
);

it('dates each figure by the last usable count after a false zero', async () => {
  const usable = addDays(LAST_WEEK, -7);
  const seasonStart = addDays(LAST_WEEK, -7 * 25)
    .slice(5)
    .replace('02-29', '02-28');
  await stack.add('zero', weekly(seasons.with(-1, 0)), { pathogen: 'influenza', outlook: { seasonStart } });
  await stack.client.run('zero');
  const [status] = await stack.client.status('zero');
  expect(status).toMatchObject({
    as_of: LAST_WEEK,
    data_to: usable,
    last_week_end: usable,
    last_week: seasons.at(-2),
    intensity_week: usable,
  });
  expect((await stack.client.rt('zero')).at(-1).date).toBe(usable);

  const out = scratch('zero.html');
  await ok(['report', 'zero', '--out', out]);
  const { text } = await read(`file://${out}`);
  expect(text).toContain(`data to ${usable}`);
  expect(text).toContain(`${whole(seasons.at(-2))} cases in the week to ${usable}`);
  expect(text).toContain(`The week to ${usable} is ${status.intensity}`);
  const overview = (await read('/?q=zero')).text;
  expect(overview).toMatch(new RegExp(`${usable} \\(\\d+ days ago, later reports are not used`));
  expect(overview).not.toMatch(new RegExp(`to ${LAST_WEEK}|${LAST_WEEK} \\(`));
  for (const command of ['status', 'forecast', 'outlook'])
    expect(await ok([command, 'zero'])).toContain(`As of ${usable}, the`);
  const [alert] = await stack.sql(`select text from alerts where region = 'zero' and kind = 'season'`);
  expect(alert.text).toContain(`As of ${usable} it is`);

  await stack.sql(`delete from refit.steps where name in ('outlook', 'regimes');
    update refit.runs set digest = digest - 'outlook' where region_id = 'zero'`);
  expect((await read('/regions/zero')).text).toContain('Where is it heading?');
  expect((await read('/?q=zero')).text).toContain(usable);
  expect((await cli(['outlook', 'zero'])).stderr).toContain('has no outlook');
}, 120_000);

it('takes back the scores of a week that is later excluded, however old, and scores a replaced one anew', async () => {
  await stack.add('scored', weekly(seasons));
  const asOf = addDays(LAST_WEEK, -7 * 20);
  const [excluded, replaced, ...others] = range(1, 4).map((week) => addDays(asOf, 7 * week));
  await stack.client.run('scored', { asOf });
  await stack.client.run('scored');
  const scored = async () =>
    Object.fromEntries((await stack.client.scores('scored')).map(({ date, observed }) => [date, observed]));
  const outlookDates = async () => (await stack.client.outlookScores('scored')).map(({ date }) => date);
  const before = await scored();
  expect(Object.keys(before)).toEqual([excluded, replaced, ...others]);
  expect(await outlookDates()).toContain(excluded);

  await stack.add('scored', weekly(seasons), { exclude: [excluded], replace: [{ date: replaced, value: 321 }] });
  await stack.client.run('scored');
  expect(await scored()).toEqual({ ...before, [excluded]: undefined, [replaced]: 321 });
  expect(await outlookDates()).not.toContain(excluded);

  await stack.add('scored', weekly(seasons));
  await stack.client.run('scored');
  expect(await scored()).toEqual(before);

  // Scores outlive their run.
  await stack.sql(`delete from refit.runs where region_id = 'scored' and as_of = $1`, [asOf]);
  await stack.add('scored', weekly(seasons), { exclude: [others[0]] });
  await stack.client.run('scored');
  expect([await scored(), await outlookDates()]).toEqual([{ ...before, [others[0]]: undefined }, []]);
}, 120_000);

const monthsAgo = (back) => toDate(monthEnd(monthOf(toDay(TODAY)) - back));

it.each([
  ['counted', 'cases', 1, undefined],
  ['rated', 'levels', 0.01, 'per-100k'],
])(
  'carries the months of a %s series to every view, command and page',
  async (id, target, size, unit) => {
    const values = range(0, 59).map(
      (i) => size * Math.round(900 + 500 * Math.sin((i * Math.PI) / 6) + 40 * Math.sin(7 * i)),
    );
    const csv = `month,${unit ? 'rate' : 'cases'}\n${values.map((value, i) => `${monthsAgo(60 - i).slice(0, 7)},${value.toFixed(unit ? 2 : 0)}\n`).join('')}`;
    const feed = { source: stack.feeds.serve(`/${id}.csv`, csv), ...(unit && { unit, columns: { levels: 'rate' } }) };
    await stack.client.addRegion({ id, name: id, population: 5e6, pathogen: 'covid-19', feed });
    for (const back of [5, 4, 3]) await stack.client.run(id, { asOf: monthsAgo(back) });
    await stack.client.run(id);

    const [status] = await stack.client.status(id);
    expect(status).toMatchObject({
      state: 'ok',
      period: 'month',
      data_to: monthsAgo(1),
      last_week: null,
      last_week_end: null,
    });
    expect(status.last_value).toBeCloseTo(values.at(-1));
    const ahead = [0, -1, -2].map((back) => ({ period: 'month', date: monthsAgo(back) }));
    for (const view of ['latest_forecasts', 'latest_member_forecasts'])
      expect(
        await stack.sql(`select distinct period, date from ${view} where region = $1 order by date`, [id]),
      ).toEqual(ahead);
    const scores = await stack.client.scores(id);
    expect(scores.map(({ period, date }) => `${period} ${date}`)).toEqual(
      [4, 3, 2, 3, 2, 1, 2, 1].map((back) => `month ${monthsAgo(back)}`),
    );
    expect(scores.at(-1).observed).toBeCloseTo(values.at(-1));
    expect(await stack.client.scorecard(id)).toContainEqual(
      expect.objectContaining({ period: '8 months', member: 'ensemble', forecasts: 8 }),
    );
    expect(await stack.client.outlookScores(id)).not.toEqual([]);
    expect((await (await get(`/api/regions/${id}/forecasts?period=month`)).json()).data).toHaveLength(3 * 23);
    expect(await (await get('/metrics')).text()).toContain(`epirefit_data_age_seconds{region="${id}",period="month"}`);
    expect(parseCsv(await ok(['export', id])).at(-1).target_end_date).toBe(monthsAgo(-2));

    const [page, overview] = [await read(`/regions/${id}`), await read(`/?q=${id}`)];
    expect(page.text).toContain(`in the month to ${monthsAgo(1)}`);
    expect(overview.text).toContain(`in the month to ${monthsAgo(1)}`);
    const [[forecast], [past]] = Object.values(page.charts);
    expect(forecast.days.map(toDate)).toEqual(range(-2, 60).map(monthsAgo).reverse());
    expect([Object.keys(page.charts)[1], past.frames.length]).toEqual([
      `Monthly ${target}: each forecast, and what happened`,
      4,
    ]);
    const said = [page.text, overview.text];
    for (const command of ['forecast', 'outlook', 'status', 'scorecard']) {
      const { code, stdout, stderr } = await cli([command, id]);
      expect(code).toBe(0);
      said.push(stdout + stderr);
    }
    for (const text of said)
      expect(text.match(/.{0,80}((?<!by the day or the )week|stale|simpler|could not be fitted).{0,40}/gi)).toBeNull();
  },
  120_000,
);

it("nowcasts a monthly feed's late reports, writes its briefing, and refuses it a hub's weekly target", async () => {
  const reported = (month, release) =>
    Math.round((1000 + 30 * Math.sin(7 * month)) * ([0.6, 0.9][month - release] ?? 1));
  const lines = range(1, 8).flatMap((release) =>
    range(release, 30).map(
      (month) => `${addDays(monthsAgo(release), 1)},${monthsAgo(month).slice(0, 7)},${reported(month, release)}\n`,
    ),
  );
  await stack.add('late', `as_of,month,admissions\n${lines.join('')}`, { pathogen: 'influenza', code: '01' });
  await stack.client.run('late');
  const last = (await stack.client.nowcast('late')).at(-1);
  expect(last).toMatchObject({ period: 'month', date: monthsAgo(1), reported: reported(1, 1) });
  expect(last.median / reported(1, -5)).toBeCloseTo(1, 1);
  const { text, charts } = await read('/regions/late');
  expect(text).toMatch(new RegExp(`About [\\d,]+ admissions in the month to ${monthsAgo(1)}`));
  const [{ series, days }] = charts['New admissions a month'];
  expect(series.find(({ label }) => label === 'with late reports').values[days.indexOf(toDay(last.date))]).toBe(
    last.median,
  );

  const { title, body } = briefingPage(await briefingData(await stack.services.database(), ['late']), []);
  expect(title).toBe(`Monthly briefing, with data to ${monthsAgo(1)}`);
  expect(
    String(body)
      .replace(/<[^>]+>/g, '')
      .match(/.{0,80}week.{0,40}/gi),
  ).toBeNull();

  const tasks = write('tasks.json', JSON.stringify(tasksFor('wk inc flu hosp')));
  const { code, stderr } = await cli([
    'export',
    'late',
    '--hub',
    tasks,
    '--model',
    'team-model',
    '--round',
    '2024-01-13',
    '--out',
    scratch('out'),
  ]);
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining("its admissions are by the month, and the hub's target is weekly"),
  ]);
}, 120_000);
