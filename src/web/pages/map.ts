import { html } from 'hono/html';
import { groupBy } from '../../base/groups.js';
import { lowest, median, sum } from '../../base/numbers.js';
import { placeKey } from '../../base/text.js';
import type { Shape } from '../../input/shapes.js';
import type { OverviewRow } from '../../store/pages.js';
import type { Html } from './layout.js';
import { trendClass } from './layout.js';
import { isBroken, virusOf } from './listing.js';

const [WIDTH, HEIGHT] = [1000, 620];

/** Each region's shape, by the one property of the features that names the most regions. */
function matched(shapes: readonly Shape[], rows: readonly OverviewRow[]): Map<Shape, OverviewRow> {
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

/** A map for each virus, coloured by trend; nothing where no feature is a region. The table has the same for those who cannot see it. */
export function trendMaps(shapes: readonly Shape[], rows: readonly OverviewRow[]): Html | '' {
  const maps = [...groupBy(rows, virusOf)].sort().flatMap(([virus, own]) => {
    const regions = matched(shapes, own);
    if (!regions.size) return [];
    const framed = shapes.map((shape) => Number(regions.has(shape))).join('');
    if (last?.shapes !== shapes || last.framed !== framed)
      last = { shapes, framed, drawing: drawingOf(shapes, [...regions.keys()]) };
    const { paths, box } = last.drawing;
    const areas = shapes.map((shape, i) => {
      const row = regions.get(shape);
      if (!row) return html`<path class="absent" d="${paths[i]}"/>`;
      const trend = isBroken(row) ? null : row.trend;
      return html`<a href="/regions/${encodeURIComponent(row.region)}" tabindex="-1"><path class="${trendClass(trend)}" d="${paths[i]}"><title>${row.name}: ${trend ?? `no current trend (${row.state})`}</title></path></a>`;
    });
    const missing = own.length - new Set(regions.values()).size;
    return html`<figure class="map"><figcaption>Trend${own[0].pathogen ? ` of ${virus}` : ''}</figcaption>
      <svg viewBox="${box}" aria-hidden="true">${areas}</svg>
      <p class="muted">Colours as in the labels above; grey is broken or has no trend.${missing ? ` ${missing} region(s) are not on the map.` : ''}</p></figure>`;
  });
  return maps.length ? html`${maps}` : '';
}
