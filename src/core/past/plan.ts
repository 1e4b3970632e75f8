import type { Day } from '../../base/dates.js';
import { dot, lowest, mean, range } from '../../base/numbers.js';
import type { TrackedModel } from '../models/dynamics/tracked-model.js';
import type { FirstWave } from '../models/fit/region-model.js';
import type { Window } from '../models/fit/stage.js';
import type { Series } from '../series/series.js';
import type { Chain } from './chain.js';
import { ChainFit, type PhaseFit } from './chain-fit.js';
import { KnownWeeks } from './known-weeks.js';
import { handedOrigin, seededOrigin } from './origin.js';
import { StagedRun } from './staged-run.js';
import { phaseStarts, SHORTEST_PHASE } from './starts.js';

/** What the phases are fitted to. */
export interface PhaseInput {
  tracked: TrackedModel;
  incidence: Series;
  wave: FirstWave | undefined;
  /** The days on which the region's file changes transmission, and those on which flags say that it changed. */
  given: readonly Day[];
  onsets: readonly Day[];
  /** The growth curve's log R_ef on the last day of cases, and how far from it the open phase's may lie. */
  today: { logR: number; reach: number } | undefined;
  lastDay: Day;
}

export interface FittedPhases {
  run: StagedRun;
  chain: Chain | null;
  /** Each phase's first day, with its fit unless it is one of the first wave's. */
  phases: { from: Day; fit: PhaseFit | undefined }[];
}

/** A flagged change this close to one of the first wave's is that change. */
const SAME_CHANGE = 14;
/** The growth curve's R_ef rests mostly on the infections of the last 17 days. One that is moving fast has held for fewer. */
const PRESENT_DAYS = [17, 13, 10, 7, 5, 3];
/** The days that such a phase must leave to the one before it. */
const LEAST_LEFT = 5;
/** The last three weeks are followed closely enough if their squared residuals add up to this. */
const CLOSE = 6;

/** The logarithm of R_ef on each day of a window. */
export function logRsOver(run: StagedRun, { from, to }: Window): number[] {
  return range(from, Math.max(from, to)).map((day) => Math.log(run.on('rEffective', day)));
}

/** The first wave ends with its last window, or sooner at a flagged change that its stages do not have. */
function handoverOf(wave: FirstWave, onsets: readonly Day[]): Day {
  const settled = Math.max(wave.natural, ...wave.changes.filter((day) => day < wave.end)) + SAME_CHANGE;
  const flagged = onsets.filter((day) => day > settled && day < wave.end + SHORTEST_PHASE);
  return flagged.length ? Math.min(...flagged) : wave.end;
}

/** The days from which the growth curve's R_ef may have held, the earliest first. */
function lastPhaseStarts(open: Day, last: Day): Day[] {
  const [usual, ...later] = PRESENT_DAYS.map((days) => last - days);
  const first = usual - open >= SHORTEST_PHASE ? usual : open;
  return [first, ...later.filter((day) => day - open >= LEAST_LEFT)];
}

/** Divides the epidemic into phases and fits those after the first wave. Undefined if there is nothing to fit. */
export function fitPhases({
  tracked,
  incidence,
  wave,
  given,
  onsets,
  today,
  lastDay,
}: PhaseInput): FittedPhases | undefined {
  const last = incidence.lastReport;
  const firstCase = incidence.daily.findIndex((count) => count > 0);
  if (!wave && firstCase < 0) return undefined;
  const chainFrom = (day: Day): ChainFit =>
    new ChainFit(
      tracked,
      incidence,
      wave ? handedOrigin(tracked, incidence, wave, day) : seededOrigin(tracked, incidence, day),
    );
  const resultOf = (fit: ChainFit | undefined): FittedPhases => {
    const chain = fit?.chain ?? null;
    const until = chain?.scales[0].day ?? last + 1;
    const early = wave
      ? [wave.natural, ...wave.changes.filter((day) => day > wave.natural)].filter((day) => day < until)
      : [];
    return {
      run: new StagedRun(tracked, wave, chain, lastDay),
      chain,
      phases: [
        ...early.map((from) => ({ from, fit: undefined })),
        ...(chain?.scales ?? []).map(({ day }, i) => ({ from: day, fit: fit?.fits[i] })),
      ],
    };
  };

  const starts = phaseStarts(wave ? handoverOf(wave, onsets) : incidence.firstDay + firstCase, last, [
    ...given,
    ...onsets,
  ]);
  if (!wave && !starts.length) return undefined;
  const free = starts.length ? chainFrom(starts[0]) : undefined;
  for (const [i, from] of starts.entries()) free?.add({ from, to: (starts[i + 1] ?? last + 1) - 1 });
  const fitted = resultOf(free);
  const open = fitted.phases.at(-1)?.from;
  if (
    !today ||
    open === undefined ||
    !(Math.abs(mean(logRsOver(fitted.run, { from: open, to: last })) - today.logR) > today.reach)
  )
    return fitted;

  // Transmission has moved within the open phase, and no flag says so yet. Its last days take the growth curve's R_ef: as many
  // of them as the cases allow.
  const weeks = new KnownWeeks(incidence, { from: last - 20, to: last });
  const tried: { phases: FittedPhases; rss: number }[] = [];
  for (const from of lastPhaseStarts(open, last)) {
    const pinned = free?.copy() ?? chainFrom(from);
    pinned.add({ from, to: last }, today.logR);
    const phases = resultOf(pinned);
    const residuals = weeks.residuals(weeks.of((day) => phases.run.on('cases', day)));
    const rss = dot(residuals, residuals);
    if (rss <= CLOSE) return phases;
    tried.push({ phases, rss: Number.isNaN(rss) ? Infinity : rss });
  }
  return lowest(tried, ({ rss }) => rss).phases;
}
