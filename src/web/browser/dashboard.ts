import type UPlot from 'uplot';
import type { ChartSeries, ChartSpec, Colour } from '../chart-spec.js';

// Runs in the page, after uPlot. It draws the charts and filters the overview; the rest works without it.
declare const uPlot: typeof UPlot;

/** Okabe and Ito's palette, which readers with any common colour blindness can tell apart. */
const COLOURS: Record<Colour, string> = {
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
const DAY = 86_400;
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const exact = new Intl.NumberFormat('en', { maximumSignificantDigits: 4 });

function dateOf(seconds: number): string {
  return new Date(seconds * 1000).toISOString().slice(0, 10);
}

function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  text = '',
): HTMLElementTagNameMap[K] {
  return Object.assign(document.createElement(tag), { className, textContent: text });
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
  Object.assign(ctx, { font: `${11 * scale}px system-ui, sans-serif`, textAlign: 'left', textBaseline: 'top' });
  // Tags take the first of three rows that is free, and shrink to their sign where none is.
  const rowEnds = [0, 0, 0];
  for (const { day, tag, faint } of marks.toSorted((a, b) => a.day - b.day)) {
    const x = plot.valToPos(day * DAY, 'x', true);
    if (x < bbox.left || x > bbox.left + bbox.width) continue;
    line(x, bbox.top, x, bbox.top + bbox.height, faint ? '#767676' : '#111111', faint ? [1, 4] : [4, 3]);
    const width = ctx.measureText(tag).width;
    const left = Math.min(x + 3 * scale, bbox.left + bbox.width - width);
    const row = rowEnds.findIndex((end) => end < left);
    if (row >= 0) rowEnds[row] = left + width;
    ctx.fillText(row < 0 ? tag[0] : tag, row < 0 ? x : left, bbox.top + 13 * scale * (row < 0 ? 3 : row));
  }
  if (level) {
    const y = plot.valToPos(level.value, 'y', true);
    line(bbox.left, y, bbox.left + bbox.width, y, '#111111', []);
    ctx.fillText(level.label, bbox.left + 4 * scale, y + 3 * scale);
  }
  ctx.restore();
}

function seriesOptions({ colour, style, values }: ChartSeries): UPlot.Series {
  const stroke = COLOURS[colour];
  if (style === 'points') return { stroke, paths: () => null, points: { show: true, size: 4, fill: stroke } };
  const alone = values.filter((value) => value !== null).length === 1;
  return {
    stroke,
    width: style === 'edge' ? 0 : 2,
    dash: DASHES[style]?.map((length) => length * uPlot.pxRatio),
    spanGaps: true,
    points: { show: alone, size: 5 },
  };
}

/** The top of the scale. A wide interval may run off it, or it would flatten all that the chart is about. */
function topOf(plot: UPlot, { series, level }: ChartSpec, highest: number): number {
  const [from, to] = plot.series[0].idxs ?? [0, Infinity];
  const central = series.flatMap(({ style, values }) =>
    style === 'edge' ? [] : values.slice(from, to + 1).map((value) => value ?? 0),
  );
  return 1.12 * Math.max(Math.min(highest, 1.8 * Math.max(...central, 1)), level?.value ?? 0) || 1;
}

function legendOf({ series }: ChartSpec): HTMLElement {
  const legend = element('div', 'legend');
  for (const { label, style, colour } of series.filter((one) => one.style !== 'edge')) {
    const key = element('i', `key ${style}`);
    key.style.color = COLOURS[colour];
    const item = element('span', '', label);
    item.prepend(key);
    legend.append(item);
  }
  return legend;
}

/** The values under the cursor, in words: the same for a mouse, a finger and a screen reader. */
function readingAt({ days, series, bands, marks }: ChartSpec, index: number): string {
  const shown = (at: number): string => exact.format(series[at].values[index] ?? NaN);
  const parts = series.flatMap(({ label, style, values }, at) => {
    const band = bands.find(({ lower }) => lower === at);
    if (values[index] === null || (style === 'edge' && !band)) return [];
    return band ? `${label} ${shown(at)} to ${shown(band.upper)}` : `${label} ${shown(at)}`;
  });
  return `${dateOf(days[index] * DAY)}: ${[...parts, ...marks.filter(({ day }) => day === days[index]).map(({ tag }) => tag)].join('; ')}`;
}

