import type UPlot from 'uplot';
import type { ChartSpec, FigureSpec } from '../chart-spec.js';
import { COLOURS, DAY, dataOf, dateOf, newPlot, shade } from './plot.js';

const exact = new Intl.NumberFormat('en', { maximumSignificantDigits: 4 });
const SIGNS: Record<string, string> = { '▲': 'a rise began', '▼': 'a fall began', '!': 'data warning' };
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
function legendOf({ series, bands, marks, level }: ChartSpec, [from, to]: number[]): HTMLElement[] {
  const entry = (label: string, style: string, color: string): HTMLElement => {
    const [item, key] = [element('span', '', label), element('i', `key ${style}`)];
    key.style.color = color;
    item.prepend(key);
    return item;
  };
  const signs = new Set(marks.filter(({ day }) => day >= from && day <= to).map(({ sign }) => sign));
  return [
    ...series.flatMap(({ label, style, colour }) => (style === 'edge' ? [] : entry(label, style, COLOURS[colour]))),
    ...bands.map(({ label, colour, opacity }) => entry(label, 'band', shade(colour, Math.min(1.5 * opacity, 1)))),
    ...(level ? [entry(level.label, 'level', '#111111')] : []),
    ...[...signs].map((sign) => element('span', '', `${sign} ${SIGNS[sign]}`)),
  ];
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
    this.reading.setAttribute('aria-live', 'polite');
    holder.before(this.controls);
    holder.after(...(small ? [] : [this.legend]), this.reading);
    this.addControls();
    if (frames.length) this.addStepper(frames.map(({ label }) => label));
    holder.addEventListener('keydown', (event) => this.readOut(event));
    new ResizeObserver(() => this.fit()).observe(holder);
    this.fit();
  }

  private get chart(): ChartSpec {
    return framed(this.spec.charts[this.state.chart], this.state.frame);
  }

  private get days(): [from: number, to: number] {
    const { days, view } = this.spec.charts[this.state.chart];
    const [first, last] = [days[0] - 1, days[days.length - 1] + 1];
    return view && !this.state.isWhole && view[0] < last
      ? [Math.max(first, view[0]), Math.min(last, view[1])]
      : [first, last];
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
    this.legend.replaceChildren(...legendOf(this.chart, this.days));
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
    if (spec.charts.some(({ view, days }) => view && view[0] > days[0]))
      add(
        'All dates',
        () => state.isWhole,
        () => ({ isWhole: !state.isWhole }),
      );
    refresh();
    this.controls.append(...buttons.keys());
  }

  private addStepper(labels: readonly string[]): void {
    const [stepper, label] = [element('div', 'stepper'), element('output', '')];
    const slider = Object.assign(element('input', ''), { type: 'range', min: '0', max: String(labels.length - 1) });
    slider.setAttribute('aria-label', 'Which forecast');
    const go = (to: number): void => {
      this.state.frame = Math.min(Math.max(to, 0), labels.length - 1);
      slider.value = String(this.state.frame);
      label.textContent = labels[this.state.frame];
      this.plot?.setData(dataOf(this.chart, this.state.isLog));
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
