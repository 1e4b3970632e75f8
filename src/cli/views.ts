import { groupBy } from '../base/groups.js';
import { BEDS } from '../core/future/clinical/beds.js';
import { assumedBedsSentence } from '../core/future/clinical/overflow.js';
import { intervalsOf, type QuantileRow } from '../core/future/outputs/views.js';
import type { StageReport } from '../core/models/fit/stage.js';
import { isFallback } from '../core/series/quantile-forecast.js';
import type { StepProgress } from '../runtime/workflow-types.js';
import type { ParameterRow } from '../store/rows.js';
import { type Format, print, printRows, table, warn } from './output.js';

export function stepLines({ step, summary, warnings }: StepProgress): string {
  // Why a stage is not used is no cause for alarm.
  if (summary === 'not_applicable' && warnings.length) return `${step.padEnd(11)} ${summary}: ${warnings.join(' ')}`;
  return [`${step.padEnd(11)} ${summary}`, ...warnings.map((warning) => `${' '.repeat(12)}! ${warning}`)].join('\n');
}

/** JSON and CSV have every quantile. A table has intervals, and unless `detailed`, only the ends of the weeks or months. */
export function printForecast(format: Format, rows: readonly QuantileRow[], detailed: boolean, growth?: string): void {
  const fallbacks = rows.filter(({ target, method, period }) => isFallback(target, method, period));
  for (const own of groupBy(fallbacks, ({ region, method }) => `${region} ${method}`).values()) {
    const targets = [...new Set(own.map(({ target }) => target))].join(' and ');
    const instead = own[0].method === 'baseline' ? 'the baseline' : "the statistical members' alone";
    warn(`The model could not be fitted to the ${targets} of ${own[0].region}, so their forecast is ${instead}.`);
  }
  if (format !== 'table') {
    printRows(format, rows);
    return;
  }
  const intervals = intervalsOf(rows);
  const ends = new Set(intervals.filter(({ period }) => period !== 'day').map(({ date }) => date));
  const hasTotals = new Set(intervals.filter(({ period }) => period !== 'day').map(({ target }) => target));
  const shown = intervals.filter(
    ({ target, period, date }) => detailed || period !== 'day' || (ends.has(date) && !hasTotals.has(target)),
  );
  const assumed = BEDS.filter((bed) => rows.some((row) => row.target === bed && row.assumed));
  const lines = [
    `Forecast for ${rows[0].region} as of ${rows[0].as_of}`,
    growth,
    // What the feed counts comes before what is derived from it.
    table(shown.toSorted((a, b) => Number(hasTotals.has(b.target)) - Number(hasTotals.has(a.target)))),
    assumed.length && assumedBedsSentence(assumed),
  ];
  print(lines.filter(Boolean).join('\n'));
}

type Parameter = Omit<ParameterRow, 'region' | 'as_of' | 'position' | 'run_id'>;

/** Stage reports in the shape of the `parameters` view. */
export function parameterRows(reports: readonly StageReport[]): Parameter[] {
  return reports.flatMap(({ stage, status, window, estimates, converged, residuals, warnings, found }) =>
    (estimates.length ? estimates : [{ parameter: null, value: null, lower: null, upper: null, assumed: false }]).map(
      ({ assumed, ...estimate }) => ({
        stage,
        ...estimate,
        status,
        window_from: window?.from ?? null,
        window_to: window?.to ?? null,
        converged,
        relative_error: residuals?.relative ?? null,
        warnings,
        found: found ?? false,
        assumed: assumed ?? false,
      }),
    ),
  );
}

export function printParameters(
  format: Format,
  rows: readonly Parameter[],
  firstColumns: readonly string[] = [],
): void {
  const noted = rows.map((row) => ({
    ...row,
    note: [
      row.assumed && 'assumed',
      row.found && 'date found',
      !row.parameter && row.status === 'failed' && row.warnings[0],
    ]
      .filter(Boolean)
      .join(', '),
  }));
  printRows(format, format === 'table' ? noted : rows, {
    columns: [
      ...firstColumns,
      'stage',
      'parameter',
      'value',
      'lower',
      'upper',
      'status',
      'window_from',
      'window_to',
      'note',
    ],
  });
}
