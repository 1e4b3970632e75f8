import { expect, it } from 'vitest';
import { toDay } from '../../../../src/base/dates.js';
import { groupBy } from '../../../../src/base/groups.js';
import { lowest, range } from '../../../../src/base/numbers.js';
import { CHANGES } from '../../../../src/core/future/outputs/questions.js';
import { rowsFor, withSampleIds } from '../../../../src/core/publish/hub/submission.js';
import { targetsOf } from '../../../../src/core/publish/hub/targets.js';
import { faultsIn } from '../../../../src/core/publish/hub/validation.js';
import { ADMISSION_THRESHOLDS } from '../../../../src/core/settings/outlook-schema.js';
import { logged } from '../../../../src/core/statistics/log-scale.js';
import { tasksFor, weeksTo } from '../../../support/weekly.js';
import { forecast, roundIn } from './support.js';

const now = toDay('2024-01-06');
const season = { first: now - 28, last: now + 70 };
const weeks = [
  50,
  80,
  ...[100, 200, 300, 400, 500, 400, 300, 200, 100, 50, 30, 20, 10].map((count) => [logged(count), 0.2]),
];
const others = {
  margins: { first: season.first, now, weeks, season, population: 1e7, spent: 0, kept: 1 },
  thresholds: ADMISSION_THRESHOLDS,
};
const NO_WEEK = { horizon: { required: null, optional: null }, target_end_date: { required: null, optional: null } };
const PEAK_WEEKS = [...weeksTo('2024-03-16', 15), '2025-01-04'];

function partsOf(samples = {}, given = others) {
  const tasks = tasksFor('wk inc flu hosp');
  const [count] = tasks.rounds[0].model_tasks;
  const task = (id, ids, output_type) => ({ ...tasksFor(id, ids).rounds[0].model_tasks[0], output_type });
  const pmf = (required) => ({ pmf: { output_type_id: { required }, value: { minimum: 0, maximum: 1 } } });
  tasks.rounds[0].model_tasks.push(
    task('wk flu hosp rate change', {}, pmf([...CHANGES])),
    task('peak week inc flu hosp', NO_WEEK, pmf(PEAK_WEEKS)),
    task('peak inc flu hosp', NO_WEEK, { ...count.output_type }),
  );
  const params = {
    min_samples_per_task: 200,
    max_samples_per_task: 200,
    compound_taskid_set: ['location'],
    ...samples,
  };
  Object.assign(count.output_type, { median: {}, sample: { output_type_id_params: params } });
  const round = roundIn(tasks);
  const parts = targetsOf(round, { stated: 0 }).map((target) => {
    const lists = ['01', '02'].map((location) => rowsFor(target, location, forecast(), given));
    return {
      target,
      rows: lists.flatMap((rows) => (typeof rows === 'string' ? [] : rows)),
      why: lists.find((rows) => typeof rows === 'string'),
    };
  });
  return { round, parts: withSampleIds(parts) };
}
const ofType = (rows, type) => rows.filter(({ output_type }) => output_type === type);

it('answers every target and output, in a way that the hub takes', () => {
  const { round, parts } = partsOf();
  expect(faultsIn(round, parts)).toEqual([]);
  expect(
    parts.map(({ rows }) =>
      [...groupBy(rows, (row) => row.output_type)].map(([type, own]) => `${own.length / 2} ${type}`),
    ),
  ).toEqual([[`${5 * 23} quantile`, '5 median', `${5 * 200} sample`], [`${4 * 5} pmf`], ['16 pmf'], ['23 quantile']]);
  expect(ofType(parts[0].rows, 'median')[0]).toMatchObject({
    horizon: -1,
    target_end_date: '2024-01-06',
    output_type_id: 'NA',
    value: 300,
  });
  expect(lowest(parts[2].rows, ({ value }) => -value)).toMatchObject({ horizon: 'NA', output_type_id: '2024-01-20' });
  expect(parts[2].rows[15]).toMatchObject({ output_type_id: '2025-01-04', value: 0 });
});

it.each([
  [['location'], 400, 5],
  [['location', 'horizon'], 2000, 1],
  [['reference_date'], 200, 10],
])('gives samples their ids by the compound set %j', (compound_taskid_set, ids, rowsEach) => {
  const samples = [
    ...groupBy(ofType(partsOf({ compound_taskid_set }).parts[0].rows, 'sample'), (row) => row.output_type_id).values(),
  ];
  expect([samples.length, new Set(samples.map(({ length }) => length))]).toEqual([ids, new Set([rowsEach])]);
});

it("finds what hubValidations would: chances that do not add up, a lacking category, too few samples, and an id's length", () => {
  const { round, parts } = partsOf({ max_length: 2 });
  const spoilt = parts.map((part, i) => ({ ...part, rows: i < 2 ? part.rows.slice(0, -1) : part.rows }));
  spoilt[2].rows[0].value += 0.1;
  const faults = faultsIn(round, spoilt).join('; ');
  for (const fault of ['do not add up to 1', 'category large_increase is required', 'has 199 samples', 'longer than 2'])
    expect(faults).toContain(fault);
});

it('says why a run gives only quantiles', () => {
  const whys = (given) => partsOf({}, given).parts.map(({ why }) => why);
  expect(whys({})).toEqual([undefined, ...range(1, 3).map(() => 'its run is from a release that had no sample paths')]);
  expect(whys({ margins: { ...others.margins, season: undefined } }).slice(1, 3)).toEqual([
    expect.stringContaining('outlook.change'),
    expect.stringContaining('no seasons'),
  ]);
});
