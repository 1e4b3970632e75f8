import { html } from 'hono/html';
import type { Day } from '../../base/dates.js';
import { toDate, toDay } from '../../base/dates.js';
import { range, significant } from '../../base/numbers.js';
import { RunContext } from '../../core/data/context.js';
import { seasonYearsOf } from '../../core/future/ensemble/season-years.js';
import { INTENSITIES } from '../../core/future/outputs/intensity.js';
import { chanceInWords } from '../../core/future/outputs/outlook-words.js';
import { peakOf } from '../../core/future/outputs/peak.js';
import { intervalsOf } from '../../core/future/outputs/views.js';
import type { EarlierSeason } from '../../core/publish/briefing.js';
import { valueInWords } from '../../core/series/units.js';
import type { RegionPage } from '../../store/pages.js';
import { Chart, figure, from } from './chart.js';
import { cleaningMarks, periodTotals, totalAt } from './cleaned-points.js';
import { CLEANED, nowcastOf, periodTitle, withFan, withNowcast } from './forecast-charts.js';
import { dataTable, type Html, nothing } from './layout.js';

/** The weeks that the chart of the peak shows on either side of those that have a chance. */
const MARGIN_WEEKS = 2;

/** "2023–24", or "2024" for a season that lies within a year. `first` is the last day of its first week. */
function seasonName(first: Day): string {
  const [start, end] = [first + 14, first + 343].map((day) => toDate(day).slice(0, 4));
  return start === end ? start : `${start}–${end.slice(2)}`;
}

/** The seasons that the run's intensity levels rest on, newest first. */
export function earlierSeasons({ input, outlook, series }: RegionPage): EarlierSeason[] {
  if (!input || !outlook?.season) return [];
  const years = seasonYearsOf(new RunContext(input), outlook.series);
  return (years?.earlier ?? []).map(({ first, weeks }) => ({
    name: seasonName(first),
    weeks: weeks.map((_, week) => totalAt(series[outlook.series], first + 7 * week)),
  }));
}

/** This season over the earlier ones, week for week. Nothing without seasons. */
export function seasonSection(data: RegionPage): Html | '' {
  const { outlook, forecast } = data;
  if (!outlook?.season) return '';
  const { series, season } = outlook;
  const first = toDay(season.start) + 6;
  const [chart, earlier] = [new Chart(), earlierSeasons(data)];
  // Oldest first, so that the newest lies on top. Those before the last look alike, so each bears its name.
  for (const [i, { name, weeks }] of [...earlier.entries()].reverse())
    chart.add(name, i ? 'thin' : 'line', i ? 'data' : 'fit', from(first, weeks, 7), { isTagged: i > 0 });
  const totals = [...periodTotals(data.series[series], first)].filter(([day]) => day >= first);
  chart.add(`${seasonName(first)}, ${CLEANED}`, 'joined', 'present', totals);
  withNowcast(
    chart,
    nowcastOf(data, series, 'week').filter(({ date }) => toDay(date) >= first),
  );
  withFan(chart, intervalsOf(forecast), series, 'week');
  const zones = season.thresholds?.map((above, i) => ({ above, label: INTENSITIES[i + 1] }));
  const drawn = figure(
    `${periodTitle(data, series)}, season by season`,
    'This season and its forecast, over the same weeks of earlier seasons.',
    {
      '': chart.spec({
        zones,
        byMonth: true,
        marks: cleaningMarks(data.series[series]).filter(({ day }) => day > first - 7),
      }),
    },
    true,
  );
  return html`${drawn}${zones ? nothing(`The shaded levels of intensity come from the highest weeks of the ${season.seasons} earlier seasons, by the moving epidemic method. A year without an epidemic, or with too few reports, is left out.`) : ''}`;
}

/** The chance of each week to be the highest, and of each intensity. Nothing without seasons. */
export function peakSection({ outlook }: RegionPage): Html | '' {
  const peak = outlook && peakOf(outlook.answers);
  if (!outlook || !peak) return '';
  const { answers, season, unit, margins, series } = outlook;
  const now = margins[series]?.now ?? NaN;
  const likely = [now, ...peak.chances.flatMap(({ end, chance }) => (chance ? toDay(end) : []))];
  const [first, last] = [Math.min(...likely) - 7 * MARGIN_WEEKS, Math.max(...likely) + 7 * MARGIN_WEEKS];
  const bars = peak.chances
    .map(({ end, chance }) => [toDay(end), significant(100 * chance, 3)] as const)
    .filter(([day]) => day >= first && day <= last);
  const drawn = new Chart()
    .add('chance, in percent', 'bars', 'fit', bars)
    .render('The chance that each week is the season’s highest', 'The opening of the page has the likely weeks.', {
      marks: [{ day: season?.week ? toDay(season.week) : now, sign: '◆', text: 'the last whole week of data' }],
      suffix: '%',
    });
  const rows = range(1, INTENSITIES.length - 1).flatMap((level) => {
    const answer = answers.find(({ output, ids }) => output === 'intensity' && ids[0] === INTENSITIES[level]);
    const above = season?.thresholds?.[level - 1];
    return answer && above !== undefined
      ? [[INTENSITIES[level], valueInWords(above, unit), chanceInWords(answer.values[0])]]
      : [];
  });
  const table = html`<div><h3>Will a week still to come reach a higher intensity?</h3>
    ${dataTable('Chances of a higher intensity', ['At least', 'A week above', 'Chance'], rows)}</div>`;
  return html`<div class="grid">${drawn}${rows.length ? table : ''}</div>`;
}
