import { z } from 'zod';
import { SERIES } from '../core/series/names.js';
import { TARGETS } from '../core/series/quantile-forecast.js';
import { date } from '../core/settings/fields.js';

import type { Queries } from '../store/queries.js';

/** One list that the API serves: its path, the view that its rows are from, and its own query parameters. */
export interface Resource {
  path: string;
  summary: string;
  view: string;
  query: z.ZodObject;
  list(queries: Queries, region: string, query: never): Promise<object[]>;
}

function resource<S extends z.ZodRawShape>(
  name: string,
  view: string,
  summary: string,
  shape: S,
  list: (queries: Queries, region: string, query: z.output<z.ZodObject<S>>) => Promise<object[]>,
): Resource {
  return { path: name ? `/api/regions/:region/${name}` : '/api/regions', summary, view, query: z.object(shape), list };
}

export const pageQuery = {
  limit: z.coerce.number().int().min(1).max(10_000).default(5000).describe('Rows a page.'),
  offset: z.coerce.number().int().min(0).max(1e9).default(0).describe('Rows to skip.'),
  version: z
    .string()
    .max(64)
    .optional()
    .describe('Set in `next`, so that each page is of the list as its first page found it.'),
  format: z.enum(['json', 'csv']).optional().describe('CSV is also given for Accept: text/csv.'),
};

const as_of = date
  .optional()
  .describe('The run of this date (YYYY-MM-DD), or the last before it, instead of the latest.');

export const RESOURCES: readonly Resource[] = [
  resource('', 'region_status', 'Every region, with its state', {}, (queries) => queries.status()),
  resource(
    'observations',
    'observations',
    'The counts as published',
    {
      series: z
        .union([z.enum(SERIES), z.templateLiteral(['signal:', z.string().regex(/^[\w-]+$/)])], {
          error: `expected ${SERIES.join(', ')} or signal:NAME`,
        })
        .optional(),
      known_at: z.iso
        .datetime({ offset: true })
        .refine((text) => text > '0001')
        .optional()
        .describe('As they were known at this instant.'),
    },
    (queries, region, { series, known_at }) => queries.observations(region, { series, knownAt: known_at }),
  ),
  resource(
    'series',
    'cleaned_series',
    'Each count as it was reported, and as one run used it',
    {
      as_of,
      series: z.enum(SERIES).optional(),
      changed: z.enum(['true', 'false']).optional().describe('Only the counts that were not simply taken as reported.'),
    },
    (queries, region, query) =>
      queries.series(region, { asOf: query.as_of, series: query.series, changed: query.changed === 'true' }),
  ),
  resource(
    'forecasts',
    'forecasts',
    'Every quantile of one forecast',
    { as_of, target: z.enum(TARGETS).optional(), period: z.enum(['day', 'week', 'month']).optional() },
    (queries, region, query) =>
      queries.forecast(region, { asOf: query.as_of, target: query.target, period: query.period }),
  ),
  resource(
    'parameters',
    'parameters',
    'The staged parameters, phases and tracked values of one run',
    { as_of },
    (queries, region, query) => queries.parameters(region, { asOf: query.as_of }),
  ),
  resource(
    'curve',
    'curves',
    "The daily cases and deaths that one run's stages and phases give",
    { as_of },
    (queries, region, query) => queries.curve(region, { asOf: query.as_of }),
  ),
  resource('rt', 'rt_estimates', "Rt on each day of one run's last twelve weeks", { as_of }, (queries, region, query) =>
    queries.rt(region, { asOf: query.as_of }),
  ),
  resource(
    'nowcast',
    'nowcasts',
    "One run's last counts, as they are expected to end",
    { as_of },
    (queries, region, query) => queries.nowcast(region, { asOf: query.as_of }),
  ),
  resource('signals', 'signals', "What one run's forecast made of each signal", { as_of }, (queries, region, query) =>
    queries.signals(region, { asOf: query.as_of }),
  ),
  resource(
    'outlook',
    'outlooks',
    "One run's chances of a rise, a change and each intensity, and its season's peak",
    {
      as_of,
      level: z.coerce
        .number()
        .min(0)
        .max(1e10)
        .optional()
        .describe('Gives instead the chances of passing this count in a week, or in a month of a monthly region.'),
    },
    (queries, region, query) => queries.outlook(region, { asOf: query.as_of, level: query.level }),
  ),
  resource('season', 'seasons', "One run's onset, intensity and thresholds", { as_of }, (queries, region, query) =>
    queries.season(region, { asOf: query.as_of }),
  ),
  resource('outlook-scores', 'outlook_scores', 'Scores of earlier outlooks', {}, (queries, region) =>
    queries.outlookScores(region),
  ),
  resource('scorecard', 'scorecards', 'The ensemble and its members against the flat line', {}, (queries, region) =>
    queries.scorecard(region),
  ),
  resource('flags', 'regime_changes', 'Regime changes', {}, (queries, region) => queries.regimes(region)),
  resource('changes', 'latest_changes', 'What changed since the run before', {}, (queries, region) =>
    queries.changes(region),
  ),
  resource('warnings', 'data_warnings', 'Data warnings', {}, (queries, region) => queries.warnings(region)),
  resource('scores', 'forecast_scores', 'Scores of earlier forecasts', {}, (queries, region) => queries.scores(region)),
  resource('overflows', 'latest_overflows', 'The chance of passing each bed capacity', {}, (queries, region) =>
    queries.overflows(region),
  ),
  resource('scenarios', 'latest_scenarios', "The outcomes of the region's plans", {}, (queries, region) =>
    queries.scenarios(region),
  ),
  resource('runs', 'runs', 'Runs, newest first', {}, (queries, region) => queries.runs(region)),
];
