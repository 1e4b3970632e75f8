import { html, raw } from 'hono/html';
import { toCsv } from '../../base/csv.js';
import type { Day } from '../../base/dates.js';
import { significant } from '../../base/numbers.js';
import type { ChartSeries, ChartSpec, Colour, FigureSpec } from '../chart-spec.js';
import type { Html } from './layout.js';

export type Points = Iterable<readonly [day: Day, value: number | null]>;

export type ChartOptions = Partial<Omit<ChartSpec, 'days' | 'series' | 'bands'>>;

export function from(firstDay: Day, values: readonly (number | null)[], step = 1): Points {
  return values.map((value, i) => [firstDay + step * i, value]);
}

/** Gathers series that each have their own days into one chart. */
export class Chart {
  private readonly series: (Omit<ChartSeries, 'values'> & { points: Map<Day, number | null> })[] = [];
  private readonly bands: ChartSpec['bands'] = [];

  add(
    label: string,
    style: ChartSeries['style'],
    colour: Colour,
    points: Points,
    extra: Pick<ChartSeries, 'isTagged' | 'outline'> = {},
  ): this {
    const map = new Map(points);
    if (map.size) this.series.push({ label, style, colour, ...extra, points: map });
    return this;
  }

  /** The label must name the interval's level. */
  band(
    label: string,
    colour: Colour,
    opacity: number,
    lower: Points,
    upper: Points,
    outline?: ChartSeries['style'],
  ): this {
    const before = this.series.length;
    this.add(label, 'edge', colour, lower, { outline }).add(label, 'edge', colour, upper, { outline });
    if (this.series.length === before + 2)
      this.bands.push({ label, lower: before, upper: before + 1, colour, opacity });
    return this;
  }

  spec(options: ChartOptions = {}): ChartSpec {
    const days = [...new Set(this.series.flatMap(({ points }) => [...points.keys()]))].sort((a, b) => a - b);
    const series = this.series.map(({ points, ...rest }) => ({
      ...rest,
      values: days.map((day) => points.get(day) ?? null).map((value) => value && significant(value, 7)),
    }));
    return { marks: [], ...options, days, series, bands: this.bands };
  }

  render(title: string, description: string, options: ChartOptions = {}): Html | '' {
    return figure(title, description, { '': this.spec(options) });
  }
}

/** The first line of a chart's CSV. Users' text is in no other, so the browser has nothing to escape. */
function csvHeaderOf({ series, bands, frames, level, zones = [] }: ChartSpec): string {
  const names = series.map(({ label, style }, at) =>
    style === 'edge' ? `${label} (${bands.some(({ lower }) => lower === at) ? 'lower' : 'upper'})` : label,
  );
  const lines = [...(level ? [level.label] : []), ...zones.map(({ label }) => `${label} above`)];
  return toCsv([], [...(frames ? ['forecast as of'] : []), 'date', ...names, ...lines]);
}

/** One chart, or several to choose from by name; nothing if there are no data. `description` is what a screen reader says of it. */
export function figure(
  title: string,
  description: string,
  named: Record<string, ChartSpec>,
  counts = false,
): Html | '' {
  const charts = Object.entries(named).flatMap(([name, spec]) =>
    spec.days.length ? { name, csvHeader: csvHeaderOf(spec), ...spec } : [],
  );
  if (!charts.length) return '';
  // With no "<" in it, no text inside the JSON can end the element.
  const json = raw(JSON.stringify({ charts, counts } satisfies FigureSpec).replaceAll('<', '\\u003c'));
  return html`<figure class="chart">
    <figcaption>${title}</figcaption>
    <div class="plot" role="group" tabindex="0" aria-label="${title}. ${description} The left and right arrow keys read out its values."></div>
    <script type="application/json">${json}</script>
  </figure>`;
}
