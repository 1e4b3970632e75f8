import { type Day, toDate, weekday } from '../../../base/dates.js';
import { lowest, range, sum } from '../../../base/numbers.js';
import { onTheirDates } from '../../series/counts.js';
import { weekEnding } from '../../series/weeks.js';
import { MODELLED, type Modelled } from '../dynamics/model.js';
import { runModel } from '../dynamics/run.js';
import { borne } from '../fit/borne.js';
import { type Bounds, fitJointly, type JointFit, jointEstimates } from '../fit/joint.js';
import type { Checkpoint } from '../fit/region-model.js';
import { restingOn } from '../fit/rests-on.js';
import {
  exactly,
  lacking,
  type StageInput,
  type StageResult,
  stageResult,
  type Values,
  type Window,
  windowOf,
} from '../fit/stage.js';
import { describeResiduals, intervalWidth, varianceInflation } from '../fit/uncertainty.js';
import { PercolationModel } from './equations.js';
import type { PercolationRegion } from './settings.js';
import { percolationParameters, type Variant } from './variants.js';

/** The paper's bounds, but for zero, which has no logarithm. */
const STANDARD_BOUNDS = { infectionChance: [1e-3, 0.2] } as const;
const PERCOLATION_BOUNDS = { ...STANDARD_BOUNDS, threshold: [0.1, 0.9], steepness: [0.1, 15] } as const;
/** The middle of the bounds, and a chance of infection that gives an ordinary R0: nothing from the published fit. */
const NEUTRAL = { infectionChance: 0.03, threshold: 0.5, steepness: 7.5 };
const STOPPING = { tolerance: 1e-5, maxIterations: 40 };
const MIN_WEEKS = 6;

/** Weekly cases and deaths to fit, with weeks that end on Sundays. */
export class WeeklyTarget {
  readonly window: Window;
  readonly observed: { series: Modelled; end: Day; value: number; total: number }[];

  constructor(
    private readonly region: PercolationRegion,
    { counts, start, asOf }: Pick<StageInput, 'counts' | 'start' | 'asOf'>,
  ) {
    this.window = windowOf(region.stages.weeks, start + 56, start + 217);
    const last = counts.cases.findLast(({ day }) => day <= this.window.to);
    const weekly = last?.days === 7 ? weekday(last.day) : 0;
    const ends = range(this.window.from, Math.min(this.window.to, asOf)).filter((day) => weekday(day) === weekly);
    this.observed = MODELLED.flatMap((series) => {
      const weeks = ends.map((end) => weekEnding(onTheirDates(counts[series]), end)).filter(({ days }) => days);
      const total = sum(weeks.map((week) => week.total));
      return total > 0 ? weeks.map((week) => ({ series, end: week.end, value: week.total, total })) : [];
    });
  }

  /** Each week's error as a share of its series' total. */
  residuals(variant: Variant, values: Values, start: Day): Float64Array {
    const model = new PercolationModel(percolationParameters(this.region, variant, values, start));
    const last = Math.max(...this.observed.map(({ end }) => end), start) - start;
    const totals = { cases: new Float64Array(last + 1), deaths: new Float64Array(last + 1) };
    runModel(model, last, (day, state) => {
      totals.cases[day] = model.cases(state);
      totals.deaths[day] = model.deaths(state);
    });
    const upTo = (series: Modelled, day: Day): number => totals[series][day - start] ?? 0;
    return Float64Array.from(
      this.observed,
      ({ series, end, value, total }) => (upTo(series, end) - upTo(series, end - 7) - value) / total,
    );
  }
}

/** The best fit at one start date. */
interface Profiled {
  start: Day;
  values: Record<string, number>;
  rss: number;
}

export function variantName(variant: Variant, parameter: string): string {
  return variant === 'percolation' ? parameter : `${variant}${parameter[0].toUpperCase()}${parameter.slice(1)}`;
}

