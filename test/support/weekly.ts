import { toDate, toDay } from '../../src/base/dates.js';
import { range } from '../../src/base/numbers.js';
import { LEVELS } from '../../src/core/statistics/quantiles.js';
import { firstReported, simulateSeasons } from '../../src/evaluation/simulated.js';

export const POPULATIONS = [20e6, 12e6, 9e6, 7e6, 6e6, 5e6, 3e6, 2e6, 1e6, 6e5];
export const CODES = POPULATIONS.map((_, i) => `0${i}`);

/** Simulated seasons of ten places, to a Saturday in May 2024 or so many days after it. */
export const seasons = (seed = 1, later = 0) =>
  simulateSeasons({ seed, lastDay: toDay('2024-05-04') + later, weeks: 4 * 52, populations: POPULATIONS });

/** The places' counts as a hub's target file. */
export const hubFile = (places) =>
  `date,location,location_name,admissions\n${places
    .flatMap((counts, i) => counts.map(({ day, value }) => `${toDate(day)},${CODES[i]},Place ${CODES[i]},${value}\n`))
    .join('')}`;

/** The same as it stood when the week to a date was new. */
export const releaseOf = (places, date) => hubFile(places.map((counts) => firstReported(counts, toDay(date))));

export const weeksTo = (date, count) => range(1 - count, 0).map((week) => toDate(toDay(date) + 7 * week));

/** Those releases as a change log, each published four days after its last week. */
export const vintagesOf = (places, dates) =>
  `location,target,date,as_of,value\n${dates
    .flatMap((date) =>
      places.flatMap((counts, i) =>
        firstReported(counts, toDay(date)).map(
          ({ day, value }) => `${CODES[i]},admission,${toDate(day)},${toDate(toDay(date) + 4)},${value}\n`,
        ),
      ),
    )
    .join('')}`;

/** A tasks.json in the manner of the US hubs', for the rounds of one winter. */
export function tasksFor(target, changes = {}) {
  const optional = (values) => ({ required: null, optional: values });
  const task = {
    task_ids: {
      reference_date: optional(weeksTo('2024-05-04', 30)),
      target: optional([target]),
      horizon: optional([-1, 0, 1, 2, 3]),
      location: optional(CODES),
      target_end_date: optional(weeksTo('2024-06-01', 40)),
      ...changes,
    },
    output_type: { quantile: { output_type_id: { required: LEVELS }, value: { minimum: 0 } } },
    target_metadata: [{ target_id: target, target_keys: { target }, time_unit: 'week' }],
  };
  const submissions_due = { relative_to: 'reference_date', start: -6, end: -3 };
  return {
    rounds: [{ round_id_from_variable: true, round_id: 'reference_date', model_tasks: [task], submissions_due }],
  };
}

/** A tasks.json in the manner of the RSV hub's: rounds on Sundays that stay open for months, age groups, and no end dates. */
export function sundayTasks(dates, locations = CODES) {
  const task_ids = {
    origin_date: { required: null, optional: dates },
    target: { required: ['inc hosp'], optional: null },
    horizon: { required: [1, 2, 3, 4], optional: [0, ...range(5, 29)] },
    location: { required: null, optional: locations },
    age_group: { required: ['0-130'], optional: ['0-4', '65-130'] },
  };
  const metadata = (id) => ({
    target_id: id,
    target_name: 'RSV admissions',
    target_keys: { target: [id] },
    time_unit: 'week',
  });
  const model_tasks = [
    {
      task_ids,
      output_type: { quantile: { output_type_id: { required: LEVELS } } },
      target_metadata: [metadata('inc hosp')],
    },
    {
      task_ids: { ...task_ids, target: { required: null, optional: ['inc hosp', 'cum hosp'] } },
      output_type: { sample: { output_type_id_params: { is_required: true } } },
      target_metadata: [metadata('inc hosp'), metadata('cum hosp')],
    },
  ];
  const submissions_due = { relative_to: 'origin_date', start: -6, end: 252 };
  return { rounds: [{ round_id_from_variable: true, round_id: 'origin_date', model_tasks, submissions_due }] };
}
