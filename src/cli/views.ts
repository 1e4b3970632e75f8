import { groupBy } from '../base/groups.js';
import { BEDS } from '../core/future/clinical/beds.js';
import { assumedBedsSentence } from '../core/future/clinical/overflow.js';
import { intervalsOf, type QuantileRow } from '../core/future/outputs/views.js';
import type { StageReport } from '../core/models/fit/stage.js';
import { isFallback } from '../core/series/quantile-forecast.js';
import { pathogenLabel } from '../core/settings/pathogens.js';
import type { StepProgress } from '../runtime/workflow-types.js';
import type { ParameterRow, StatusRow } from '../store/rows.js';
import { type Format, print, printRows, table, warn } from './output.js';

export function stepLines({ step, summary, warnings }: StepProgress): string {
  // Why a stage is not used is no cause for alarm.
  if (summary === 'not_applicable' && warnings.length) return `${step.padEnd(11)} ${summary}: ${warnings.join(' ')}`;
  return [`${step.padEnd(11)} ${summary}`, ...warnings.map((warning) => `${' '.repeat(12)}! ${warning}`)].join('\n');
}

/** What a forecast's rows do not say of their region. */
export type About = Pick<StatusRow, 'model' | 'disease'>;

export function warnOfFallbacks(rows: readonly QuantileRow[], { model }: About): void {
  const fallbacks = rows.filter((row) => isFallback({ ...row, series: row.target, model }));
  for (const own of groupBy(fallbacks, ({ region, method }) => `${region} ${method}`).values()) {
    const targets = [...new Set(own.map(({ target }) => target))].join(' and ');
    const instead = own[0].method === 'baseline' ? 'the baseline' : "the statistical members' alone";
    warn(
      `${model ? 'The model could not' : 'No member could'} be fitted to the ${targets} of ${own[0].region}, so their forecast is ${instead}.`,
    );
  }
}

/** A forecast's intervals: unless `detailed`, only at the ends of the weeks or months. */
export function forecastTable(
  rows: readonly QuantileRow[],
  { disease }: About,
  detailed = false,
  growth?: string,
): string {
  const intervals = intervalsOf(rows);
  const ends = new Set(intervals.filter(({ period }) => period !== 'day').map(({ date }) => date));
  const hasTotals = new Set(intervals.filter(({ period }) => period !== 'day').map(({ target }) => target));
  const shown = intervals.filter(
    ({ target, period, date }) => detailed || period !== 'day' || (ends.has(date) && !hasTotals.has(target)),
  );
  const assumed = BEDS.filter((bed) => rows.some((row) => row.target === bed && row.assumed));
  const lines = [
    `Forecast for ${rows[0].region} as of ${rows[0].as_of}${disease ? ` (${pathogenLabel(disease)})` : ''}`,
    growth,
    // What the feed counts comes before what is derived from it.
    table(shown.toSorted((a, b) => Number(hasTotals.has(b.target)) - Number(hasTotals.has(a.target)))),
    assumed.length && assumedBedsSentence(assumed),
  ];
  return lines.filter(Boolean).join('\n');
}

/** JSON and CSV have every quantile. */
export function printForecast(format: Format, rows: readonly QuantileRow[], about: About): void {
  warnOfFallbacks(rows, about);
  if (format === 'table') print(forecastTable(rows, about));
  else printRows(format, rows);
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