function summarise(
  region: PercolationRegion,
  variant: Variant,
  target: WeeklyTarget,
  input: StageInput,
  profile: readonly Profiled[],
  bounds: Bounds<string>,
  fit: JointFit<string>,
): StageResult {
  const best = lowest(profile, ({ rss }) => rss);
  const points = target.observed.length;
  const fitted = Object.keys(bounds).length + 1;
  const { estimates, warnings, limits } = jointEstimates(bounds, fit);
  // The parameters trade off against the start date, so their intervals must span every start that fits about as well.
  const limit =
    best.rss * (1 + (intervalWidth(points) ** 2 * varianceInflation(fit.residuals)) / Math.max(points - fitted, 1));
  const plausible = profile.filter(({ rss }) => rss <= limit);
  const spanning = estimates.map((one) => {
    const others = plausible.map(({ values }) => values[one.parameter]);
    return { ...one, lower: Math.min(one.lower ?? Infinity, ...others), upper: Math.max(one.upper ?? 0, ...others) };
  });
  const shifts = plausible.map(({ start }) => start - input.start);
  if (profile.length > 1 && (best === profile[0] || best === profile.at(-1)))
    limits.push({
      parameters: ['startShift'],
      cause: `the best start, ${toDate(best.start)}, sits on a bound of "stages.starts"`,
    });
  const model = new PercolationModel(percolationParameters(region, variant, fit.values, best.start));
  const all = [
    ...spanning,
    {
      parameter: 'startShift',
      value: best.start - input.start,
      lower: Math.min(...shifts),
      upper: Math.max(...shifts),
    },
    exactly('r0', model.rEffective(model.initialState())),
    exactly('rss', fit.sumOfSquares),
    exactly('aic', points * Math.log(fit.sumOfSquares / points) + 2 * fitted),
  ];
  const result = stageResult(variant, 'fitted', target.window, {
    restsOn: restingOn(target.window.to, ...MODELLED),
    estimates: all.map((one) => ({ ...one, parameter: variantName(variant, one.parameter) })),
    converged: fit.converged,
    iterations: fit.iterations,
    residuals: describeResiduals(
      fit.residuals,
      target.observed.map(({ value, total }) => value / total),
    ),
    warnings,
  });
  const named = limits.map((one) => ({ ...one, parameters: one.parameters.map((name) => variantName(variant, name)) }));
  return borne(result, named);
}

/** Fits one more start date of a variant's profile; after the last, gives the stage's result. */
export function fitVariant(
  region: PercolationRegion,
  variant: Variant,
  input: StageInput,
  done: readonly Profiled[] = [],
): StageResult | Checkpoint {
  const target = new WeeklyTarget(region, input);
  if (target.observed.filter(({ series }) => series === 'cases').length < MIN_WEEKS)
    return lacking(variant, target.window, input.asOf, `${MIN_WEEKS} weeks of ${input.driver} in its window`);
  const bounds: Bounds<string> = variant === 'percolation' ? PERCOLATION_BOUNDS : STANDARD_BOUNDS;
  const fitAt = (start: Day, guess: Record<string, number>): JointFit<string> =>
    fitJointly(bounds, guess, (values) => target.residuals(variant, values, start), STOPPING);
  const starts = windowOf(region.stages.starts, input.start - 21, input.start + 21);
  const start = starts.from + done.length;
  if (start <= starts.to) {
    const guesses = [NEUTRAL, ...done.slice(-1).map(({ values }) => values)];
    const { values, sumOfSquares } = lowest(
      guesses.map((guess) => fitAt(start, guess)),
      (fit) => fit.sumOfSquares,
    );
    if (!Number.isFinite(sumOfSquares))
      return stageResult(variant, 'failed', target.window, {
        converged: false,
        warnings: ['The model gave no finite curve.'],
      });
    return { checkpoint: [...done, { start, values, rss: sumOfSquares }] };
  }
  const best = lowest(done, ({ rss }) => rss);
  return summarise(region, variant, target, input, done, bounds, fitAt(best.start, best.values));
}
