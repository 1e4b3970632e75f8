import type { Day } from '../../../base/dates.js';
import { clamp, lowest, mean, range, sum } from '../../../base/numbers.js';
import { countOn, type Series } from '../../series/series.js';
import { anscombe } from '../../statistics/quantiles.js';
import type { Model } from '../dynamics/model.js';
import { runModel } from '../dynamics/run.js';
import { type Bounds, fitJointly, type JointFit } from './joint.js';
import { robust } from './least-squares.js';
import type { Values } from './stage.js';
import { covarianceOf, varianceInflation } from './uncertainty.js';

/** A turn needs this many days of cases before it, and this many after it to show. */
const BEFORE = 7;
const AFTER = 10;
/** The fall in the sum of squares, in units of the noise, that one more turn must bring. */
const EVIDENCE = 10;
const NOISE = 0.25;

/** A wave has died down once a fortnight has under this share of the cases of its highest. */
const DIED_DOWN = { days: 14, share: 0.05 };

/** The first report from `start` on that shows the wave to have died down, after which no turn is left to find. */
export function diedDownOn(cases: Series, start: Day): Day | undefined {
  let highest = 0;
  for (let end = start - cases.firstDay + DIED_DOWN.days; end < cases.daily.length; end++) {
    const total = sum(cases.daily, end - DIED_DOWN.days + 1, end);
    if (cases.reported[end] && total < DIED_DOWN.share * highest) return cases.firstDay + end;
    if (total > highest) highest = total;
  }
  return undefined;
}

/** A step in transmission, on a day counted from the start. */
export interface Turn {
  day: number;
  factor: number;
  /** The standard error of the factor's logarithm, with every date free. */
  error: number;
}

export interface Wave {
  /** Of transmission and of the seed, relative to the model's own. */
  transmission: number;
  seed: number;
  /** The standard error of the first one's logarithm. */
  error: number;
  turns: Turn[];
}

export interface WaveSearch {
  /** The model with no intervention, and its seed multiplied. */
  build(seed: number): Model;
  cases: Series;
  start: Day;
  /** How many days before `start` the model is seeded, and how many from it are searched. */
  lead: number;
  days: number;
  /** What is known of the first turn already. */
  first?: { day: number; factor?: number };
}

type Fitted = JointFit<string>;

/** Follows daily cases with a model whose transmission steps on days that are fitted too, as fractions. */
class TurnFit {
  readonly last: number;
  private readonly days: number[];
  private readonly observed: number[];

  constructor(private readonly search: WaveSearch) {
    const { cases, start, days } = search;
    this.last = Math.min(cases.lastReport - start, days);
    this.days = range(1, this.last).filter((day) => countOn(cases, start + day) >= 0);
    this.observed = this.days.map((day) => anscombe(countOn(cases, start + day), NOISE));
  }

  get points(): number {
    return this.days.length;
  }

  /** `day1` counts from the start, and `wait2` from `day1`. */
  private residuals({
    transmission,
    seed,
    day1 = Infinity,
    factor1 = 1,
    wait2 = Infinity,
    factor2 = 1,
  }: Values): Float64Array {
    const model = this.search.build(seed ?? 1);
    const { lead } = this.search;
    const totals = new Float64Array(this.last + lead + 1);
    const part = (day: number, from: number): number => clamp(day - lead + 1 - from, 0, 1);
    runModel(model, this.last + lead, (day, state) => {
      totals[day] = model.cases(state);
      model.transmissionScale =
        (transmission ?? 1) * (1 + (factor1 - 1) * part(day, day1)) * (1 + (factor2 - 1) * part(day, day1 + wait2));
    });
    const rows = new Float64Array(this.days.length);
    for (const [i, day] of this.days.entries())
      rows[i] = robust(anscombe(totals[lead + day] - totals[lead + day - 1], NOISE) - this.observed[i]);
    return rows;
  }

