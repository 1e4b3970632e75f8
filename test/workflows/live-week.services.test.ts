import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { today } from '../../src/base/clock.js';
import { addDays, nextSaturday, toDate, toDay } from '../../src/base/dates.js';
import { range } from '../../src/base/numbers.js';
import { packagePath } from '../../src/base/package.js';
import { cli, csvOf, jsonOf, OWN_PROCESS, ok, parseCsv } from '../support/cli.js';
import { realText, scratch, withRealData, write } from '../support/files.js';
import { useStack } from '../support/stack.js';
import { CODES, hubFile, POPULATIONS, seasons, sundayTasks, tasksFor } from '../support/weekly.js';

// One live week, on the day that the tests run. The data are of fixed dates, and are moved by whole weeks.

const ZONE = 'America/New_York';
const LAST_SATURDAY = toDate(nextSaturday(toDay(today(ZONE)) - 1) - 7);
/** The next Saturday whose Wednesday has not ended. */
const comingRound = () => toDate(nextSaturday(toDay(today(ZONE)) + 2));
const moved = (text, last) =>
  text.replace(/\d{4}-\d\d-\d\d/g, (date) => addDays(date, toDay(LAST_SATURDAY) - toDay(last)));

const stack = useStack();
const WINTER = '2024-01-06';
const places = seasons()
  .slice(0, 4)
  .map((counts) => counts.filter(({ day }) => day <= toDay(WINTER)));
const withLast = (changes) =>
  places.map((counts, i) =>
    counts.with(-1, { ...counts.at(-1), value: changes[i]?.(counts.at(-1).value) ?? counts.at(-1).value }),
  );
const publish = (changes = {}) => stack.feeds.serve('/live.csv', moved(hubFile(withLast(changes)), WINTER));
const tasks = write('tasks.json', moved(JSON.stringify(tasksFor('wk inc flu hosp')), WINTER));
const group = scratch('group.json');
const ids = places.map((_, i) => `sim-place-${CODES[i]}`);
const regionsIn = (rows) => [...new Set(rows.map(({ region }) => region))].sort();
const submit = (...more) => cli(['export', '--model', 'team-model', '--out', scratch('out'), ...more]);
const latestRun = async (region) => (await stack.client.forecast(region))[0]?.run_id;

it('exports the coming round, names it, and says which places it lacks', async () => {
  const table = places.map((_, i) => `Place ${CODES[i]},${CODES[i]},${POPULATIONS[i]}\n`).join('');
  const settings = { id: 'sim', pathogen: 'influenza', timeZone: ZONE, feed: publish() };
  write('group.json', JSON.stringify({ ...settings, places: write('places.csv', `name,code,population\n${table}`) }));
  expect(await ok(['run', group])).toContain('4 published');

  const before = comingRound();
  const { code, stdout, stderr } = await submit('--hub', tasks);
  const round = /next open round is (\S+)\./.exec(stderr)?.[1];
  expect([before, comingRound()], stderr).toContain(round);
  expect([code, stdout]).toEqual([0, `${scratch(`out/${round}-team-model.csv`)}\n`]);
  expect(parseCsv(readFileSync(stdout.trim(), 'utf8'))).toHaveLength(4 * 5 * 23);
  expect(stderr).toContain("no forecast for 6 of the hub's 10 locations: 04, 05,");
  expect(stderr).not.toContain('left out');
  expect(stderr).toContain('model-metadata/team-model.yml');
  expect(stderr).not.toContain('retrospective');
});

it('says where the data end, and when they were first fetched after the deadline', async () => {
  const later = await submit('--hub', tasks, '--round', addDays(LAST_SATURDAY, 21));
  expect(later).toMatchObject({ code: 0, stderr: expect.stringContaining(`end on ${LAST_SATURDAY} in all 4`) });

  await stack.client.runAll({ asOf: addDays(LAST_SATURDAY, -7) });
  const past = () => submit('--hub', tasks, '--round', LAST_SATURDAY);
  expect((await past()).stderr).toContain(`retrospective file. The deadline was ${addDays(LAST_SATURDAY, -3)}`);
  // 23:30 in New York, when it is the next day in UTC.
  await stack.sql(`update refit.releases set known_at = ($1::date + time '23:30') at time zone $2`, [
    addDays(LAST_SATURDAY, -3),
    ZONE,
  ]);
  const { stderr } = await past();
  expect([stderr.includes('retrospective'), stderr.includes('has passed')]).toEqual([false, true]);
  await stack.sql('update refit.releases set known_at = now()');
});

