import { type Day, toDate, toDay } from '../../../base/dates.js';
import type { Model } from '../dynamics/model.js';
import { isolationPulse, observeIsolation, pulseSearchEnd } from '../fit/isolation-stage.js';
import { allOf, restingOn } from '../fit/rests-on.js';
import { type RestsOn, type StageInput, type Values, type Window, windowOf } from '../fit/stage.js';
import { diedDownOn, findTurns, type Wave } from '../fit/turns.js';
import { durationOf } from './durations.js';
import { contactSteps, givenValues, type Span } from './parameters.js';
import type { TwoAgeRegion } from './settings.js';

/** The first wave's dates, as the region gives them or as the data show them. Plain JSON. */
export interface WaveDates {
  /** The model's day 0, and the first day of the natural phase. */
  start: Day;
  tookOff: Day;
  /** The pulse of isolation and the first step in protection, where the region gives none and they were found. */
  pulse?: Day;
  step?: Day;
  /** Whether the cases showed no such step, so that ε is measured from a routine day instead. */
  isRoutine?: boolean;
  /** The last day of cases that is searched for them, and all that they depend on. */
  searchedTo: Day;
  restsOn: RestsOn;
  /** Starting values from the search, and its standard errors of their logarithms. */
  guesses: Values;
  errors: Values;
}

/** The model is seeded this long before growth that was found, so that its compartments have settled by then. */
const LEAD_DAYS = 14;

export type Build<R extends TwoAgeRegion = TwoAgeRegion> = (region: R, values: Values, span: Span) => Model;

/** Every day on which the region's settings change transmission. */
export function changesOf(region: TwoAgeRegion): Day[] {
  const rates = 'isolationRates' in region ? [...region.isolationRates, ...region.releaseRates] : [];
  const steps = [
    ...(region.isolation ? [region.isolation] : []),
    ...region.releases,
    ...rates,
    ...region.protection,
    ...contactSteps(region),
  ];
  return [...new Set(steps.map(({ date }) => toDay(date)))].sort((a, b) => a - b);
}

/** Which dates are left to find: both where the region names no intervention, and the step where it names only the pulse. */
export function sought(region: TwoAgeRegion): { pulse: boolean; step: boolean } {
  const changes = changesOf(region).length;
  const onlyPulse =
    region.isolation !== undefined && changes === 1 && !region.protection.length && !contactSteps(region).length;
  return { pulse: changes === 0, step: changes === 0 || onlyPulse };
}

/** The region as if its file had given the dates that were found. */
export function withDates<R extends TwoAgeRegion>(region: R, { pulse, step }: Pick<WaveDates, 'pulse' | 'step'>): R {
  return {
    ...region,
    ...(pulse === undefined ? {} : { isolation: { date: toDate(pulse), share: [0.5, 0.5] } }),
    ...(step === undefined ? {} : { protection: [{ date: toDate(step), factor: 0.5 }] }),
  };
}

/** The days over which an isolation feed is averaged to give k. */
export function indexWindow(region: TwoAgeRegion, pulse: Day): Window {
  return windowOf(region.stages.isolationIndex, pulse, pulse + 40);
}

/** The pulse, and its size, as far as the region or its isolation feed gives them. */
function knownPulse(region: TwoAgeRegion, input: StageInput, within: Window): { day: Day; k?: number } | undefined {
  const day = region.isolation ? toDay(region.isolation.date) : isolationPulse(input.counts.isolation, within);
  if (day === undefined) return undefined;
  return {
    day,
    k: region.stages.fixed.includes('k')
      ? givenValues(withDates(region, region.isolation ? {} : { pulse: day })).k
      : observeIsolation(indexWindow(region, day), input)?.estimates[0].value,
  };
}

/**
 * The dates of a wave that took off on `start`. They are sought in its first weeks only, so once those are known no
 * later day moves them. `counting` says how many cases are reported for each of the model's.
 */
export function findDates<R extends TwoAgeRegion>(
  region: R,
  build: Build<R>,
  input: StageInput,
  start: Day,
  counting: Values,
): WaveDates {
  const wanted = sought(region);
  const lead = region.start ? 0 : LEAD_DAYS;
  const within = { from: start + 5, to: start + durationOf(region, 'search') };
  const dates = { start: start - lead, tookOff: start, searchedTo: within.to, restsOn: {}, guesses: {}, errors: {} };
  if (!wanted.step) return dates;
  const known = knownPulse(region, input, within);
  const longest = start + durationOf(region, 'longestSearch');
  const usual = Math.max(within.to, known ? known.day + durationOf(region, 'afterPulse') : 0);
  const over = diedDownOn(input.incidence(usual), Math.max(start, known?.day ?? start));
  dates.searchedTo = over ?? usual;
  const search = (): Wave | undefined =>
    findTurns({
      build: (seed) => build(region, { ...counting, seed }, { start: dates.start, until: -Infinity }),
      cases: input.incidence(dates.searchedTo),
      start,
      lead,
      days: dates.searchedTo - start,
      first: known && {
        day: known.day - start,
        factor: known.k === undefined ? undefined : Math.max(1 - known.k, 0.01),
      },
    });
  let wave = search();
  if (wave && !wave.turns.length && over === undefined) {
    dates.searchedTo = longest;
    if (input.asOf > within.to) wave = search();
  }
  dates.restsOn = allOf(
    restingOn(dates.searchedTo, input.driver),
    wanted.pulse ? restingOn(pulseSearchEnd(within), 'isolation') : {},
    known && restingOn(indexWindow(region, known.day).to, 'isolation'),
  );
  if (!wave) return { ...dates, pulse: wanted.pulse ? known?.day : undefined };
  const [pulse, step] = wave.turns;
  const k = pulse && 1 - pulse.factor;
  const routineDay = pulse && Math.min(start + pulse.day + durationOf(region, 'routineStep'), over ?? Infinity);
  const routine = !step && input.asOf >= dates.searchedTo ? routineDay : undefined;
  return {
    ...dates,
    pulse: pulse && wanted.pulse ? start + pulse.day : undefined,
    step: step ? start + step.day : routine,
    isRoutine: routine !== undefined,
    guesses: {
      beta: wave.transmission * region.parameters.transmission,
      seed: wave.seed,
      ...(pulse && { k }),
      ...(step && { epsilon: step.factor }),
    },
    errors: {
      beta: wave.error,
      ...(pulse && { k: (pulse.error * pulse.factor) / k }),
      ...(step && { epsilon: step.error }),
    },
  };
}
