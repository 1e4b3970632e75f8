import { html, raw } from 'hono/html';
import type { Day } from '../../base/dates.js';
import type { ChartSeries, ChartSpec, Colour } from '../chart-spec.js';
import type { Html } from './layout.js';

export type Points = Iterable<readonly [day: Day, value: number | null]>;

export function from(firstDay: Day, values: readonly (number | null)[]): Points {
  return values.map((value, i) => [firstDay + i, value]);
}

/** Gathers series that each have their own days into one chart. */
export class Chart {
  private readonly series: (Omit<ChartSeries, 'values'> & { points: Map<Day, number | null> })[] = [];
  private readonly bands: ChartSpec['bands'] = [];

  add(label: string, style: ChartSeries['style'], colour: Colour, points: Points): this {
    const map = new Map(points);
    if (map.size) this.series.push({ label, style, colour, points: map });
    return this;
  }

  band(label: string, colour: Colour, opacity: number, lower: Points, upper: Points): this {
    const before = this.series.length;
    this.add(`${label} from`, 'edge', colour, lower).add(`${label} to`, 'edge', colour, upper);
    if (this.series.length === before + 2) this.bands.push({ lower: before, upper: before + 1, colour, opacity });
    return this;
  }

  /** The figure, or nothing if it has no data. `description` is what a screen reader says of it. */
  render(
    title: string,
    description: string,
    options: Partial<Pick<ChartSpec, 'marks' | 'level' | 'view' | 'tight' | 'small'>> = {},
  ): Html | '' {
    const days = [...new Set(this.series.flatMap(({ points }) => [...points.keys()]))].sort((a, b) => a - b);
    if (!days.length) return '';
    const series = this.series.map(({ points, ...rest }) => ({
      ...rest,
      values: days.map((day) => points.get(day) ?? null),
    }));
    const spec: ChartSpec = { marks: [], ...options, days, series, bands: this.bands };
    // With no "<" in it, no text inside the JSON can end the element.
    const json = raw(JSON.stringify(spec).replaceAll('<', '\\u003c'));
    return html`<figure class="chart">
      <figcaption>${title}</figcaption>
      <div class="plot" role="group" tabindex="0" aria-label="${title}. ${description} The left and right arrow keys read out its values."></div>
      <script type="application/json">${json}</script>
    </figure>`;
  }
}
