import type UPlot from 'uplot';
import type { ChartSeries, ChartSpec, Colour } from '../chart-spec.js';

// Draws one chart. The page joins these files into one script, after uPlot.
declare const uPlot: typeof UPlot;

/** Okabe and Ito's palette, which readers with any common colour blindness can tell apart. */
export const COLOURS: Record<Colour, string> = {
  data: '#555555',
  present: '#111111',
  fit: '#0072b2',
  forecast: '#d55e00',
  phase: '#009e73',
  plan0: '#333333',
  plan1: '#d55e00',
  plan2: '#0072b2',
  plan3: '#009e73',
  plan4: '#cc79a7',
};
const DASHES: Partial<Record<ChartSeries['style'], number[]>> = {
  dashed: [7, 4],
  dotted: [2, 4],
  'dash-dot': [9, 4, 2, 4],
};
export const DAY = 86_400;
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const month = new Intl.DateTimeFormat('en', { month: 'short', timeZone: 'UTC' });
const ZONE_FILLS = ['#fafafd', '#f4f3fa', '#eeebf7', '#e6e3f3'];

export function dateOf(day: number): string {
  return new Date(day * DAY * 1000).toISOString().slice(0, 10);
}

export function shade(colour: Colour, opacity: number): string {
  return (
    COLOURS[colour] +
    Math.round(255 * opacity)
      .toString(16)
      .padStart(2, '0')
  );
}

function drawSpans(plot: UPlot, { spans = [] }: ChartSpec): void {
  const { ctx, bbox } = plot;
  ctx.save();
  Object.assign(ctx, {
    font: `${11 * uPlot.pxRatio}px system-ui, sans-serif`,
    textAlign: 'center',
    textBaseline: 'bottom',
  });
  spans.forEach(({ from, to, tag }, i) => {
    const [left, right] = [from, to + 1].map((day) =>
      Math.min(Math.max(plot.valToPos(day * DAY, 'x', true), bbox.left), bbox.left + bbox.width),
    );
    ctx.fillStyle = i % 2 ? '#ffffff' : '#edf1f4';
    ctx.fillRect(left, bbox.top, right - left, bbox.height);
    ctx.fillStyle = '#333333';
    if (ctx.measureText(tag).width + 2 < right - left) ctx.fillText(tag, (left + right) / 2, bbox.top - 2);
  });
  ctx.restore();
}

/** Each zone that is in view, with its name at the left. */
function drawZones(plot: UPlot, { zones = [] }: ChartSpec): void {
  const { ctx, bbox } = plot;
  const scale = uPlot.pxRatio;
  const heightOf = (value: number): number =>
    Math.max(plot.valToPos(Math.max(value, plot.scales.y.min ?? 0), 'y', true), bbox.top);
  ctx.save();
  Object.assign(ctx, { font: `${11 * scale}px system-ui, sans-serif`, textAlign: 'left', textBaseline: 'bottom' });
  let free = Infinity;
  zones.forEach(({ above, label }, i) => {
    const [bottom, top] = [heightOf(above), zones[i + 1] ? heightOf(zones[i + 1].above) : bbox.top];
    if (bottom <= top) return;
    ctx.fillStyle = ZONE_FILLS[i];
    ctx.fillRect(bbox.left, top, bbox.width, bottom - top);
    ctx.fillStyle = '#a39bc4';
    ctx.fillRect(bbox.left, bottom, bbox.width, scale);
    ctx.fillStyle = '#43396e';
    const y = Math.min(bottom, free);
    ctx.fillText(label, bbox.left + 4 * scale, y);
    free = y - 11 * scale;
  });
  ctx.restore();
}

/** Names each tagged line above its highest point in view, or higher if another name is in the way. */
function drawTags(plot: UPlot, { series }: ChartSpec): void {
  const { ctx, bbox } = plot;
  const line = 12 * uPlot.pxRatio;
  const taken: { x: number; y: number; half: number }[] = [];
  ctx.save();
  ctx.setLineDash([]);
  Object.assign(ctx, { font: `${line - 1}px system-ui, sans-serif`, textAlign: 'center', textBaseline: 'bottom' });
  Object.assign(ctx, { strokeStyle: '#ffffff', lineWidth: line / 4, lineJoin: 'round', fillStyle: '#1a1a1a' });
  series.forEach(({ label, isTagged }, at) => {
    const values = [...plot.data[at + 1]].map((value) => value ?? -Infinity);
    const peak = Math.max(...values);
    if (!isTagged || peak === -Infinity) return;
    const half = ctx.measureText(label).width / 2;
    const centre = plot.valToPos(plot.data[0][values.indexOf(peak)], 'x', true);
    const x = Math.min(Math.max(centre, bbox.left + half), bbox.left + bbox.width - half);
    let y = plot.valToPos(peak, 'y', true) - 2;
    while (taken.some((one) => Math.abs(one.x - x) < one.half + half && Math.abs(one.y - y) < line)) y -= line / 4;
    taken.push({ x, y, half });
    ctx.strokeText(label, x, y);
    ctx.fillText(label, x, y);
  });
  ctx.restore();
}

