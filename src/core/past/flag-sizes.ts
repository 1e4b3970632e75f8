import { type Day, toDate, toDay } from '../../base/dates.js';
import { lowest, range, significant } from '../../base/numbers.js';
import type { RunContext } from '../data/context.js';
import { directionOf, type Flag, verbOf } from '../present/flags/flag.js';
import { growthOf } from '../present/rt/present.js';
import { growthInWords, rtAt } from '../present/rt/rt.js';

/** A phase's first day and its R_ef. */
export interface PhaseR {
  from: Day;
  r: number;
  /** Whether it is published. One that is not tells only the direction of a change. */
  isBorne: boolean;
}

/** Days after a change at which the growth curve still shows the growth before it, and has settled on that after it. */
const SHOWS = { before: 4, after: 26 };

/** A change in words, by the growth curve at its onset and once it has settled; undefined if the curve does not bear it out. */
function explanationOf(flag: Flag, onset: Day, next: Day, context: RunContext): string | undefined {
  const days = [onset + SHOWS.before, Math.min(onset + SHOWS.after, next + SHOWS.before)];
  const rates = days.map((day) => growthOf(context).on(day).mean);
  const { generation, driver } = context;
  const [from, to] = rates.map((rate) =>
    generation ? rtAt(rate, generation).toFixed(2) : growthInWords(rate, 'week', false),
  );
  if (directionOf(rates[1] - rates[0]) !== flag.direction || from === to) return undefined;
  // The growth may have changed again since, so it is given with its date.
  const then = `on ${toDate(Math.min(days[1], context.series().lastReport))}`;
  const [verb, after] = [verbOf(rates[1] - rates[0]), growthInWords(rates[1])];
  return generation
    ? `Rt ${verb} from about ${from} to ${to} after a change in transmission around ${flag.onset}: ${then}, ${driver} were ${after}.`
    : `Growth ${verb} around ${flag.onset}: ${driver} had been ${from}, and ${then} they were ${after}.`;
}

function sizedStep(flag: Flag, phases: readonly PhaseR[], context: RunContext): Flag | undefined {
  if (phases.length < 2) {
    const explanation = explanationOf(flag, toDay(flag.onset), Infinity, context);
    return explanation ? { ...flag, explanation } : undefined;
  }
  const index = lowest(range(1, phases.length - 1), (i) => Math.abs(phases[i].from - toDay(flag.onset)));
  const size = phases[index].r / phases[index - 1].r;
  const explanation = explanationOf(flag, phases[index].from, phases[index + 1]?.from ?? Infinity, context);
  return explanation && directionOf(size - 1) === flag.direction
    ? {
        ...flag,
        size: phases[index].isBorne && phases[index - 1].isBorne ? significant(size, 3) : flag.size,
        explanation,
      }
    : undefined;
}

/** Gives each change in transmission the size that the fitted phases on its two sides show. One that they do not bear out is dropped. */
export function sizedFlags(flags: readonly Flag[], phases: readonly PhaseR[], context: RunContext): Flag[] {
  return flags.flatMap((flag) => (flag.kind === 'transmission' ? (sizedStep(flag, phases, context) ?? []) : flag));
}
