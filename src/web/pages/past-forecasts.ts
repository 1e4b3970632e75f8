import { html } from 'hono/html';
import { toDay } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { mean, range } from '../../base/numbers.js';
import { percent } from '../../base/text.js';
import { LEVELS } from '../../core/distributions/quantiles.js';
import type { Flow } from '../../core/series/names.js';
import { FLOWS } from '../../core/series/names.js';
import type { RegionPage } from '../../store/pages.js';
import type { ScoreRow } from '../../store/rows.js';
import { Chart, figure, from } from './chart.js';
import { weekEndOf, weeklyTotals } from './forecast-charts.js';
import type { Html } from './layout.js';
import { dataTable, folded, nothing, number } from './layout.js';

/** The median, and the ends of the 50% and the 95% interval: the order in which the chart has them. */
const POINTS = [0.5, 0.25, 0.75, 0.025, 0.975].map((level) => LEVELS.indexOf(level));
const DAYS_BEFORE = 70;
const SHOWN_WEEKS = 5;

function stepper(data: RegionPage, series: Flow): Html | '' {
  const end = weekEndOf(data, series);
  const past = data.pastForecasts.filter(
    ({ target, first_date }) => target === series && (toDay(first_date) - end) % 7 === 0,
  );
  if (!past.length) return '';
  const [first, last] = [past[0], past[past.length - 1]].map(({ first_date }) => toDay(first_date));
  const blank = from(
    first,
    range(0, (last - first) / 7 + SHOWN_WEEKS - 1).map(() => null),
    7,
  );
  const spec = new Chart()
    .add('what happened', 'points', 'data', weeklyTotals(data.outcomes[series], end))
    .add('forecast', 'dashed', 'forecast', blank)
    .band('50% interval', 'forecast', 0.3, blank, blank)
    .band('95% interval', 'forecast', 0.15, blank, blank)
    .spec({ view: [first - DAYS_BEFORE, last + 7 * (SHOWN_WEEKS - 1) + 1] });
  const frames = past.map(({ as_of, first_date, quantiles }) => ({
    label: `with the data to ${as_of}`,
    first: spec.days.indexOf(toDay(first_date)),
    values: POINTS.map((point) => quantiles.map((row) => row[point])),
  }));
  return figure(
    `Weekly ${series}: each forecast, and what happened`,
    'The table below has their scores.',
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

export function scoreSection(data: RegionPage): Html {
  if (!data.scores.length)
    return nothing('No earlier forecast has an outcome yet. "epirefit backfill" makes some from past dates.');
  const header = [
    'Target',
    'Weeks ahead',
    'Forecasts',
    'WIS',
    'Log WIS',
    'Bias',
    'In the 50% interval',
    'In the 95% interval',
  ];
  const note = nothing(
    'WIS is the weighted interval score: about the error of a forecast, in counts or on the log scale. Bias runs from −1, always too low, to 1, always too high.',
  );
  const first = data.status.series ?? 'cases';
  const others = FLOWS.filter((series) => series !== first).map((series) => stepper(data, series));
  return html`${stepper(data, first)}${folded(others.some(Boolean) ? 'Other series, and scores' : 'Scores', html`${others}${dataTable('Scores', header, scoreRows(data.scores))}${note}`)}`;
}
