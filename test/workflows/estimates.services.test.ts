import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { toDate } from '../../src/base/dates.js';
import { range } from '../../src/base/numbers.js';
import { packagePath } from '../../src/base/package.js';
import { fit } from '../../src/fit.js';
import { csvOf, ok } from '../support/cli.js';
import { current, feedOf, gap, scratch, total, wave } from '../support/files.js';
import { estimateIn, knownOn, tableOf, versionedFeed, withHospital } from '../support/reports.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const { cases } = wave();
const today = cases.at(-1).day;
const plain = (rows) => rows.map(({ region, as_of, run_id, ...row }) => row);

it('learns delays from its own releases, as it does from a file of the same versions', async () => {
  const days = range(0, 4).map((week) => today - 28 + 7 * week);
  await stack.add('late', '');
  const runs = [];
  for (const day of days) {
    stack.feeds.serve('/late.csv', tableOf({ new_cases: knownOn(cases, day) }));
    runs.push(await stack.client.run('late'));
  }
  const told = runs.map(({ steps }) => steps[1]);
  expect(told[0]).toMatchObject({ step: 'clean', warnings: [expect.stringContaining('stay out of the fit')] });
  expect(told[4].warnings).toContainEqual(expect.stringContaining('corrected counts'));
  const nowcast = plain(await stack.client.nowcast('late'));
  expect(gap(nowcast.at(-1).median, total(cases.slice(-7)))).toBeLessThan(0.1);
  expect((await stack.client.run('late')).outcome).toBe('unchanged');

  const local = await fit(await stack.add('versions', versionedFeed(cases, days)));
  await stack.client.run('versions');
  expect(plain(await stack.client.nowcast('versions'))).toEqual(nowcast);
  expect(local.nowcast).toEqual(nowcast);
  expect((await stack.results('versions')).forecast).toEqual((await stack.results('late')).forecast);
  await stack.client.run('versions', { asOf: toDate(today - 7) });
  expect(await stack.sql(`select hindsight from runs where region = 'versions' order by id desc limit 1`)).toEqual([
    { hindsight: false },
  ]);
  const earlier = async (region) => plain(await stack.client.nowcast(region, { asOf: toDate(today - 7) }));
  expect(await earlier('versions')).toEqual(await earlier('late'));
  expect(await csvOf(['nowcast', 'late'])).toHaveLength(nowcast.length);
  await ok(['report', 'late', '--out', scratch('late.html')]);
  expect(readFileSync(scratch('late.html'), 'utf8')).toContain('95% interval with late reports');
});

it('leads with Rt in the steps, the status, the commands and the alerts', async () => {
  const local = await fit(
    await stack.add('rt', feedOf(wave(), 135), { country: 'DE', beds: { icuCapacity: 10, hospitalFatality: 0.25 } }),
  );
  const { steps } = await stack.client.run('rt');
  const [status] = await stack.client.status('rt');
  const { value, lower, upper } = estimateIn(local, 'rt');
  expect(status).toMatchObject({
    rt: value,
    rt_lower: lower,
    rt_upper: upper,
    halving_days: null,
    chance_growing: estimateIn(local, 'chanceGrowing').value,
    icu_assumed: true,
    series: 'cases',
  });
  const sentence = `Rt is ${value.toFixed(2)}`;
  expect(steps.find(({ step }) => step === 'tracking').summary.startsWith(sentence)).toBe(true);
  for (const command of ['status', 'forecast']) expect(await ok([command, 'rt'])).toContain(sentence);
  expect(plain(await stack.client.rt('rt'))).toEqual(local.rt);
  expect(await stack.sql(`select text from alerts where region = 'rt' and kind = 'overflow'`)).toEqual([
    { text: expect.stringMatching(/rest on assumed shares.*Rt is/) },
  ]);
  expect((await stack.client.regimes('rt')).at(-1).explanation).toMatch(/^Rt rose from/);
});

it('reads a hospital feed, and goes on without it while it is down', async () => {
  const { admissions, ward, icu } = withHospital(current(120));
  const hospitalFeed = stack.feeds.serve('/hospital.csv', tableOf({ admissions, ward, icu }));
  await stack.add('beds', feedOf(current(120)), { hospitalFeed, beds: { icuCapacity: 500 } });
  await stack.client.run('beds');
  expect(await stack.client.overflows('beds')).toMatchObject([{ assumed: false }]);
  expect(await stack.sql(`select distinct target from latest_forecasts where region = 'beds' and assumed`)).toEqual([]);
  stack.feeds.serve('/hospital.csv', '<html>Down for maintenance</html>');
  await stack.client.run('beds');
  expect(await stack.client.status('beds')).toMatchObject([{ state: 'ok', icu_assumed: false }]);
  expect((await stack.client.warnings('beds')).map(({ kind }) => kind)).toContain('quarantined');
});

it('runs, scores and marks as stale a region with admissions alone', async () => {
  const hospitalFeed = stack.feeds.serve('/only.csv', tableOf({ admissions: withHospital(wave()).admissions }));
  await stack.client.addRegion({ name: 'only', population: 5e6, pathogen: 'covid-19', hospitalFeed });
  await stack.client.run('only', { asOf: '2021-05-01' });
  await stack.client.run('only');
  expect(await stack.client.status('only')).toMatchObject([{ state: 'stale', series: 'admissions', method: 'model' }]);
  expect((await stack.client.scores('only')).map(({ target }) => target)).toEqual(Array(4).fill('admissions'));
  expect((await stack.client.curve('only'))[0]).toMatchObject({ cases: null, admissions: expect.any(Number) });
  expect(await ok(['export', 'only'])).toContain('inc hosp');
});

it('runs every example of `scenario` in the help, the manual and the example files', async () => {
  await ok(['run', packagePath('examples/demo/region.yaml'), '--as-of', '2024-06-01']);
  const files = [
    'README.md',
    ...['docs', 'examples/scenarios'].flatMap((folder) =>
      readdirSync(packagePath(folder))
        .filter((name) => !name.endsWith('.png'))
        .map((name) => `${folder}/${name}`),
    ),
  ];
  const texts = [await ok(['scenario', '--help']), ...files.map((file) => readFileSync(packagePath(file), 'utf8'))];
  const examples = new Set(
    texts
      .flatMap((text) => text.match(/(?<=epirefit )scenario [a-zA-Z][^#`\n]*/g) ?? [])
      .map((line) =>
        line
          .split(/ {2,}/)[0]
          .trim()
          .replace(/\b(kent|REGION)\b/, 'demo'),
      ),
  );
  expect(examples.size).toBeGreaterThanOrEqual(5);
  for (const example of examples) {
    const args = example
      .split(' ')
      .map((word) =>
        word.startsWith('examples/') ? packagePath(word) : word.endsWith('.html') ? scratch(word) : word,
      );
    expect(await ok(args), example).toMatch(/^plan /);
  }
});
