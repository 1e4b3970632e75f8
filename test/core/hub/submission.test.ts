import { expect, it } from 'vitest';
import { toDate } from '../../../src/base/dates.js';
import { LEVELS } from '../../../src/core/forecast/quantiles.js';
import { faultsIn, locationIn, rowsFor, submissionName } from '../../../src/core/hub/submission.js';
import { hubTasks, targetsOf } from '../../../src/core/hub/tasks.js';
import { readHubTasks } from '../../../src/input/hub-tasks.js';
import { real, withRealData, write } from '../../support/files.js';
import { tasksFor, weeksTo } from '../../support/weekly.js';

const targetIn = (changes = {}, id = 'wk inc flu hosp') =>
  targetsOf(hubTasks.parse(tasksFor(id, changes)), '2024-01-13')[0];
const forecast = (asOf, last) =>
  weeksTo(last, 5).flatMap((date) =>
    LEVELS.map((quantile, value) => ({ as_of: asOf, target: 'admissions', period: 'week', date, quantile, value })),
  );
const weeksOf = ({ weeks }) => weeks.map(({ horizon, end }) => `${horizon} ${toDate(end)}`);

it('goes by the weeks, not by the horizons, when the data are behind', () => {
  const rows = rowsFor(targetIn(), '01', forecast('2023-12-30', '2024-02-03'));
  expect([...new Set(rows.map((row) => `${row.horizon} ${row.target_end_date}`))]).toEqual([
    '0 2024-01-13',
    '1 2024-01-20',
    '2 2024-01-27',
    '3 2024-02-03',
  ]);
  expect(faultsIn(targetIn(), rows)).toEqual([]);
});

it.each([
  ['2023-12-02', '2024-01-06', 'its data for this round end on 2023-12-02'],
  ['2024-01-07', '2024-02-11', 'another weekday'],
])('leaves out a forecast as of %s', (asOf, last, why) =>
  expect(rowsFor(targetIn(), '01', forecast(asOf, last))).toContain(why),
);

it.each([
  [{ location: { required: ['01', '02'] } }, 'the location 02 is required'],
  [{ horizon: { required: [-1, 0] } }, 'the horizon -1 is required'],
  [{ age_group: { optional: ['0-4', '5+'] } }, 'it needs a "age_group"'],
])('finds what a hub with %j would refuse', (changes, fault) =>
  expect(
    faultsIn(targetIn(changes), rowsFor(targetIn(changes), '01', forecast('2024-01-06', '2024-02-10'))).join(),
  ).toContain(fault),
);

it('takes no rate for a count, and names what is wrong with a round, a name or a file', async () => {
  expect([targetIn({}, 'wk inc flu prop ed visits'), targetIn({}, 'wk flu hosp rate change')]).toEqual([
    undefined,
    undefined,
  ]);
  expect(locationIn(targetIn(), ['Kent', '6'])).toBe('06');
  expect(() => targetsOf(tasksFor('wk inc flu hosp'), '2024-01-10')).toThrow('The nearest is 2024-01-13');
  for (const model of ['mine', '../a-b', 'a-b-c'])
    expect(() => submissionName('2024-01-13', model)).toThrow('TEAM-NAME');
  await expect(readHubTasks(write('tasks.json', '<html>'))).rejects.toThrow('is not JSON');
  await expect(readHubTasks(write('tasks.json', '{}'))).rejects.toThrow('"rounds" is missing');
});

withRealData("the hubs' own tasks", () => {
  it.each([
    ['us-flu-2024-25', '2025-01-11', 'wk inc flu hosp', 'influenza', '0 2025-01-11', '3 2025-02-01'],
    ['us-covid-2024-25', '2025-01-11', 'wk inc covid hosp', 'covid-19', '0 2025-01-11', '3 2025-02-01'],
    ['eu-covid-2024-25', '2024-10-30', 'hospital admissions', 'covid-19', '1 2024-10-27', '4 2024-11-17'],
  ])('of %s ask for one weekly count', async (folder, round, id, pathogen, first, last) => {
    const targets = targetsOf(await readHubTasks(real(`weekly/${folder}/as-published/tasks.json`)), round);
    expect(targets).toMatchObject([{ id, pathogen, series: 'admissions' }]);
    expect(weeksOf(targets[0])).toEqual([first, expect.any(String), expect.any(String), last]);
  });
});
