import { type Day, type IsoDate, toDate } from '../../../base/dates.js';
import { clamp, roundTo, sum } from '../../../base/numbers.js';
import { abruptStop } from '../../data/clean/silence.js';
import type { RunContext } from '../../data/context.js';
import { chanceOfNoMore } from '../../models/dynamics/branching.js';
import type { Count } from '../../series/counts.js';
import { outcomeAt } from '../../series/totals.js';
import { dispersionOf, type GenerationTime, leastDaysWithoutCase, waitingDaysOf } from '../../settings/outbreaks.js';
import { growthOf } from '../rt/present.js';
import { rtAt } from '../rt/rt.js';

/** A region's latest outbreak. Plain JSON. */
export interface Outbreak {
  firstCase: IsoDate;
  lastCase: IsoDate;
  cases: number;
  /** The days without a case since then, and how many its pathogen needs before an end may be declared. */
  daysWithoutCase: number;
  waitingDays: number;
  /** The chance that no further case will follow from these. Null until a generation, or a week, has passed without one. */
  chanceOver: number | null;
  isOver: boolean;
  /** Whether an end with its last case would be abrupt. Days without a case then count only as far as a person vouches. */
  isAbrupt: boolean;
  /** The last case of the outbreak before, if this is a return. */
  previousCase: IsoDate | null;
}

/** The chance from which an outbreak is called over, as in Nishiura et al. (2016). */
const OVER = 0.95;
/** The last cases are taken to infect as many as Rt's upper 95% bound allows, within these limits. */
const R = { least: 1, most: 5 } as const;

function chanceOverOn(context: RunContext, generation: GenerationTime, cases: readonly Count[], day: Day): number {
  const { mean, sd } = growthOf(context, 'cases').on(cases[cases.length - 1].day);
  const r = clamp(rtAt(mean + 1.96 * sd, generation), R.least, R.most);
  return roundTo(Math.min(chanceOfNoMore(cases, day, generation, { r, k: dispersionOf(context.region) }), 0.99), 2);
}

/** Null before the first case, and where the pathogen has no end or the feed counts only some of the cases, as admissions do. */
export function outbreakOf(context: RunContext): Outbreak | null {
  const waitingDays = waitingDaysOf(context.region);
  const { generation } = context;
  if (!generation || !waitingDays || context.driver !== 'cases' || context.series().step === 'month') return null;
  // A count that is still filling up shows all the same that the outbreak goes on.
  const reports = context
    .series()
    .points.map((point) => ({ day: point.end, value: outcomeAt(point) ?? 0, days: point.days }));
  const all = reports.filter(({ value }) => value > 0);
  if (!all.length) return null;
  const followsAnEnd = ({ day, days }: Count, i: number): boolean => {
    const eve = day - Math.max(days, 1);
    if (!i || eve - all[i - 1].day < waitingDays) return false;
    const earlier = all.slice(0, i);
    return !abruptStop(context.region, earlier, eve) && chanceOverOn(context, generation, earlier, eve) >= OVER;
  };
  const first = Math.max(all.findLastIndex(followsAnEnd), 0);
  const last = all[all.length - 1].day;
  const daysWithoutCase = Math.max(context.watchedTo('cases') - last, 0);
  const isTelling = daysWithoutCase >= leastDaysWithoutCase(generation);
  const chanceOver = isTelling ? chanceOverOn(context, generation, all, last + daysWithoutCase) : null;
  // Corrections count, so that the total is the feed's.
  const own = reports.filter(({ day }) => day >= all[first].day);
  return {
    firstCase: toDate(all[first].day),
    lastCase: toDate(last),
    cases: Math.max(Math.round(sum(own.map(({ value }) => value))), 1),
    daysWithoutCase,
    waitingDays,
    chanceOver,
    isOver: daysWithoutCase >= waitingDays && (chanceOver ?? 0) >= OVER,
    isAbrupt: Boolean(abruptStop(context.region, all, last)),
    previousCase: first ? toDate(all[first - 1].day) : null,
  };
}

/** Whether the days since the last case are believed, so that a feed is no longer stale though nothing new has come. */
export function mayBeOver(outbreak: Outbreak | null | undefined): boolean {
  return typeof outbreak?.chanceOver === 'number';
}