function drawAnnotations(plot: UPlot, { marks, level }: ChartSpec): void {
  const { ctx, bbox } = plot;
  const scale = uPlot.pxRatio;
  const line = (x0: number, y0: number, x1: number, y1: number, colour: string, dash: number[]): void => {
    Object.assign(ctx, { strokeStyle: colour, fillStyle: colour, lineWidth: scale });
    ctx.setLineDash(dash.map((length) => length * scale));
    ctx.beginPath();
    ctx.moveTo(x0, y0);
    ctx.lineTo(x1, y1);
    ctx.stroke();
  };
  ctx.save();
  Object.assign(ctx, { font: `${11 * scale}px system-ui, sans-serif`, textAlign: 'center', textBaseline: 'bottom' });
  // A sign stands above the chart, unless one that matters more is in its way.
  const signed: number[] = [];
  for (const { day, sign, faint } of marks.toSorted((a, b) => Number(a.faint ?? 0) - Number(b.faint ?? 0))) {
    const x = plot.valToPos(day * DAY, 'x', true);
    if (x < bbox.left || x > bbox.left + bbox.width) continue;
    line(x, bbox.top, x, bbox.top + bbox.height, faint ? '#767676' : '#444444', faint ? [1, 4] : [3, 4]);
    if (signed.some((other) => Math.abs(other - x) < 11 * scale)) continue;
    signed.push(x);
    ctx.fillText(sign, x, bbox.top - scale);
  }
  if (level) {
    const y = plot.valToPos(level.value, 'y', true);
    line(bbox.left, y, bbox.left + bbox.width, y, '#111111', []);
  }
  ctx.restore();
}

function seriesOptions({ colour, style, outline, values }: ChartSeries, isCrowded: boolean): UPlot.Series {
  const stroke = COLOURS[colour];
  if (style === 'points')
    return { stroke, paths: () => null, points: { show: true, size: isCrowded ? 3 : 5, fill: stroke } };
  if (style === 'rings')
    return { stroke, paths: () => null, points: { show: true, size: 8, width: 2, fill: '#ffffff' } };
  if (style === 'joined') return { stroke, width: 2.5, points: { show: true, size: 6, fill: stroke } };
  if (style === 'bars')
    return { stroke, fill: stroke, width: 0, paths: uPlot.paths.bars?.({ size: [0.8] }), points: { show: false } };
  const alone = values.filter((value) => value !== null).length === 1;
  return {
    stroke,
    width: style === 'edge' ? (outline ? 0.5 : 0) : style === 'thin' ? 1 : 2,
    dash: DASHES[outline ?? style]?.map((length) => length * uPlot.pxRatio),
    spanGaps: true,
    points: { show: alone, size: 5 },
  };
}

/** The values of some series on the days in view. */
export function valuesInView({ days, series }: ChartSpec, [from, to]: readonly number[]): number[] {
  return series.flatMap(({ values }) =>
    values.flatMap((value, i) => (value !== null && days[i] >= from && days[i] <= to ? value : [])),
  );
}

/** A scale that holds every value in view, with the whole of every interval. A log scale ends below the least above zero. */
function rangeOf(spec: ChartSpec, days: readonly number[], isLog: boolean): [number, number] {
  const values = [...valuesInView(spec, days), ...(spec.level ? [spec.level.value] : [])];
  const positive = values.filter((value) => value > 0);
  if (isLog) return positive.length ? [Math.min(...positive) / 2, 1.3 * Math.max(...positive)] : [0.5, 2];
  const ends = spec.tight && values.length ? values : [0, ...values];
  const [lowest, highest] = [Math.min(...ends), Math.max(...ends)];
  const room = 0.06 * (highest - lowest) || Math.abs(highest) / 10 || 1;
  return [spec.tight || lowest < 0 ? lowest - room : 0, highest + room];
}

