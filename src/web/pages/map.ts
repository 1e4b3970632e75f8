import { html } from 'hono/html';
import { lowest, median, sum } from '../../base/numbers.js';
import { placeKey, whole } from '../../base/text.js';
import type { Trend } from '../../core/present/rt/trend.js';
import type { Shape } from '../../input/shapes.js';
import type { Html } from './layout.js';
import { trendClass } from './layout.js';
import type { Entry } from './topics.js';
import { currentTrend } from './topics.js';

const [WIDTH, HEIGHT] = [1000, 620];

/** Each region's shape, by the one property of the features that names the most regions. */
function matched(shapes: readonly Shape[], rows: readonly Entry[]): Map<Shape, Entry> {
  const byName = new Map(
    rows.flatMap((row) => [row.name, row.region, ...row.codes].map((name) => [placeKey(name), row] as const)),
  );
  const tried = [...new Set(shapes.flatMap(({ names }) => Object.keys(names)))].map((key) =>
    shapes.flatMap((shape) => {
      const row = shape.names[key] && byName.get(placeKey(shape.names[key]));
      return row ? [[shape, row] as const] : [];
    }),
  );
  return new Map(tried.length ? lowest(tried, (pairs) => -new Set(pairs.map(([, row]) => row)).size) : []);
}

/** Degrees are flattened about the shapes' middle, also across the date line. Other coordinates are flat already. */
function flattener(points: readonly number[][]): (point: number[]) => number[] {
  if (points.some(([x, y]) => Math.abs(x) > 360 || Math.abs(y) > 90)) return ([x, y]) => [x, -y];
  const [sine, cosine] = [Math.sin, Math.cos].map((part) => sum(points.map(([x]) => part((x * Math.PI) / 180))));
  const [longitude, latitude] = [(Math.atan2(sine, cosine) * 180) / Math.PI, median(points.map(([, y]) => y))];
  const isWorld = new Set(points.map(([x]) => Math.floor(x / 30))).size > 10;
  const squeeze = isWorld ? 1 : Math.cos((latitude * Math.PI) / 180);
  return ([x, y]) => [squeeze * (isWorld ? x : ((x - longitude + 540) % 360) - 180), -y];
}

interface Drawing {
  paths: string[];
  box: string;
}

/** The last one made: a large map takes longer to draw than the rest of the page. */
let last: { shapes: readonly Shape[]; framed: string; drawing: Drawing } | undefined;

/** The outlines, framed on some of them. They are in whole units of the picture, which drops the points that could not be seen. */
function drawingOf(shapes: readonly Shape[], framed: readonly Shape[]): Drawing {
  const all = framed.flatMap(({ rings }) => rings.flat());
  const flatten = flattener(all);
  const flat = all.map(flatten);
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    [1, -1].map((sign) => lowest(flat, (point) => sign * point[axis])[axis]),
  );
  const scale = Math.min(WIDTH / (right - left), HEIGHT / (bottom - top));
  const outline = (ring: number[][]): string => {
    const points = ring
      .map(flatten)
      .map(([x, y]) => `${Math.round((x - left) * scale)} ${Math.round((y - top) * scale)}`);
    return `M${points.filter((point, i) => point !== points[i - 1]).join(' ')}Z`;
  };
  const box = `-1 -1 ${Math.ceil((right - left) * scale) + 2} ${Math.ceil((bottom - top) * scale) + 2}`;
  return { paths: shapes.map(({ rings }) => rings.map(outline).join('')), box };
}

const [UP, DOWN] = ['M7 19 13 7 19 19Z', 'M7 7 13 19 19 7Z'];
/** The signs of the trends' labels, so that the map can be read without its colours. */
const SIGNS: readonly [Trend | null, string][] = [
  ['growing', UP],
  ['likely growing', UP],
  ['not changing', 'M10 13a3 3 0 0 0 6 0a3 3 0 0 0-6 0Z'],
  ['likely declining', DOWN],
  ['declining', DOWN],
  [null, 'M0 12h26v2H0Z'],
];

/** What the maps of a page are filled with. */
export function mapPatterns(): Html {
  const patterns = SIGNS.map(
    ([trend, sign]) =>
      html`<pattern id="${trendClass(trend)}" class="${trendClass(trend)}" viewBox="0 0 26 26" width="34" height="34" patternUnits="userSpaceOnUse"><rect width="26" height="26"/><path d="${sign}"/></pattern>`,
  );
  return html`<svg class="patterns" aria-hidden="true">${patterns}</svg>`;
}

/** The places by trend; nothing where no feature is one of them. The table has the same for those who cannot see it. */
export function trendMap(shapes: readonly Shape[], places: readonly Entry[], served: boolean): Html | undefined {
  const regions = matched(shapes, places);
  if (!regions.size) return undefined;
  const framed = shapes.map((shape) => Number(regions.has(shape))).join('');
  if (last?.shapes !== shapes || last.framed !== framed)
    last = { shapes, framed, drawing: drawingOf(shapes, [...regions.keys()]) };
  const { paths, box } = last.drawing;
  const areas = shapes.map((shape, i) => {
    const row = regions.get(shape);
    if (!row) return html`<path d="${paths[i]}" fill="#fff"/>`;
    const trend = currentTrend(row);
    const area = html`<path fill="url(#${trendClass(trend)})" d="${paths[i]}"><title>${row.name}: ${trend ?? 'no current trend'}</title></path>`;
    return served ? html`<a href="/regions/${encodeURIComponent(row.region)}" tabindex="-1">${area}</a>` : area;
  });
  const drawn = new Set(regions.values());
  const missing = places.filter((place) => !drawn.has(place));
  const which = missing.length > 3 ? `${whole(missing.length)} places` : missing.map(({ name }) => name).join(', ');
  return html`<div class="map"><svg viewBox="${box}" aria-hidden="true">${areas}</svg>
    ${missing.length ? html`<small>Not on the map: ${which}.</small>` : ''}</div>`;
}