it('serves a hub whose rounds are on Sundays, with the horizons that the user states', async () => {
  const round = addDays(LAST_SATURDAY, 1);
  const hub = write('sundays.json', JSON.stringify(sundayTasks([round])).replaceAll('RSV', 'influenza'));
  const { stdout, stderr } = await submit('--hub', hub, '--horizon-offset', '-1');
  expect(stderr).toContain(`at the horizons 0 (${addDays(round, -1)}), 1 (${addDays(round, 6)}), 2`);
  expect(stderr).not.toContain('do not say which week');
  expect(parseCsv(readFileSync(stdout.trim(), 'utf8'))[0]).toMatchObject({ origin_date: round, age_group: '0-130' });
});

it("takes a group's name in every command that reads", async () => {
  await stack.add('other', '<html>');
  for (const command of ['status', 'runs', 'forecast', 'parameters', 'rt', 'scores'])
    expect(regionsIn(await csvOf([command, group])), command).toEqual(ids);
  for (const command of ['regimes', 'nowcast']) await ok([command, group]);
  expect(regionsIn(await jsonOf(['status', group, '--place', 'place 02']))).toEqual([ids[2]]);
  expect(parseAllDocuments(await ok(['region', 'show', group])).map((one) => one.get('id'))).toEqual(ids);
  expect((await cli(['report', group, '--out', scratch('briefing.html')])).stderr).toContain('For a map, give --map');
  expect(readFileSync(scratch('briefing.html'), 'utf8').match(/<th scope="row">/g)).toHaveLength(ids.length);
  expect((await cli(['scenario', group, packagePath('examples/scenarios/reopen.yaml')])).stderr).toContain('--place');
  expect(regionsIn(await jsonOf(['status', 'Other']))).toEqual(['other']);
  expect((await cli(['status', 'us-rsv'])).stderr).toContain('Run "epirefit run us-rsv" first');
});

it('keeps the live run through a backfill and a replay of its date', async () => {
  const before = await latestRun(ids[0]);
  const days = ['--from', addDays(LAST_SATURDAY, -1), '--to', LAST_SATURDAY];
  expect(await jsonOf(['backfill', group, ...days])).toMatchObject({ failed: 0 });
  expect((await stack.client.runs(ids[3]))[0].cut_off).toBe(LAST_SATURDAY);
  expect((await stack.client.run(ids[0], { asOf: LAST_SATURDAY, force: true })).outcome).toBe('superseded');
  expect(await latestRun(ids[0])).toBe(before);
});

