import { html } from 'hono/html';
import { toDay } from '../../base/dates.js';
import { percent, whole } from '../../base/text.js';
import { BED_NAMES, BEDS } from '../../core/future/clinical/beds.js';
import { assumedBedsSentence, capacityOf } from '../../core/future/clinical/overflow.js';
import { CURVES, type Outcome, type Range } from '../../core/future/scenarios/outcomes.js';
import { VACCINATION_SENTENCE } from '../../core/future/scenarios/vaccination.js';
import type { BedSettings } from '../../core/settings/common.js';
import type { Colour } from '../chart-spec.js';
import { Chart, from, type Points } from './chart.js';
import { dataTable, folded, type Html, nothing } from './layout.js';

const TITLES = { deaths: 'Daily deaths', ward: 'Ward beds', icu: 'ICU beds' };
const STYLES = ['line', 'dashed', 'dotted', 'dash-dot'] as const;

function withRange(range: Range | undefined): string | Html {
  if (!range) return '–';
  const [lower, median, upper] = range;
  return lower === upper ? whole(median) : html`${whole(median)}<br><small>${whole(lower)} to ${whole(upper)}</small>`;
}

export function scenarioSection(outcomes: readonly Outcome[], settings: BedSettings): Html {
  const [{ series, assumedBeds }] = outcomes;
  const titles = { cases: `Daily ${series}`, ...TITLES };
  const charts = CURVES.map((curve) => {
    const chart = new Chart();
    outcomes.forEach(({ plan, from: first, curves }, i) => {
      const side = (at: number): Points =>
        from(
          toDay(first),
          (curves[curve] ?? []).map((range) => range[at]),
        );
      const colour = `plan${i % 5}` as Colour;
      const style = STYLES[i % STYLES.length];
      chart
        .add(plan, style, colour, side(1), { isTagged: outcomes.length > STYLES.length })
        .band(`${plan}, 90% interval`, colour, 0.08, side(0), side(2), style);
    });
    const capacity = curve === 'ward' || curve === 'icu' ? capacityOf(settings, curve) : undefined;
    return chart.render(`${titles[curve]}, by plan`, 'The table above has the peaks and totals.', {
      level: capacity ? { value: capacity, label: 'capacity' } : undefined,
    });
  });
  const vaccinates = outcomes[0].measures.total_doses !== undefined;
  const beds = BEDS.filter((bed) => outcomes[0].measures[`peak_${bed}`]);
  const hasOverflow = outcomes[0].icuOverflowChance !== null;
  const rows = outcomes.map(({ plan, measures: m, peakDate, icuOverflowChance }) => [
    plan,
    withRange(m.peak_cases),
    peakDate[1],
    ...[m.total_cases, m.total_deaths, m.deaths_averted, ...beds.map((bed) => m[`peak_${bed}`])].map(withRange),
    ...(hasOverflow ? [percent(icuOverflowChance ?? 0)] : []),
    ...(vaccinates ? [m.cases_averted, m.total_doses].map(withRange) : []),
  ]);
  return html`${dataTable('Plans', ['Plan', `Peak of ${series}`, 'On', `All ${series}`, 'Deaths', 'Deaths averted', ...beds.map((bed) => `Peak ${BED_NAMES[bed]}`), ...(hasOverflow ? ['ICU overflow'] : []), ...(vaccinates ? [`Averted ${series}`, 'Doses'] : [])], rows)}
    ${nothing(`From ${outcomes[0].from} to ${outcomes[0].to}. Ranges are 90% intervals. ${assumedBeds.length ? assumedBedsSentence(assumedBeds) : ''}`)}
    ${vaccinates ? nothing(VACCINATION_SENTENCE) : ''}
    ${outcomes.flatMap(({ plan, warnings }) => warnings.map((warning) => html`<p class="notice">${plan}: ${warning}</p>`))}
    ${folded('Each plan, day by day', html`<div class="grid">${charts}</div>`)}`;
}
