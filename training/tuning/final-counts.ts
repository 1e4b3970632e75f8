import { type Day, toDate } from '../../src/base/dates.js';
import { range, sum } from '../../src/base/numbers.js';
import { parseRegion } from '../../src/core/region/schema.js';
import { refit } from '../../src/core/run/refit.js';
import { startOfRun } from '../../src/core/run/start.js';
import { type Trainings, trainingStep } from '../../src/core/run/training.js';
import { type Count, noObservations } from '../../src/core/series/counts.js';
import { stepsBetween, USUAL_DAYS } from '../../src/core/series/step.js';
import { endOf } from '../course.js';
import type { Random } from '../random.js';
import type { Panel } from '../real.js';
import type { HeldOut } from '../variants.js';
import { daysAmong, type Round, type Size, someOf, type Trial } from './trials.js';

/** A place with fewer than this in its last month tells little of any rule. */
const FEWEST = 4;

function countsTo(panel: Panel, place: string, day: Day): Count[] {
  const counts = panel.places.get(place)?.subarray(0, stepsBetween(panel.step, panel.firstEnd, day) + 1) ?? [];
  const days = USUAL_DAYS[panel.step];
  return Array.from(counts).flatMap((value, i) =>
    value >= 0 ? { day: endOf(panel, i), value: Math.round(value), days } : [],
  );
}

function weekOf(panel: Panel, place: string, end: Day): number {
  const last = stepsBetween(panel.step, panel.firstEnd, end);
  return sum(range(last + 1 - 7 / USUAL_DAYS[panel.step], last).map((i) => panel.places.get(place)?.[i] ?? NaN));
}

function trainingsOn(panel: Panel, day: Day): Trainings {
  const all = [...panel.places.keys()].map((place) => countsTo(panel, place, day)).filter(({ length }) => length);
  return {
    cases: trainingStep(
      'cases',
      all.map((counts) => ({ versions: [{ published: day, counts }], isAccepted: true })),
      day,
      day,
    ),
  };
}

/** A daily panel that has a lead holds deaths, and that lead holds their cases. */
function trialOf(panel: Panel, place: string, day: Day, trainings: Trainings): Trial | [] {
  const cases = panel.step === 'day' ? (panel.leads[0] ?? panel) : panel;
  const observations = {
    ...noObservations(),
    cases: countsTo(cases, place, day),
    deaths: cases === panel ? [] : countsTo(panel, place, day),
  };
  if (observations.cases.at(-1)?.day !== day) return [];
  // The panels have no populations. In one of this size, few have been infected.
  const population = Math.max(50 * sum(observations.cases.map(({ value }) => value)), 1e6);
  const region = parseRegion({ name: 'Trial', population, pathogen: panel.pathogen });
  const { input } = startOfRun(
    region,
    { observations, trainings, history: {}, holidays: [], warnings: [] },
    toDate(day),
  );
  // The first wave's stages take long, and hardly bear on a forecast that is made years later.
  return {
    run: refit(input, { stages: [] }),
    outcome: (flow, end) => weekOf(flow === 'deaths' ? panel : cases, place, end),
  };
}

/** Rounds on a panel's final counts, whose places are forecast together or each alone. */
export function roundsOnPanel(
  random: Random,
  panel: Panel,
  heldOut: HeldOut,
  [rounds, count]: Size,
  isTogether: boolean,
): Round[] {
  const [{ length }] = panel.places.values();
  const days = range(0, length - 1).map((i) => endOf(panel, i));
  return daysAmong(random, days, heldOut, rounds).map((day) => {
    const isActive = (place: string): boolean =>
      sum(range(0, 3).map((back) => weekOf(panel, place, day - 7 * back))) >= FEWEST;
    const places = someOf(random, [...panel.places.keys()].filter(isActive), count);
    return () => {
      const trainings = isTogether && places.length ? trainingsOn(panel, day) : {};
      return places.flatMap((place) => trialOf(panel, place, day, trainings));
    };
  });
}