it("takes a mistyped date for the command's error, and not the region's", async () => {
  expect(await cli(['run', ids[0], '--as-of', '2004-12-01'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Ask for a later date'),
  });
  expect(await stack.client.status(ids[0])).toMatchObject([{ state: 'ok', error: null }]);
  expect(await stack.sql(`select from alerts where kind = 'failed_run'`)).toEqual([]);
});

it('keeps a retracted forecast down when only another place changes, and not when its own count does', async () => {
  await ok(['retract', group, String(await latestRun(ids[1]))]);
  publish({ 3: (value) => value + 5 });
  const { failures } = await stack.client.runAll({ regions: ids });
  expect(failures).toMatchObject([{ region: ids[1], cause: expect.stringContaining('was retracted') }]);
  expect((await stack.client.status(ids[1]))[0].as_of).not.toBe(LAST_SATURDAY);
  publish({ 1: (value) => value + 5 });
  expect(await stack.client.run(ids[1])).toMatchObject({ outcome: 'published', asOf: LAST_SATURDAY });
});

it('leaves out a zero in the newest week, and says so in the run, the status and the submission', async () => {
  const next = async () =>
    (await stack.client.forecast(ids[0], { target: 'admissions', period: 'week' })).find(
      ({ date, quantile }) => date === addDays(LAST_SATURDAY, 14) && quantile === 0.5,
    ).value;
  const before = await next();
  publish({ 0: () => 0 });
  expect((await cli(['run', group])).stderr).toMatch(new RegExp(`warning: ${ids[0]}: .*${LAST_SATURDAY}.*left out`));
  expect((await next()) / before).toBeGreaterThan(0.5);
  expect(await ok(['status', group])).toMatch(/implausible/);
  expect((await submit('--hub', tasks, '--round', addDays(LAST_SATURDAY, 7))).stderr).toContain(
    `end on ${addDays(LAST_SATURDAY, -7)} in 00 (${ids[0]})`,
  );
});

it('accepts, schedules, pauses and removes a group as one', async () => {
  expect((await cli(['accept', group])).stderr).toContain('is in quarantine');
  stack.feeds.serve('/live.csv', moved(hubFile(places), WINTER).replace(/(,02,Place 02,)\d+\n/, '$1many\n'));
  await stack.client.runAll({ regions: ids });
  expect(await ok(['accept', group])).toContain(`Accepted for ${ids[2]}.`);

  const runs = async (region) => (await stack.client.runs(region)).length;
  const before = await runs(ids[3]);
  expect(await ok(['schedule', 'create', group, '--every', '2s'])).toContain('Each of the 4 regions');
  await expect.poll(() => runs(ids[3])).toBeGreaterThan(before);
  await ok(['schedule', 'pause', group]);
  expect(await stack.client.schedules()).toMatchObject([{ id: 'sim/*', regions: ids, time_zone: ZONE, paused: true }]);
  expect(await runs('other')).toBe(0);
  await ok(['region', 'remove', group, '--yes']);
  expect([regionsIn(await stack.client.status()), await stack.client.schedules()]).toEqual([['other'], []]);
});

it('stores no week that is still under way, and scales up one that few hospitals reported', async () => {
  const underWay = toDate(nextSaturday(toDay(today('UTC'))));
  const rows = range(-30, 0).map(
    (week) =>
      `${addDays(underWay, 7 * week)},${[480, 300][week + 1] ?? 1000 + (week % 3) * 20},${week === -1 ? 46 : 96}\n`,
  );
  await stack.add('partial', `date,new_admissions,percent_hospitals_reporting\n${rows.join('')}`, {
    pathogen: 'influenza',
  });
  expect((await stack.client.run('partial')).asOf).toBe(addDays(underWay, -7));
  expect((await stack.client.observations('partial')).at(-1)).toMatchObject({
    date: addDays(underWay, -7),
    value: 480,
  });
  expect((await stack.client.warnings('partial')).map(({ message }) => message)).toEqual([
    expect.stringMatching(/The 480 admissions .* scaled up to 1,002/),
    expect.stringMatching(/The 300 admissions .* left out/),
  ]);
  const weeks = await stack.client.forecast('partial', { target: 'admissions', period: 'week' });
  expect(weeks.find(({ quantile }) => quantile === 0.5).value).toBeGreaterThan(850);
});

withRealData("the README's two commands", () => {
  it('write a valid FluSight submission for the coming round', async () => {
    const [counts, config] = ['target-hospital-admissions.csv', 'tasks.json'].map((name) =>
      realText(`weekly/us-flu-2024-25/as-published/${name}`),
    );
    // The file ends in September, when the hub has no rounds. This is as much of it as a week in January had.
    const last = '2025-01-04';
    const soFar = counts.replace(/^(\d{4}-\d\d-\d\d),.*\n/gm, (line, date) => (date > last ? '' : line));
    const feed = stack.feeds.serve('/flusight/target-data/admissions.csv', moved(soFar, last));
    const hub = stack.feeds.serve('/flusight/hub-config/tasks.json', moved(config, last));
    const readme = readFileSync(packagePath('README.md'), 'utf8').replaceAll('\\\n', '');
    const [run, send] = [/^epirefit (run us-influenza.*)/m, /^epirefit (export .*)/m].map((pattern) =>
      pattern.exec(readme)[1].split(/ +/),
    );
    expect(await ok([...run, '--data', feed], OWN_PROCESS)).toContain('53 published');
    expect(await jsonOf(['status', 'us-influenza'])).toHaveLength(53);

    mkdirSync(scratch('empty'));
    const rounds = [comingRound()];
    const local = send.map((word) => (word.startsWith('https:') ? hub : word));
    const { code, stdout, stderr } = await cli(local, OWN_PROCESS, { cwd: scratch('empty') });
    const round = stdout.slice(0, 10);
    expect([...rounds, comingRound()], stderr).toContain(round);
    expect([code, existsSync(scratch(`empty/${round}-myteam-epirefit.csv`))]).toEqual([0, true]);

    const { task_ids, output_type } = JSON.parse(moved(config, last)).rounds[0].model_tasks[1];
    const expected = task_ids.location.optional.flatMap((location) =>
      range(-1, 3).flatMap((horizon) =>
        output_type.quantile.output_type_id.required.map((level) =>
          [round, 'wk inc flu hosp', horizon, location, addDays(round, 7 * horizon), 'quantile', level].join(),
        ),
      ),
    );
    const [header, ...all] = readFileSync(scratch(`empty/${stdout.trim()}`), 'utf8')
      .trim()
      .split('\n');
    const lines = all.filter((line) => /,wk inc flu hosp,.*,quantile,/.test(line));
    expect(header).toBe([...Object.keys(task_ids), 'output_type', 'output_type_id', 'value'].join());
    expect(lines.map((line) => line.replace(/,[^,]*$/, '')).sort()).toEqual(expected.sort());
    const values = lines.map((line) => Number(line.split(',').at(-1)));
    expect(values.filter((value, i) => !(value >= (i % 23 ? values[i - 1] : 0)))).toEqual([]);
    expect([task_ids.reference_date.optional, task_ids.target_end_date.optional]).toEqual([
      expect.arrayContaining([round]),
      expect.arrayContaining([addDays(round, 21)]),
    ]);
  }, 300_000);
});
