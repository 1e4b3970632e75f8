/** What the server tells the browser to draw. Days count from 1970-01-01. */
export interface FigureSpec {
  /** The ways to see it, such as by the week and by the day. The first is shown first. */
  charts: (ChartSpec & { name: string; csvHeader: string })[];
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
  frames?: { asOf: string; first: number; values: (number | null)[][] }[];
  /** A horizontal line. */
  level?: { value: number; label: string };
  /** Horizontal stretches, each from a value up to the next one's, named and shaded ever darker. */
  zones?: { above: number; label: string }[];
  /** The first day that is shown until the reader asks for all. */
  since?: number;
  /** Names the months without their years, since several years are drawn over one another. */
  byMonth?: boolean;
  /** Follows each number on the scale. */
  suffix?: string;
  /** Fits the scale to the values instead of starting it at zero. */
  tight?: boolean;
  small?: boolean;
}

export type Colour =
  'data' | 'present' | 'fit' | 'forecast' | 'phase' | 'plan0' | 'plan1' | 'plan2' | 'plan3' | 'plan4';

export interface ChartSeries {
  label: string;
  values: (number | null)[];
  colour: Colour;
  /** Each differs in shape as well as in colour. An `edge` only bounds a band. */
  style: 'points' | 'rings' | 'joined' | 'bars' | 'thin' | 'line' | 'dashed' | 'dotted' | 'dash-dot' | 'edge';
  /** Traces an `edge` faintly in the shape of its band's own line, where several bands differ only in colour. */
  outline?: ChartSeries['style'];
  /** Writes its label at its highest point, where the shapes are too few to tell the lines apart. */
  isTagged?: boolean;
}
