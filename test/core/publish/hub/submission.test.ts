import { expect, it } from 'vitest';
import { locationIn } from '../../../../src/core/publish/hub/locations.js';
import { rowsFor } from '../../../../src/core/publish/hub/submission.js';
import { targetsOf } from '../../../../src/core/publish/hub/targets.js';
import { faultsIn } from '../../../../src/core/publish/hub/validation.js';
import { sundayTasks, tasksFor } from '../../../support/weekly.js';
import { forecast, partOf, roundIn, roundWith } from './support.js';

const [target] = targetsOf(roundIn());

it('goes by the weeks, not by the horizons, when the data are behind', () => {
  const rows = rowsFor(target, '01', forecast('2023-12-30', '2024-02-03'));
  expect([...new Set(rows.map((row) => `${row.horizon} ${row.target_end_date}`))]).toEqual([
    '-1 2024-01-06',
    '0 2024-01-13',
    '1 2024-01-20',
    '2 2024-01-27',
    '3 2024-02-03',
  ]);
  expect(faultsIn(roundIn(), [{ target, rows }])).toEqual([]);
});

it.each([
  ['2023-12-02', '2024-01-06', 'its data for this round end on 2023-12-02'],
  ['2024-01-07', '2024-02-11', 'another weekday'],
])('leaves out a forecast as of %s', (asOf, last, why) =>
  expect(rowsFor(target, '01', forecast(asOf, last))).toContain(why),
);

it('leaves out a place that lacks a required horizon', () =>
  expect(rowsFor(targetsOf(roundWith({ horizon: { required: [-1, 0] } }))[0], '01', forecast())).toContain(
    'lacks the required horizon -1',
  ));

it.each([
  [{ location: { required: ['01', '02'] } }, 'the location 02 is required'],
  [{ age_group: { optional: ['0-4', '5+'] } }, 'it needs a "age_group"'],
  [{ age_group: { required: ['0-4', '5+'] } }, 'the age_group 0-4 is required'],
])('finds what a hub with %j would refuse', (ids, fault) =>
  expect(faultsIn(roundWith(ids), [partOf(roundWith(ids))]).join()).toContain(fault),
);

it.each([
  [{ is_required: true }, true],
  [{ output_type_id_params: { is_required: true } }, true],
  [{ output_type_id: { required: ['up', 'down'] } }, true],
  [{ output_type_id: { required: ['up', 'down'] }, is_required: false }, false],
  [{ output_type_id: { required: null, optional: ['up'] } }, false],
])('knows whether another output with %j is required', (other, isRequired) => {
  const tasks = tasksFor('wk inc flu hosp');
  tasks.rounds[0].model_tasks[0].output_type.other = other;
  const round = roundIn(tasks);
  expect(faultsIn(round, [partOf(round)])).toEqual(isRequired ? ['it requires other output of "wk inc flu hosp"'] : []);
});

it('needs another task only if each of its ids has a required value', () => {
  const faultsWith = (location) => {
    const tasks = tasksFor('wk inc flu hosp');
    const ids = { target: { required: ['peak'] }, horizon: { required: null }, target_end_date: {}, location };
    tasks.rounds[0].model_tasks.push(...tasksFor('peak', ids).rounds[0].model_tasks);
    const round = roundIn(tasks);
    return faultsIn(round, [partOf(round)]);
  };
  expect([faultsWith({ optional: ['01'] }), faultsWith({ required: ['01'] })]).toEqual([
    [],
    ['it requires quantile output of "peak"'],
  ]);
});

it('gives an age group its one required value, and needs no samples beside the quantiles', () => {
  const round = roundIn(sundayTasks(['2024-01-07']), '2024-01-07');
  const part = partOf(round, undefined, { stated: -1 });
  expect(part.rows[0]).toEqual({
    origin_date: '2024-01-07',
    target: 'inc hosp',
    horizon: 1,
    location: '01',
    age_group: '0-130',
    output_type: 'quantile',
    output_type_id: 0.01,
    value: 0.25,
  });
  expect([part.rows.length, faultsIn(round, [part])]).toEqual([5 * 23, []]);
});

it('rounds for a hub that takes integers', () => {
  const tasks = tasksFor('wk inc flu hosp');
  tasks.rounds[0].model_tasks[0].output_type.quantile.value.type = 'integer';
  expect(partOf(roundIn(tasks)).rows[3].value).toBe(3);
});

it('takes no rate for a count, and finds a code that has lost its zero', () => {
  for (const id of ['wk inc flu prop ed visits', 'wk flu hosp rate change'])
    expect(targetsOf(roundIn(tasksFor(id))).map(({ series }) => series)).toEqual(['levels']);
  expect(locationIn(target, ['Kent', '6'])).toBe('06');
});