function drawChart(holder: HTMLElement, spec: ChartSpec): void {
  const times = spec.days.map((day) => day * DAY);
  const [first, last] = [times[0], times[times.length - 1]];
  const reading = element('p', 'reading');
  reading.setAttribute('aria-live', 'polite');
  const size = (): { width: number; height: number } => ({ width: holder.clientWidth, height: spec.small ? 130 : 240 });
  const margin = first === last ? DAY : 0;
  const whole = { min: first - margin, max: last + margin };
  const plot = new uPlot(
    {
      ...size(),
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), 'Etc/UTC'),
      legend: { show: false },
      cursor: { y: false, points: { show: false } },
      series: [{}, ...spec.series.map(seriesOptions)],
      bands: spec.bands.map(({ lower, upper, colour, opacity }) => ({
        series: [upper + 1, lower + 1],
        fill:
          COLOURS[colour] +
          Math.round(255 * opacity)
            .toString(16)
            .padStart(2, '0'),
      })),
      scales: {
        y: spec.tight ? {} : { range: (drawn, low, high) => [Math.min(0, low ?? 0), topOf(drawn, spec, high ?? 0)] },
      },
      axes: [
        {
          space: 80,
          size: 30,
          incrs: [1, 2, 7, 14, 30, 60, 90, 180, 365, 730].map((days) => days * DAY),
          values: (_, ticks) => ticks.map(dateOf),
        },
        { size: 52, values: (_, ticks) => ticks.map((tick) => compact.format(tick)) },
      ],
      hooks: {
        draw: [(drawn) => drawAnnotations(drawn, spec)],
        setCursor: [
          ({ cursor }) => {
            reading.textContent = typeof cursor.idx === 'number' ? readingAt(spec, cursor.idx) : '';
          },
        ],
      },
    },
    [times, ...spec.series.map(({ values }) => values)],
    holder,
  );
  const recent = spec.view
    ? { min: Math.max(whole.min, spec.view[0] * DAY), max: Math.min(whole.max, spec.view[1] * DAY) }
    : whole;
  plot.setScale('x', recent);
  new ResizeObserver(() => plot.setSize(size())).observe(holder);

  holder.addEventListener('keydown', (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, PageUp: -7, PageDown: 7, Home: -Infinity, End: Infinity }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const [lowest, highest] = plot.series[0].idxs ?? [0, times.length - 1];
    const index = Math.min(Math.max((plot.cursor.idx ?? highest) + step, lowest), highest);
    plot.setCursor({ left: Math.max(plot.valToPos(times[index], 'x'), 0), top: 1 });
  });

  const legend = legendOf(spec);
  if (recent.min > whole.min || recent.max < whole.max) {
    const toggle = element('button', '', 'Whole history');
    toggle.setAttribute('aria-pressed', 'false');
    toggle.addEventListener('click', () => {
      const widen = toggle.getAttribute('aria-pressed') === 'false';
      toggle.setAttribute('aria-pressed', String(widen));
      plot.setScale('x', widen ? whole : recent);
    });
    legend.append(toggle);
  }
  holder.after(...(spec.small ? [] : [legend]), reading);
}

function filterAsTyped(input: HTMLInputElement): void {
  const rows = [...document.querySelectorAll<HTMLElement>('tr[data-search]')];
  input.addEventListener('input', () => {
    const words = input.value
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .split(/[^\p{L}\p{N}]+/u);
    for (const row of rows) row.hidden = !words.every((word) => row.dataset.search?.includes(word));
    document
      .getElementById('count')
      ?.replaceChildren(`${rows.filter((row) => !row.hidden).length} of ${rows.length} regions`);
  });
}

for (const holder of document.querySelectorAll<HTMLElement>('.plot'))
  drawChart(holder, JSON.parse(holder.nextElementSibling?.textContent ?? ''));
for (const input of document.querySelectorAll<HTMLInputElement>('input[data-instant]')) filterAsTyped(input);
