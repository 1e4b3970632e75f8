/** What the server tells the browser to draw. Days count from 1970-01-01. */
export interface ChartSpec {
  days: number[];
  series: ChartSeries[];
  /** Shaded between two of the series, by position. */
  bands: { lower: number; upper: number; colour: Colour; opacity: number }[];
  /** Vertical lines with a short tag. */
  marks: { day: number; tag: string; faint?: boolean }[];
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
  style: 'points' | 'line' | 'dashed' | 'dotted' | 'dash-dot' | 'edge';
}
