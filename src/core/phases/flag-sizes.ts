import { type Day, toDay } from '../../base/dates.js';
import { lowest, range, roundTo, significant } from '../../base/numbers.js';
import { changeInWords, directionOf, type Flag } from '../regimes/flag.js';

/** A phase's first day and its R_ef. */
export interface PhaseR {
  from: Day;
  r: number;
}

/** A crossing is flagged on cases whose infections lie this many days before. */
const CROSSING_AGES = range(7, 35);

function sizedStep(flag: Flag, phases: readonly PhaseR[]): Flag {
  if (phases.length < 2) return flag;
  const index = lowest(range(1, phases.length - 1), (i) => Math.abs(phases[i].from - toDay(flag.onset)));
  const [before, after] = [phases[index - 1].r, phases[index].r];
  const size = after / before;
  const [from, to] = [before, after].map((r) => (r < 0.1 ? r.toFixed(2) : r.toFixed(1)));
  const explanation =
    directionOf(Math.log(size)) === flag.direction && from !== to
      ? `Transmission ${changeInWords(size)} around ${flag.onset}, taking R_ef from about ${from} to ${to}.`
      : `The trend of cases turned ${flag.direction} around ${flag.onset}, but R_ef over the phases does not bear it out: about ${from} before and ${to} after.`;
  return { ...flag, size: significant(size, 3), explanation };
}

function sizedCrossing(flag: Flag, phases: readonly PhaseR[]): Flag {
  const during = CROSSING_AGES.flatMap(
    (age) => phases.findLast(({ from }) => from <= toDay(flag.flaggedOn) - age)?.r ?? [],
  );
  if (!during.length) return flag;
  const r = flag.direction === 'up' ? Math.max(...during) : Math.min(...during);
  return { ...flag, size: roundTo(r, 2) };
}

/** Gives each change in transmission the size that the fitted phases on its two sides show. */
export function sizedFlags(flags: readonly Flag[], phases: readonly PhaseR[]): Flag[] {
  return flags.map((flag) => {
    if (flag.kind === 'transmission') return sizedStep(flag, phases);
    return flag.kind === 'r_crossing' ? sizedCrossing(flag, phases) : flag;
  });
}
