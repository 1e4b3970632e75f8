import { lowest } from '../../base/numbers.js';
import type { SimulatedDay } from '../../core/region/simulate.js';

export interface Figure {
  paper: string;
  figure: string;
  /** As printed, or as corrected where the note says so. Null where the paper gives none. */
  published: number | null;
  ours: number;
  /** How near ours must be: a share of the published figure, or for a day, in days. Null where they should differ. */
  tolerance: number | null;
  isDay: boolean;
  note: string;
}

/** Collects one paper's figures. */
export class Figures {
  readonly all: Figure[] = [];

  constructor(
    private readonly paper: string,
    private readonly tolerance: number | null,
  ) {}

  add(
    figure: string,
    published: number | null,
    ours: number,
    note = '',
    tolerance: number | null = this.tolerance,
  ): void {
    this.all.push({
      paper: this.paper,
      figure,
      published,
      ours,
      tolerance: published === null ? null : tolerance,
      isDay: false,
      note,
    });
  }

  day(figure: string, published: number, ours: number, note = '', tolerance: number | null = 1): void {
    this.all.push({ paper: this.paper, figure, published, ours, tolerance, isDay: true, note });
  }

  /** The height and the day of a curve's peak. */
  peak(figure: string, days: readonly SimulatedDay[], curve: 'severe' | 'cases', height: number, day: number): void {
    const highest = lowest(days, (one) => -one[curve]);
    this.add(`${figure}, peak`, height, highest[curve]);
    this.day(`${figure}, day of the peak`, day, highest.day);
  }
}
