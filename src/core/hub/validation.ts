import { groupBy } from '../../base/groups.js';
import { quote } from '../../base/text.js';
import type { Round } from './rounds.js';
import type { Part } from './submission.js';
import { allowedIn, type ModelTask, requiredOutputs } from './tasks.js';

// The checks of hubValidations' `validate_model_data` that a file of quantiles can fail.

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

function faultsOfQuantiles({ target, rows }: Part): string[] {
  const { output_type_id: wanted, value: range } = target.task.output_type.quantile;
  const { minimum = -Infinity, maximum = Infinity } = range ?? {};
  return [...groupBy(rows, (row) => `${row.location}, horizon ${row.horizon}`)].flatMap(([name, own]) => {
    const levels = own.map((row) => row.output_type_id);
    const values = own.map(({ value }) => Number(value));
    const missing = wanted?.required?.find((level) => !levels.includes(Number(level)));
    const isOrdered = values.every((value, i) => value >= (values[i - 1] ?? minimum) && value <= maximum);
    return [
      ...(missing === undefined ? [] : [`the quantile ${missing} is required, and is not forecast`]),
      ...(new Set(levels).size < levels.length ? [`${name} is there twice`] : []),
      ...(isOrdered ? [] : [`the values of ${name} are out of order or out of range`]),
    ];
  });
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
    const isAnswered = filled.some(({ target }) => target.task === task);
    const lacking = requiredOutputs(task).filter((type) =>
      isAnswered ? type !== 'quantile' : isRequired(task, round),
    );
    return lacking.map((type) => `it requires ${type} output of ${quote(task.target_metadata[0]?.target_id ?? '')}`);
  });
  return [
    ...new Set([...filled.flatMap((part) => [...faultsOfIds(part, filled), ...faultsOfQuantiles(part)]), ...ofOutputs]),
  ];
}
