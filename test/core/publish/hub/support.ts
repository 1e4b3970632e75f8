import { roundOn } from '../../../../src/core/publish/hub/rounds.js';
import { rowsFor } from '../../../../src/core/publish/hub/submission.js';
import { targetsOf } from '../../../../src/core/publish/hub/targets.js';
import { hubTasks } from '../../../../src/core/publish/hub/tasks.js';
import { LEVELS } from '../../../../src/core/statistics/quantiles.js';
import { tasksFor, weeksTo } from '../../../support/weekly.js';

export const roundIn = (tasks = tasksFor('wk inc flu hosp'), date = '2024-01-13') =>
  roundOn(hubTasks.parse(tasks), date);
export const roundWith = (ids) => roundIn(tasksFor('wk inc flu hosp', ids));

/** Five weeks of quantiles, the last ending on `last`. */
export const forecast = (asOf = '2024-01-06', last = '2024-02-10') =>
  weeksTo(last, 5).flatMap((date) =>
    LEVELS.map((quantile, i) => ({
      as_of: asOf,
      target: 'admissions',
      period: 'week',
      date,
      quantile,
      value: i + 0.25,
    })),
  );

/** A round's first target, answered for some locations. Each is given as what sets its source apart from a sound one. */
export function partOf(round, places = { '01': {} }, evidence = { stated: 0 }) {
  const [target] = targetsOf(round, evidence);
  const sound = { dataEnd: '2024-01-06', fetchedOn: '2024-01-10', isFallback: false };
  const sources = Object.entries(places).map(([location, own]) => ({
    location,
    region: `r${location}`,
    ...sound,
    ...own,
  }));
  return { target, sources, rows: sources.flatMap(({ location }) => rowsFor(target, location, forecast())) };
}
