import { z } from 'zod';
import { TARGETS } from '../core/distributions/quantile-forecast.js';
import { SERIES } from '../core/series/names.js';
import { date } from '../core/settings/fields.js';

import type { Page, Queries } from '../store/queries.js';

/** One list that the API serves: its path, the view that its rows are from, and its own query parameters. */
export interface Resource {
  path: string;
  summary: string;
  view: string;
  query: z.ZodObject;
  list(queries: Queries, region: string, query: never, page: Page): Promise<object[]>;
}

function resource<S extends z.ZodRawShape>(
  name: string,
  view: string,
  summary: string,
  shape: S,
  list: (queries: Queries, region: string, query: z.output<z.ZodObject<S>>, page: Page) => Promise<object[]>,
): Resource {
  return { path: name ? `/api/regions/:region/${name}` : '/api/regions', summary, view, query: z.object(shape), list };
}

export const pageQuery = {
  limit: z.coerce.number().int().min(1).max(10_000).default(5000).describe('Rows a page.'),
  offset: z.coerce.number().int().min(0).max(1e9).default(0).describe('Rows to skip.'),
  format: z.enum(['json', 'csv']).optional().describe('CSV is also given for Accept: text/csv.'),
};

const as_of = date
  .optional()
  .describe('The run of this date (YYYY-MM-DD), or the last before it, instead of the latest.');

export const RESOURCES: readonly Resource[] = [
  resource('', 'region_status', 'Every region, with its state', {}, (queries, _, __, page) =>
    queries.status(undefined, page),
  ),
  resource(
    'observations',
    'observations',
    'Daily counts as published',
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
    (queries, region, { series, known_at }, page) =>
      queries.observations(region, { series, knownAt: known_at, ...page }),
  ),
  resource(
    'forecasts',
    'forecasts',
    'Every quantile of one forecast',
    { as_of, target: z.enum(TARGETS).optional(), period: z.enum(['day', 'week']).optional() },
    (queries, region, query, page) =>
      queries.forecast(region, { asOf: query.as_of, target: query.target, period: query.period, ...page }),
  ),
  resource(
    'parameters',
    'parameters',
    'The staged parameters, phases and tracked values of one run',
    { as_of },
    (queries, region, query, page) => queries.parameters(region, { asOf: query.as_of, ...page }),
  ),
  resource(
    'curve',
    'curves',
    "The daily cases and deaths that one run's stages and phases give",
    { as_of },
    (queries, region, query, page) => queries.curve(region, { asOf: query.as_of, ...page }),
  ),
  resource(
    'rt',
    'rt_estimates',
    "Rt on each day of one run's last twelve weeks",
    { as_of },
    (queries, region, query, page) => queries.rt(region, { asOf: query.as_of, ...page }),
  ),
  resource(
    'nowcast',
    'nowcasts',
    "One run's last counts, as they are expected to end",
    { as_of },
    (queries, region, query, page) => queries.nowcast(region, { asOf: query.as_of, ...page }),
  ),
  resource(
    'signals',
    'signals',
    "What one run's forecast made of each signal",
    { as_of },
    (queries, region, query, page) => queries.signals(region, { asOf: query.as_of, ...page }),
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
        .describe('Gives instead the chances of passing this weekly count.'),
    },
    (queries, region, query, page) => queries.outlook(region, { asOf: query.as_of, level: query.level, ...page }),
  ),
  resource(
    'season',
    'seasons',
    "One run's onset, intensity and thresholds",
    { as_of },
    (queries, region, query, page) => queries.season(region, { asOf: query.as_of, ...page }),
  ),
  resource('outlook-scores', 'outlook_scores', 'Scores of earlier outlooks', {}, (queries, region, _, page) =>
    queries.outlookScores(region, page),
  ),
  resource(
    'scorecard',
    'scorecards',
    'The ensemble and its members against the flat line',
    {},
    (queries, region, _, page) => queries.scorecard(region, page),
  ),
  resource('flags', 'regime_changes', 'Regime changes', {}, (queries, region, _, page) =>
    queries.regimes(region, page),
  ),
  resource('changes', 'latest_changes', 'What changed since the run before', {}, (queries, region, _, page) =>
    queries.changes(region, page),
  ),
  resource('warnings', 'data_warnings', 'Data warnings', {}, (queries, region, _, page) =>
    queries.warnings(region, page),
  ),
  resource('scores', 'forecast_scores', 'Scores of earlier forecasts', {}, (queries, region, _, page) =>
    queries.scores(region, page),
  ),
  resource('overflows', 'latest_overflows', 'The chance of passing each bed capacity', {}, (queries, region, _, page) =>
    queries.overflows(region, page),
  ),
  resource('scenarios', 'latest_scenarios', "The outcomes of the region's plans", {}, (queries, region, _, page) =>
    queries.scenarios(region, page),
  ),
  resource('runs', 'runs', 'Runs, newest first', {}, (queries, region, _, page) => queries.runs(region, page)),
];
