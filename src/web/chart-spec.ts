/** What the server tells the browser to draw. Days count from 1970-01-01. */
export interface FigureSpec {
  /** The ways to see it, such as by the week and by the day. The first is shown first. */
  charts: (ChartSpec & { name: string })[];
  /** Offers a log scale. */
  counts?: boolean;
}

export interface ChartSpec {
  days: number[];
  series: ChartSeries[];
  /** Shaded between two of the series, by position. */
  bands: { label: string; lower: number; upper: number; colour: Colour; opacity: number }[];
  /** Vertical lines, each with a sign and what it means. */
  marks: { day: number; sign: string; text: string; faint?: boolean }[];
  /** Stretches of days, shaded in turn, with a short tag and a full text. */
  spans?: { from: number; to: number; tag: string; text: string }[];
  /** Steps through these. Each gives the values of the series after the first, from one of the `days` on. */
  frames?: { label: string; first: number; values: (number | null)[][] }[];
  /** A horizontal line. */
  level?: { value: number; label: string };
  /** The days first shown; the reader can widen the view. */
  view?: [from: number, to: number];
  /** Fits the scale to the values instead of starting it at zero. */
  tight?: boolean;
  small?: boolean;
}

export type Colour = 'data' | 'fit' | 'forecast' | 'phase' | 'plan0' | 'plan1' | 'plan2' | 'plan3' | 'plan4';

export interface ChartSeries {
  label: string;
  values: (number | null)[];
  colour: Colour;
  /** Each differs in shape as well as in colour. An `edge` only bounds a band. */
  style: 'points' | 'rings' | 'line' | 'dashed' | 'dotted' | 'dash-dot' | 'edge';
}