  /** The best fit from each of some guesses, with `held` values fixed. */
  best(bounds: Bounds<string>, guesses: readonly Record<string, number>[], held: Values = {}): Fitted {
    const free = Object.fromEntries(Object.entries(bounds).filter(([name]) => held[name] === undefined));
    const fits = guesses.map((guess) =>
      fitJointly(free, guess, (values) => this.residuals({ ...held, ...values }), {
        tolerance: 2e-3,
        maxIterations: 25,
      }),
    );
    const fit = lowest(fits, ({ sumOfSquares }) => (Number.isFinite(sumOfSquares) ? sumOfSquares : Infinity));
    return { ...fit, values: { ...fit.values, ...(held as Record<string, number>) } };
  }
}

function noiseOf({ residuals, sumOfSquares, parameters }: Fitted): number {
  return Math.max(sumOfSquares / Math.max(residuals.length - parameters.length, 1), 0.1) * varianceInflation(residuals);
}

function waveOf(fit: Fitted): Wave {
  const { transmission, seed, day1, factor1, wait2, factor2 } = fit.values;
  const covariance = covarianceOf(fit.jacobian);
  const errors = Object.fromEntries(
    Object.keys(fit.values).map((name, i) => [name, Math.sqrt(noiseOf(fit) * (covariance[i]?.[i] ?? 0)) || 0]),
  );
  const turns = [
    { day: Math.round(day1), factor: factor1, error: errors.factor1 },
    { day: Math.round(day1 + wait2), factor: factor2, error: errors.factor2 },
  ];
  return { transmission, seed, error: errors.transmission, turns: turns.filter(({ day }) => Number.isFinite(day)) };
}

/** Finds the fall that ends a wave's natural phase and the step after it, as far as the cases show them. */
export function findTurns(search: WaveSearch): Wave | undefined {
  const fit = new TurnFit(search);
  if (fit.points < BEFORE) return undefined;
  const { first } = search;
  const held = { ...(first ? { day1: first.day } : {}), ...(first?.factor ? { factor1: first.factor } : {}) };
  const room = fit.last - AFTER;
  const natural = { transmission: [0.05, 4], seed: [1e-6, 1e6] } as const;
  const level = Math.max(mean(range(1, 3).map((day) => countOn(search.cases, search.start + day) || 0)), 0.3);
  const guess = { transmission: 0.8, seed: 1.5 * level * Math.exp(-0.15 * search.lead), factor1: 0.45, factor2: 0.5 };
  const none = fit.best(natural, [guess]);
  if (room <= BEFORE && !first) return waveOf(none);

  const once = { ...natural, day1: [BEFORE, Math.max(room, BEFORE)], factor1: [0.01, 0.95] } as const;
  const one = fit.best(
    once,
    (first ? [0] : [0.25, 0.55]).map((part) => ({ ...guess, day1: part * fit.last })),
    held,
  );
  const candidates = first ? [one] : [none, one];
  // With k given by an index, protection may begin on the same day.
  const leastWait = first?.factor ? 0.4 : BEFORE;
  if (room > (first?.day ?? BEFORE) + leastWait) {
    const twice = { ...once, wait2: [leastWait, room - (first?.day ?? BEFORE)], factor2: [0.02, 5] } as const;
    const { day1 } = one.values;
    const pairs = first
      ? [
          [day1, 7],
          [day1, 21],
        ]
      : [
          [day1 - 10, 16],
          [day1 - 2, 21],
        ];
    const two = fit.best(
      twice,
      pairs.map(([day, wait2]) => ({
        ...guess,
        transmission: one.values.transmission,
        seed: one.values.seed,
        day1: day,
        wait2,
      })),
      held,
    );
    if (two.values.day1 + two.values.wait2 <= room) candidates.push(two);
  }
  const noise = noiseOf(lowest(candidates, ({ sumOfSquares }) => sumOfSquares));
  const chosen = lowest(
    candidates,
    (candidate) => candidate.sumOfSquares / noise + EVIDENCE * candidates.indexOf(candidate),
  );
  return Number.isFinite(chosen.sumOfSquares) ? waveOf(chosen) : undefined;
}
