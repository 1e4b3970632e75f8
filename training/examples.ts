import { weekday } from '../src/base/dates.js';
import { range, sum } from '../src/base/numbers.js';
import {
  type Companion,
  FURTHEST,
  type History,
  lastDays,
  periodsRead,
  type Span,
  weeklyCounts,
} from '../src/core/future/members/pretrained/history.js';
import { logErrorUnit } from '../src/core/series/points.js';
import { USUAL_DAYS } from '../src/core/series/step.js';
import { weekPattern } from '../src/core/series/weekdays.js';
import { type Course, endOf } from './course.js';
import type { Random } from './random.js';

/** The spans that each example is asked about, and what each counts in the loss. The last lie far ahead. */
export const SPAN_WEIGHTS = [1, 1, 1, 1, 0.5, 0.25];

export interface Example {
  history: History;
  /** An outcome that is unknown, or held out, is NaN. */
  spans: (Span & { outcome: number })[];
}

/** The first and the last step after the present of each span. */
function stepsAsked(random: Random, { step }: Course): number[][] {
  const far = Math.round(random.chance(0.75) ? random.uniform(10, 40) : random.logUniform(30, FURTHEST.week));
  if (step === 'month')
    return [1, 2, 3, 4, random.integer(1, 6), random.integer(7, FURTHEST.month)].map((ahead) => [ahead, ahead]);
  if (step === 'week') return [1, 2, 3, 4, random.integer(5, 9), far].map((ahead) => [ahead, ahead]);
  const ends = [
    Math.min(random.integer(1, 14), 7),
    random.integer(8, 16),
    random.integer(15, 23),
    random.integer(22, 35),
  ];
  const [day, last] = [random.integer(1, 35), random.chance(0.4) ? random.integer(36, 70) : 7 * far];
  return [...ends.map((end) => [Math.max(end - 6, 1), end]), [day, day], [last - 6, last]];
}

/** Revises the last counts in place, as a nowcast that errs would, and gives their stated errors. Some revisions come unannounced. */
function revise(random: Random, counts: Float64Array, length: number, others: Float64Array | undefined): number[] {
  if (!random.chance(others ? 0.6 : 0.22)) return [];
  const [sd, fading] = [random.logNormal(0.06, 0.7), random.uniform(0.2, 0.6)];
  const isStated = random.chance(0.85);
  const shared = 0.4 * random.normal();
  // Reports come late more often than they are withdrawn.
  const error =
    (isStated ? sd : sd / 2) *
    (0.7 * random.normal() + shared + 0.45 * (1 - random.gamma(0.3) / 0.3) - (isStated ? 0 : 0.7));
  for (let back = 0; back < Math.min(3 * length, counts.length); back++)
    counts[counts.length - 1 - back] *= Math.exp(Math.max(error, -1.5) * fading ** ((back + 0.5) / length - 0.5));
  if (others) others[others.length - 1] += sd * shared;
  const last = sum(counts.subarray(-length));
  const stated = isStated ? (random.logNormal(sd, 0.35) * last) / logErrorUnit(last, 7) || 0 : 0;
  return range(0, 2).map((back) => stated * fading ** back);
}

function companion(logs: ArrayLike<number> | undefined, ahead: number): Companion | undefined {
  return logs && { logs, ahead };
}

/** A course as it was known at a position, as far back as a user's feed may go; undefined if that has no count. */
export function exampleAt(random: Random, course: Course, now: number): Example | undefined {
  const { step, counts } = course;
  if (!(counts[now] >= 0) || course.isHeldOut?.(now + 1)) return undefined;
  const [period, length] = step === 'day' ? (['week', 7] as const) : ([step, 1] as const);
  const most = periodsRead(period) * length;
  const kept = random.chance(0.5) ? most : random.logUniform(random.chance(0.25) ? 2 : most / 14, most);
  const from = Math.max(Math.round(now + 1 - kept), 0);
  const known = counts.slice(from, now + 1);
  if (random.chance(0.12))
    for (let holes = random.poisson(known.length / 30); holes > 0; holes--)
      known[random.integer(0, known.length - 2)] = NaN;
  const othersAhead =
    course.others && random.chance(0.12) ? Math.min(random.integer(1, 4), counts.length - 1 - now) : 0;
  const others = course.others?.slice(from, now + 1 + othersAhead);
  const errors = revise(random, known, length, others);
  const [end, firstDay] = [endOf(course, now), endOf(course, from)];
  const history: History = {
    period,
    end,
    counts: known,
    errors,
    generationDays:
      course.generationDays && random.chance(0.7) ? random.logNormal(course.generationDays, 0.15) : undefined,
    others: companion(others, othersAhead),
  };
  let shareOf = (position: number): number =>
    (endOf(course, position) - endOf(course, position - 1)) / USUAL_DAYS[step];
  if (step === 'month') history.counts = known.map((count, i) => count / shareOf(from + i));
  if (step === 'day') {
    const daily = (day: number): number => known[day - firstDay] ?? NaN;
    const pattern = weekPattern({
      step,
      daily: known,
      firstDay,
      lastReport: end,
      reported: new Uint8Array(known.length).fill(1),
    });
    Object.assign(history, { counts: weeklyCounts(daily, firstDay, end), days: lastDays(daily, end, pattern) });
    shareOf = (position) => pattern.factors[weekday(endOf(course, position))] / 7;
  }
  if (course.lead) {
    const { lead } = course;
    const ahead = step === 'day' ? 0 : Math.min(random.pick([-2, -1, -1, 0, 0, 0, 0, 0, 1]), counts.length - 1 - now);
    const totals =
      step === 'day'
        ? weeklyCounts((day) => lead[day - course.firstEnd], firstDay, end)
        : lead.subarray(from, now + 1 + ahead);
    history.lead = companion(totals.map(Math.log1p), ahead);
  }
  const spans = stepsAsked(random, course).map(([first, last]) => {
    const positions = range(now + first, now + last);
    return {
      first: endOf(course, now + first - 1) + 1,
      last: endOf(course, now + last),
      share: sum(positions.map(shareOf)),
      outcome: sum(positions.map((position) => (course.isHeldOut?.(position) ? NaN : (counts[position] ?? NaN)))),
    };
  });
  return { history, spans };
}
