import { groupBy } from '../../../base/groups.js';
import { sum } from '../../../base/numbers.js';
import { quote } from '../../../base/text.js';
import type { Round } from './rounds.js';
import type { HubRow, Part } from './submission.js';
import type { HubTarget } from './targets.js';
import { allowedIn, type ModelTask, requiredOutputs } from './tasks.js';

// The checks of hubValidations' `validate_model_data` that our files could fail.

function faultsOfIds({ target, rows }: Part, all: readonly Part[]): string[] {
  const ofTask = all.filter((part) => part.target.task === target.task).flatMap((part) => part.rows);
  return Object.entries(target.task.task_ids)
    .filter(([, choices]) => allowedIn(choices).length)
    .flatMap(([column, choices]) => [
      ...[...new Set(rows.map((row) => row[column]))]
        .filter((value) => !allowedIn(choices).includes(value))
        .map((value) =>
          value === ''
            ? `it needs a ${quote(column)}, which no forecast has`
            : `${quote(String(value))} is no ${column} of the hub's`,
        ),
      ...(choices.required ?? [])
        .filter((value) => !(column in target.fixed ? ofTask : rows).some((row) => row[column] === value))
        .map((value) => `the ${column} ${value} is required`),
    ]);
}

/** Of one output of one location and horizon. */
function faultsOfOutput({ task }: HubTarget, type: string, name: string, rows: readonly HubRow[]): string[] {
  const { output_type_id: wanted, output_type_id_params: samples, value: range } = task.output_type[type];
  const { minimum = -Infinity, maximum = Infinity } = range ?? {};
  const {
    min_samples_per_task: least = 1,
    max_samples_per_task: most = Infinity,
    max_length: longest = Infinity,
  } = samples ?? {};
  const ids = rows.map((row) => String(row.output_type_id));
  const values = rows.map(({ value }) => Number(value));
  const missing = ['quantile', 'pmf'].includes(type)
    ? wanted?.required?.find((id) => !ids.includes(String(id)))
    : undefined;
  const isOrdered = values.every(
    (value, i) => value >= (type === 'quantile' && i ? values[i - 1] : minimum) && value <= maximum,
  );
  return [
    missing !== undefined && `the ${type === 'pmf' ? 'category' : type} ${missing} is required, and is not forecast`,
    new Set(ids).size < ids.length && `${name} is there twice`,
    !isOrdered && `the values of ${name} are out of order or out of range`,
    type === 'pmf' && Math.abs(sum(values) - 1) > 1e-9 && `the chances of ${name} do not add up to 1`,
    type === 'sample' && (rows.length < least || rows.length > most) && `${name} has ${rows.length} samples`,
    type === 'sample' && ids.some((id) => id.length > longest) && `a sample's id is longer than ${longest} characters`,
  ].flatMap((fault) => fault || []);
}

function faultsOfValues({ target, rows }: Part): string[] {
  const cells = [...groupBy(rows, (row) => `${row.location}, horizon ${row.horizon}`)];
  return cells.flatMap(([name, own]) =>
    [...groupBy(own, (row) => String(row.output_type))].flatMap(([type, ofType]) =>
      faultsOfOutput(target, type, name, ofType),
    ),
  );
}

/** Why the hub would refuse one target's rows. */
export function faultsOf(part: Part, all: readonly Part[]): string[] {
  return part.rows.length ? [...faultsOfIds(part, all), ...faultsOfValues(part)] : [];
}

/** A task must be answered if it has a required output, and each of its ids has a required value. */
function isRequired(task: ModelTask, { column }: Round): boolean {
  const ids = Object.entries(task.task_ids).filter(([name, choices]) => name !== column && allowedIn(choices).length);
  return requiredOutputs(task).length > 0 && ids.every(([, { required }]) => required?.length);
}

/** Why the hub would refuse a submission. */
export function faultsIn(round: Round, parts: readonly Part[]): string[] {
  const filled = parts.filter(({ rows }) => rows.length);
  const ofOutputs = round.tasks.flatMap((task) => {
    const rows = filled.filter(({ target }) => target.task === task).flatMap((part) => part.rows);
    const locations = [...groupBy(rows, ({ location }) => location).values()];
    const lacking = requiredOutputs(task).filter((type) =>
      rows.length ? locations.some((own) => !own.some((row) => row.output_type === type)) : isRequired(task, round),
    );
    return lacking.map((type) => `it requires ${type} output of ${quote(task.target_metadata[0]?.target_id ?? '')}`);
  });
  return [...new Set([...filled.flatMap((part) => faultsOf(part, filled)), ...ofOutputs])];
}
