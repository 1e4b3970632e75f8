import type UPlot from 'uplot';
import type { ChartSpec, FigureSpec } from '../chart-spec.js';
import type { Key } from './plot.js';
import { COLOURS, DAY, dateOf, newPlot, pictureOf, shade, valuesInView } from './plot.js';

const exact = new Intl.NumberFormat('en', { maximumSignificantDigits: 4 });
const SIGNS: Record<string, string> = {
  '▲': 'a rise began',
  '▼': 'a fall began',
  '!': 'data warning',
  '×': 'a count that is left out',
  '≠': 'a count that is replaced',
  '◆': 'the last whole week of data',
};
/** A chart opens on the log scale if an interval reaches this many times as high as all else, which would then lie flat. */
const FLATTENING = 8;
const STEPS: Record<string, number> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  PageUp: -7,
  PageDown: 7,
  Home: -Infinity,
  End: Infinity,
};

function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  text = '',
): HTMLElementTagNameMap[K] {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

/** Names every line, band and sign that is drawn. */
function keysOf({ series, bands, marks, level }: ChartSpec, [from, to]: number[], isLog: boolean): Key[] {
  const signs = new Set(marks.filter(({ day }) => day >= from && day <= to).map(({ sign }) => sign));
  return [
    ...series.flatMap(({ label, style, colour }) =>
      style === 'edge' ? [] : { label, style, colour: COLOURS[colour] },
    ),
    ...bands.map(
      ({ label, colour, opacity }): Key => ({
        label,
        style: 'band',
        colour: shade(colour, Math.min(1.5 * opacity, 1)),
      }),
    ),
    ...(level ? [{ label: level.label, style: 'level', colour: '#111111' } as const] : []),
    ...[...signs].map((sign) => ({ label: `${sign} ${SIGNS[sign]}` })),
    ...(isLog ? [{ label: 'Log scale: equal steps multiply, and zero sits on the axis' }] : []),
  ];
}

function legendEntry({ label, style, colour = '' }: Key): HTMLElement {
  const [item, key] = [element('span', '', label), element('i', `key ${style}`)];
  key.style.color = colour;
  if (style) item.prepend(key);
  return item;
}

/** The values under the cursor, in words: the same for a mouse, a finger and a screen reader. */
function readingAt({ days, series, bands, marks, spans = [] }: ChartSpec, index: number): string {
  const day = days[index];
  const shown = (at: number): string => {
    const value = series[at].values[index] ?? NaN;
    return Math.abs(value) >= 1000 ? Math.round(value).toLocaleString('en') : exact.format(value);
  };
  const parts = series.flatMap(({ label, style, values }, at) => {
    const band = bands.find(({ lower }) => lower === at);
    if (values[index] === null || (style === 'edge' && !band)) return [];
    return band ? `${label} ${shown(at)} to ${shown(band.upper)}` : `${label} ${shown(at)}`;
  });
  const notes = [
    ...marks.filter((mark) => mark.day <= day && mark.day > (days[index - 1] ?? day - 1)),
    ...spans.filter(({ from, to }) => from <= day && day <= to),
  ];
  return `${dateOf(day)}: ${[...parts, ...notes.map(({ text }) => text)].join('; ')}`;
}

/** A chart with one of its frames in place. */
function framed(spec: ChartSpec, at: number): ChartSpec {
  const frame = spec.frames?.[at];
  if (!frame) return spec;
  const series = spec.series.map((one, i) =>
    i ? { ...one, values: spec.days.map((_, day) => frame.values[i - 1][day - frame.first] ?? null) } : one,
  );
  return { ...spec, series };
}

/** All of a chart's numbers, in view or not. One that steps through forecasts has the weeks of each. */
function csvOf(spec: FigureSpec['charts'][number]): string {
  const { csvHeader, days, frames, level, zones = [] } = spec;
  const lines = [...(level ? [level.value] : []), ...zones.map(({ above }) => above)];
  const rowsOf = ({ series }: ChartSpec): unknown[][] =>
    days.map((day, i) => [dateOf(day), ...series.map(({ values }) => values[i]), ...lines]);
  const rows = frames
    ? rowsOf(spec).flatMap((plain, i) => {
        const own = frames.flatMap(({ asOf, first, values }) =>
          values[0][i - first] === undefined
            ? []
            : [[asOf, ...plain.slice(0, 2), ...values.map((one) => one[i - first])]],
        );
        return own.length ? own : [['', ...plain]];
      })
    : rowsOf(spec);
  // Without the byte order mark, Excel misreads all that is not ASCII.
  return `\ufeff${csvHeader}${rows.map((row) => `${row.join(',')}\n`).join('')}`;
}

function save(file: Blob, name: string): void {
  const link = Object.assign(element('a', ''), { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** A chart with its controls, its legend and its reading. It is drawn when it is first unfolded. */
export class Figure {
  private readonly controls = element('div', 'controls');
  private readonly legend = element('div', 'legend');
  private readonly reading = element('p', 'reading');
  private readonly state = { chart: 0, isLog: false, isWhole: false, frame: 0 };
  private plot: UPlot | undefined;

  constructor(
    private readonly holder: HTMLElement,
    private readonly spec: FigureSpec,
  ) {
    const [{ frames = [], series, small }] = spec.charts;
    // It opens on the last forecast of which two weeks have happened.
    this.state.frame = frames.findLastIndex(({ first }) => series[0].values[first + 1] !== null);
    const top = (own: ChartSpec['series']): number =>
      Math.max(0, ...valuesInView({ ...this.chart, series: own }, this.days));
    const central = top(series.filter(({ style }) => style !== 'edge'));
    this.state.isLog = Boolean(spec.counts) && central > 0 && top(series) > FLATTENING * central;
    this.reading.setAttribute('aria-live', 'polite');
    holder.before(this.controls);
    holder.after(...(small ? [] : [this.legend]), this.reading);
    this.addControls();
    this.addDownloads();
    if (frames.length) this.addStepper(frames.map(({ asOf }) => `with the data to ${asOf}`));
    holder.addEventListener('keydown', (event) => this.readOut(event));
    new ResizeObserver(() => this.fit()).observe(holder);
    this.fit();
  }

  private get chart(): ChartSpec {
    return framed(this.spec.charts[this.state.chart], this.state.frame);
  }

  private get days(): [from: number, to: number] {
    const { days, since = -Infinity, series } = this.spec.charts[this.state.chart];
    const room = series.some(({ style }) => style === 'bars') ? 4 : 1;
    const first = this.state.isWhole ? undefined : days.find((day) => day >= since);
    return [(first ?? days[0]) - room, days[days.length - 1] + room];
  }

  private get keys(): Key[] {
    return keysOf(this.chart, this.days, this.state.isLog);
  }

  private fit(): void {
    const width = this.holder.clientWidth;
    if (width && this.plot) this.plot.setSize({ width, height: this.plot.height });
    else if (width) this.draw();
  }

  private draw(): void {
    this.plot?.destroy();
    this.plot = newPlot(this.holder, this.chart, this.days, this.state.isLog, (index) => {
      this.reading.textContent = index === undefined ? '' : readingAt(this.chart, index);
    });
    this.legend.replaceChildren(...this.keys.map(legendEntry));
  }

  private addControls(): void {
    const { state, spec } = this;
    const buttons = new Map<HTMLElement, () => boolean>();
    const refresh = (): void => {
      for (const [button, isOn] of buttons) button.setAttribute('aria-pressed', String(isOn()));
    };
    const add = (label: string, isOn: () => boolean, change: () => Partial<typeof state>): void => {
      const button = element('button', '', label);
      buttons.set(button, isOn);
      button.addEventListener('click', () => {
        Object.assign(state, change());
        refresh();
        this.draw();
      });
    };
    for (const [chart, { name }] of spec.charts.length > 1 ? spec.charts.entries() : [])
      add(
        name,
        () => state.chart === chart,
        () => ({ chart }),
      );
    if (spec.counts)
      add(
        'Log scale',
        () => state.isLog,
        () => ({ isLog: !state.isLog }),
      );
    if (spec.charts.some(({ since, days }) => since && since > days[0]))
      add(
        'All dates',
        () => state.isWhole,
        () => ({ isWhole: !state.isWhole }),
      );
    refresh();
    this.controls.append(...buttons.keys());
  }

  private addDownloads(): void {
    const title = this.holder.parentElement?.querySelector('figcaption')?.textContent ?? '';
    const add = (label: string, extension: string, write: (name: string, headings: string[]) => void): void => {
      const button = element('button', 'download', label);
      button.setAttribute('aria-label', `Save ${label}: ${title}`);
      button.addEventListener('click', () => {
        const { name, frames } = this.spec.charts[this.state.chart];
        const asOf = frames?.[this.state.frame].asOf;
        const heading = [title, this.spec.charts.length > 1 && name.toLowerCase()].filter(Boolean).join(', ');
        const words = `${document.title.replace(/ · epirefit$/, '')} ${heading}`.toLowerCase().match(/[\p{L}\p{N}]+/gu);
        write(`${words?.join('-').slice(0, 120)}.${extension}`, [
          heading,
          `${document.title}${asOf ? ` · with the data to ${asOf}` : ''}`,
        ]);
      });
      this.controls.append(button);
    };
    add('CSV', 'csv', (name) =>
      save(new Blob([csvOf(this.spec.charts[this.state.chart])], { type: 'text/csv' }), name),
    );
    add('PNG', 'png', (name, headings) => {
      if (this.plot) pictureOf(this.plot, headings, this.keys).toBlob((file) => file && save(file, name));
    });
  }

  private addStepper(labels: readonly string[]): void {
    const [stepper, label] = [element('div', 'stepper'), element('output', '')];
    const slider = Object.assign(element('input', ''), { type: 'range', min: '0', max: String(labels.length - 1) });
    slider.setAttribute('aria-label', 'Which forecast');
    const go = (to: number): void => {
      this.state.frame = Math.min(Math.max(to, 0), labels.length - 1);
      slider.value = String(this.state.frame);
      label.textContent = labels[this.state.frame];
      slider.setAttribute('aria-valuetext', labels[this.state.frame]);
      if (this.plot) this.draw();
    };
    const [earlier, later] = ['◀ Earlier', 'Later ▶'].map((text, i) => {
      const button = element('button', '', text);
      button.addEventListener('click', () => go(this.state.frame + 2 * i - 1));
      return button;
    });
    slider.addEventListener('input', () => go(Number(slider.value)));
    stepper.append(earlier, slider, later, label);
    this.holder.before(stepper);
    go(this.state.frame);
  }

  private readOut(event: KeyboardEvent): void {
    const { plot } = this;
    if (!plot || !Object.hasOwn(STEPS, event.key)) return;
    event.preventDefault();
    const [lowest, highest] = plot.series[0].idxs ?? [0, this.chart.days.length - 1];
    const index = Math.min(Math.max((plot.cursor.idx ?? highest) + STEPS[event.key], lowest), highest);
    plot.setCursor({ left: Math.max(plot.valToPos(this.chart.days[index] * DAY, 'x'), 0), top: 1 });
  }
}