export function newPlot(
  holder: HTMLElement,
  spec: ChartSpec,
  days: readonly [from: number, to: number],
  isLog: boolean,
  onCursor: (index: number | undefined) => void,
): UPlot {
  const range = rangeOf(spec, days, isLog);
  // Zero has no logarithm, so it sits on the axis.
  const drawn = (value: number | null): number | null => (isLog && value !== null ? Math.max(value, range[0]) : value);
  const isCrowded = spec.days.filter((day) => day >= days[0] && day <= days[1]).length > holder.clientWidth / 7;
  return new uPlot(
    {
      width: holder.clientWidth,
      height: spec.small ? 130 : Math.min(Math.max(holder.clientWidth / 2, 190), 260) + (spec.byMonth ? 90 : 0),
      // Room for the signs above, and for half of the last date.
      padding: [18, spec.byMonth ? 14 : 36, 0, 0],
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), 'Etc/UTC'),
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, points: { show: false } },
      series: [{}, ...spec.series.map((one) => seriesOptions(one, isCrowded))],
      bands: spec.bands.map(({ lower, upper, colour, opacity }) => ({
        series: [upper + 1, lower + 1],
        fill: shade(colour, opacity),
      })),
      scales: {
        x: { range: () => [days[0] * DAY, days[1] * DAY] },
        y: { distr: isLog ? 3 : 1, range: () => range },
      },
      axes: [
        {
          space: spec.byMonth ? 40 : 85,
          size: 30,
          incrs: [...(spec.byMonth ? [] : [1, 2, 7, 14]), 30, 60, 90, 180, 365, 730, 1825].map((days) => days * DAY),
          values: (_, ticks) => ticks.map((tick) => (spec.byMonth ? month.format(1000 * tick) : dateOf(tick / DAY))),
        },
        {
          size: range[1] < 0.1 || (range[0] > 0 && range[0] < 0.01) ? 64 : 48,
          values: (_, ticks) => ticks.map((tick) => (tick === null ? '' : compact.format(tick) + (spec.suffix ?? ''))),
        },
      ],
      hooks: {
        drawClear: [(plot) => drawSpans(plot, spec), (plot) => drawZones(plot, spec)],
        draw: [
          (plot) => drawAnnotations(plot, spec),
          (plot) => drawTags(plot, spec),
          // What a canvas shows cannot be read from the page, so the ends of its scales are written beside it.
          ({ scales: { x, y } }) => holder.setAttribute('data-scales', JSON.stringify([x.min, x.max, y.min, y.max])),
        ],
        setCursor: [({ cursor }) => onCursor(cursor.idx ?? undefined)],
      },
    },
    [spec.days.map((day) => day * DAY), ...spec.series.map(({ values }) => values.map(drawn))],
    holder,
  );
}

/** One entry of a legend. Without a style, its label begins with its own sign. */
export interface Key {
  label: string;
  style?: ChartSeries['style'] | 'band' | 'level';
  colour?: string;
}

function drawKey(ctx: CanvasRenderingContext2D, { style, colour }: Key, x: number, y: number): void {
  Object.assign(ctx, {
    fillStyle: colour,
    strokeStyle: colour,
    lineWidth: style === 'thin' || style === 'level' ? 1 : 2,
  });
  ctx.setLineDash(DASHES[style as ChartSeries['style']] ?? []);
  const [line, dot] = [new Path2D(`M${x} ${y}h22`), new Path2D()];
  dot.arc(x + 11, y, 3, 0, 2 * Math.PI);
  if (style === 'band' || style === 'bars') ctx.fillRect(x, y - 5, 22, 10);
  else if (style !== 'points') ctx.stroke(style === 'rings' ? dot : line);
  if (style === 'points' || style === 'joined') ctx.fill(dot);
}

/** A chart as a picture that stands alone: on white, under its headings and over its legend. */
export function pictureOf(plot: UPlot, headings: readonly string[], keys: readonly Key[]): HTMLCanvasElement {
  const [margin, line, font] = [12, 20, '13px system-ui, sans-serif'];
  const canvas = document.createElement('canvas');
  const ctx = canvas.getContext('2d') as CanvasRenderingContext2D;
  const top = margin + line * headings.length;
  ctx.font = font;
  let [x, y] = [margin, top + plot.height + line / 2];
  const placed = keys.map((key) => {
    const width = (key.style ? 28 : 0) + ctx.measureText(key.label).width + 14;
    if (x > margin && x + width > plot.width + margin) [x, y] = [margin, y + line];
    x += width;
    return { key, left: x - width, middle: y };
  });
  const [width, height] = [plot.width + 2 * margin, y + line];
  Object.assign(canvas, { width: width * uPlot.pxRatio, height: height * uPlot.pxRatio });
  ctx.scale(uPlot.pxRatio, uPlot.pxRatio);
  Object.assign(ctx, { fillStyle: '#ffffff', textBaseline: 'middle' });
  ctx.fillRect(0, 0, width, height);
  ctx.drawImage(plot.ctx.canvas, margin, top, plot.width, plot.height);
  const write = (text: string, left: number, middle: number, weight = ''): void => {
    Object.assign(ctx, { fillStyle: '#1a1a1a', font: `${weight} ${font}` });
    ctx.fillText(text, left, middle, width - left - margin);
  };
  for (const [i, text] of headings.entries()) write(text, margin, margin + line * (i + 0.5), i ? '' : 'bold');
  for (const { key, left, middle } of placed) {
    if (key.style) drawKey(ctx, key, left, middle);
    write(key.label, left + (key.style ? 28 : 0), middle);
  }
  return canvas;
}
