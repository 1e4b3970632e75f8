import type UPlot from 'uplot';
import type { ChartSeries, ChartSpec, Colour } from '../chart-spec.js';

// Draws one chart. The page joins these files into one script, after uPlot.
declare const uPlot: typeof UPlot;

/** Okabe and Ito's palette, which readers with any common colour blindness can tell apart. */
export const COLOURS: Record<Colour, string> = {
  data: '#555555',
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

function seriesOptions({ colour, style, values }: ChartSeries, isCrowded: boolean): UPlot.Series {
  const stroke = COLOURS[colour];
  if (style === 'points')
    return { stroke, paths: () => null, points: { show: true, size: isCrowded ? 3 : 5, fill: stroke } };
  if (style === 'rings')
    return { stroke, paths: () => null, points: { show: true, size: 8, width: 2, fill: '#ffffff' } };
  const alone = values.filter((value) => value !== null).length === 1;
  return {
    stroke,
    width: style === 'edge' ? 0 : 2,
    dash: DASHES[style]?.map((length) => length * uPlot.pxRatio),
    spanGaps: true,
    points: { show: alone, size: 5 },
  };
}

/** The scale for the days in view. A wide interval may run off it, or it would flatten all that the chart is about. */
function rangeOf(
  [from, to]: readonly number[],
  { days, series, level, tight, frames }: ChartSpec,
  isLog: boolean,
): [number, number] {
  const shown = (isEdge: boolean): number[] =>
    series.flatMap(({ style, values }, at) =>
      (style === 'edge') === isEdge && !(frames && at)
        ? values.flatMap((value, i) => (value !== null && days[i] >= from && days[i] <= to ? value : []))
        : [],
    );
  const central = [...shown(false), ...(level ? [level.value] : [])];
  const all = [...central, ...shown(true)];
  const highest =
    Math.min(Math.max(...all), (isLog ? 10 : 1.8) * Math.max(...central, tight ? 0 : 1)) * (frames ? 1.5 : 1.05);
  if (!(highest > 0) && !tight) return [isLog ? 0.5 : 0, 2];
  if (isLog)
    return [Math.max(Math.min(...central.filter((value) => value > 0), highest) / 2, 0.5), Math.max(highest, 2)];
  const lowest = Math.min(...all);
  const top = highest > lowest ? highest : Math.max(...all) + 1;
  return tight ? [lowest - 0.05 * (top - lowest), top] : [0, highest];
}

/** Values as they are drawn. A correction below zero sits on the axis. */
export function dataOf({ days, series }: ChartSpec, isLog: boolean): UPlot.AlignedData {
  const drawn = (value: number | null): number | null => (value === null ? null : Math.max(value, isLog ? 0.5 : 0));
  return [days.map((day) => day * DAY), ...series.map(({ values }) => values.map(drawn))];
}

export function newPlot(
  holder: HTMLElement,
  spec: ChartSpec,
  days: readonly [from: number, to: number],
  isLog: boolean,
  onCursor: (index: number | undefined) => void,
): UPlot {
  const data = dataOf(spec, isLog);
  const isCrowded = spec.days.filter((day) => day >= days[0] && day <= days[1]).length > holder.clientWidth / 7;
  return new uPlot(
    {
      width: holder.clientWidth,
      height: spec.small ? 130 : Math.min(Math.max(holder.clientWidth / 2, 190), 260),
      // Room for the signs above, and for half of the last date.
      padding: [18, 36, 0, 0],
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
        y: { distr: isLog ? 3 : 1, range: () => rangeOf(days, spec, isLog) },
      },
      axes: [
        {
          space: 85,
          size: 30,
          incrs: [1, 2, 7, 14, 30, 60, 90, 180, 365, 730].map((days) => days * DAY),
          values: (_, ticks) => ticks.map((tick) => dateOf(tick / DAY)),
        },
        { size: 48, values: (_, ticks) => ticks.map((tick) => (tick === null ? '' : compact.format(tick))) },
      ],
      hooks: {
        drawClear: [(drawn) => drawSpans(drawn, spec)],
        draw: [(drawn) => drawAnnotations(drawn, spec)],
        setCursor: [({ cursor }) => onCursor(cursor.idx ?? undefined)],
      },
    },
    spec.tight ? [data[0], ...spec.series.map(({ values }) => values)] : data,
    holder,
  );
}
