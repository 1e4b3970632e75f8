import { html } from 'hono/html';
import { toDay } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { mean } from '../../base/numbers.js';
import { percent } from '../../base/text.js';
import { errorInWords } from '../../core/publish/briefing.js';
import type { Flow } from '../../core/series/names.js';
import { FLOWS } from '../../core/series/names.js';
import { stepsAfter, stepsBetween } from '../../core/series/step.js';
import { periodOf, periodOutcome } from '../../core/series/totals.js';
import { LEVELS } from '../../core/statistics/quantiles.js';
import type { RegionPage } from '../../store/pages.js';
import type { ScorecardRow, ScoreRow } from '../../store/rows.js';
import { Chart, figure } from './chart.js';
import { cleaningMarks, periodEnds } from './cleaned-points.js';
import { ADJECTIVES, leadingFlow, periodEndOf } from './forecast-charts.js';
import type { Html } from './layout.js';
import { dataTable, folded, nothing, number } from './layout.js';

/** The median, and the ends of the 50% and the 95% interval: the order in which the chart has them. */
const POINTS = [0.5, 0.25, 0.75, 0.025, 0.975].map((level) => LEVELS.indexOf(level));
const PERIODS_BEFORE = 10;
/** A bias under this is not worth telling. */
const LEAST_BIAS = 0.2;

function stepper(data: RegionPage, series: Flow): Html | '' {
  const [end, period, outcomes] = [periodEndOf(data, series), periodOf(data.series[series]), data.outcomes[series]];
  const past = data.pastForecasts.filter(
    (one) =>
      one.target === series &&
      one.period === period &&
      Number.isInteger(stepsBetween(period, end, toDay(one.first_date))),
  );
  if (!past.length) return '';
  const first = toDay(past[0].first_date);
  const last = Math.max(
    ...past.map(({ first_date, quantiles }) => stepsAfter(period, toDay(first_date), quantiles.length - 1)),
  );
  const blank = periodEnds(period, stepsAfter(period, first, -1) + 1, last, end).map((day) => [day, null] as const);
  const happened = periodEnds(period, data.series[series].firstDay, outcomes.points.at(-1)?.end ?? last, end).map(
    (day) => [day, periodOutcome(outcomes, period, day) ?? null] as const,
  );
  const spec = new Chart()
    .add('what happened', 'points', 'data', happened)
    .add('forecast', 'dashed', 'forecast', blank)
    .band('50% interval', 'forecast', 0.3, blank, blank)
    .band('95% interval', 'forecast', 0.15, blank, blank)
    .spec({ since: stepsAfter(period, first, -PERIODS_BEFORE), marks: cleaningMarks(outcomes) });
  const frames = past.map(({ as_of, first_date, quantiles }) => ({
    asOf: as_of,
    first: spec.days.indexOf(toDay(first_date)),
    values: POINTS.map((point) => quantiles.map((row) => row[point])),
  }));
  return figure(
    `${ADJECTIVES[period]} ${series}: each forecast, and what happened`,
    'The scorecard sums them up.',
    { '': { ...spec, frames } },
    true,
  );
}

function scoreRows(scores: readonly ScoreRow[]): string[][] {
  return [...groupBy(scores, ({ target, horizon }) => `${target} ${horizon}`)].sort().map(([key, own]) => {
    const [wis, log, bias, half, most] = (['wis', 'wis_log', 'bias', 'covered_50', 'covered_95'] as const).map(
      (measure) => mean(own.map((one) => Number(one[measure]))),
    );
    return [
      ...key.split(' '),
      String(own.length),
      number(wis),
      number(log),
      bias.toFixed(2),
      percent(half),
      percent(most),
    ];
  });
}

/** The time that a row of the scorecard covers, to begin a sentence with. */
export function spanOf({ outlook }: RegionPage, { period }: ScorecardRow): string {
  return period !== 'season' ? `In the last ${period}` : outlook?.season ? 'This season' : 'In the last year';
}

/** How the published forecasts did, for anyone. */
export function recordSection(data: RegionPage): Html {
  if (!data.scores.length)
    return nothing('No earlier forecast has an outcome yet. "epirefit backfill" makes some from past dates.');
  const rows = data.scorecard
    .filter(({ member }) => member === 'ensemble')
    .map((row) => [
      `${spanOf(data, row)}, ${row.target}`,
      row.relative_wis_log === null ? '–' : errorInWords(row.relative_wis_log),
      percent(row.coverage_95),
      percent(row.coverage_50),
      Math.abs(row.bias) < LEAST_BIAS ? 'neither way' : row.bias > 0 ? 'too high' : 'too low',
      String(row.forecasts),
    ]);
  const header = [
    'Forecasts',
    'Error, against assuming no change',
    'In the 95% interval',
    'In the 50% interval',
    'Leaning',
    'Checked',
  ];
  const first = leadingFlow(data);
  const others = FLOWS.filter((series) => series !== first).map((series) => stepper(data, series));
  return html`${rows.length ? dataTable('Scorecard', header, rows) : ''}${stepper(data, first)}
    ${others.some(Boolean) ? folded('The other series', others) : ''}`;
}

/** The scores by member and by horizon, for modellers. */
export function scoreSection(data: RegionPage): Html {
  if (!data.scores.length) return nothing('Nothing has been scored yet.');
  const members = data.scorecard.map((row) => [
    row.target,
    spanOf(data, row),
    row.member,
    String(row.forecasts),
    number(row.relative_wis),
    number(row.relative_wis_log),
    row.bias.toFixed(2),
    percent(row.coverage_50),
    percent(row.coverage_95),
  ]);
  const shared = ['Bias', 'In the 50% interval', 'In the 95% interval'];
  return html`${members.length ? dataTable('Members', ['Target', 'Period', 'Member', 'Forecasts', 'Relative WIS', 'Relative log WIS', ...shared], members) : ''}
    ${dataTable('Scores', ['Target', data.status.period === 'month' ? 'Months ahead' : 'Weeks ahead', 'Forecasts', 'WIS', 'Log WIS', ...shared], scoreRows(data.scores))}
    ${nothing('WIS is the weighted interval score: about the error of a forecast, in counts or on the log scale. A relative one is over the flat line’s, and the top of the page tells the relative log WIS. Bias runs from −1, always too low, to 1, always too high.')}`;
}
