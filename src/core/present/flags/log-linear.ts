import type { WeeklyTotals } from '../rt/weekly-totals.js';

/** A weighted straight line through log weekly totals. */
export class LogLinearFit {
  /** The last day of each usable week, newest first. */
  readonly ends: number[] = [];
  readonly weights: number[] = [];
  /** Growth a day. */
  readonly slope: number;
  readonly slopeError: number;
  /** The weighted sum of squares about the line. */
  readonly rss: number;
  private readonly centre: number;
  private readonly weight: number;
  private readonly sumOfSquares: number;

  /** Over the weeks that end on `now`, a week before, and so on back to `earliest`. */
  constructor(weekly: WeeklyTotals, now: number, earliest: number) {
    let weight = 0;
    let moment = 0;
    for (let end = now; end >= Math.max(earliest, 0); end -= 7) {
      if (!weekly.usable(end, now)) continue;
      const own = 1 / weekly.variance(end, now);
      this.ends.push(end);
      this.weights.push(own);
      weight += own;
      moment += own * end;
    }
    this.weight = weight;
    this.centre = moment / weight;
    let sumOfSquares = 0;
    let along = 0;
    this.ends.forEach((end, i) => {
      sumOfSquares += this.weights[i] * (end - this.centre) ** 2;
      along += this.weights[i] * (end - this.centre) * weekly.logs[end];
    });
    this.sumOfSquares = sumOfSquares;
    this.slope = along / sumOfSquares;
    const level = this.ends.reduce((total, end, i) => total + this.weights[i] * weekly.logs[end], 0) / weight;
    this.rss =
      this.ends.reduce((total, end, i) => total + this.weights[i] * (weekly.logs[end] - level) ** 2, 0) -
      along * this.slope;
    this.slopeError = this.inflation(this.rss, 2) / Math.sqrt(sumOfSquares);
  }

  /** Widens errors when the weeks scatter about a fit clearly more than their noise allows. */
  private inflation(rss: number, parameters: number): number {
    return Math.sqrt(Math.max(rss / (1.5 * Math.max(this.ends.length - parameters, 1)), 1));
  }

  /** Adds `shape[end - shift]` to the line as a regressor: its coefficient, that over its error, and the slope left. */
  withShape(logs: Float64Array, shape: Float64Array, shift: number): { size: number; z: number; slope: number } {
    let level = 0;
    let along = 0;
    let square = 0;
    let cross = 0;
    let logLevel = 0;
    for (let i = 0; i < this.ends.length; i++) {
      const end = this.ends[i];
      const weight = this.weights[i];
      const value = end > shift ? shape[end - shift] : 0;
      level += weight * value;
      along += weight * value * (end - this.centre);
      square += weight * value * value;
      cross += weight * value * logs[end];
      logLevel += weight * logs[end];
    }
    const information = square - level ** 2 / this.weight - along ** 2 / this.sumOfSquares;
    const size = (cross - (level * logLevel) / this.weight - along * this.slope) / information;
    const z = size * Math.sqrt(information);
    return {
      size,
      z: z / this.inflation(this.rss - z ** 2, 3),
      slope: this.slope - (size * along) / this.sumOfSquares,
    };
  }
}
