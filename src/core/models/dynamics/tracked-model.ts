import type { Day } from '../../../base/dates.js';
import { doubles } from '../../../base/doubles.js';
import { sum } from '../../../base/numbers.js';
import type { SeriesName } from '../../series/names.js';
import type { Series } from '../../series/series.js';
import type { NaturalHistory } from '../../settings/pathogens.js';
import { PAPERS_HISTORY } from '../../settings/pathogens.js';
import { type Model, move } from './model.js';
import { runModel } from './run.js';

/** Where a tracked epidemic starts. */
export interface Origin {
  day: Day;
  susceptibleShare: number;
  /** People infected on that day. */
  exposed: number;
}

/** What a model did on each day from its origin. */
export interface Trajectory {
  /** New cases as the model counts them. */
  cases: Float64Array;
  severe: Float64Array;
  rEffective: Float64Array;
  susceptibleShare: Float64Array;
}

/** Sets the model's controls for a day, and may move people between compartments. */
export type Steering = (day: Day, state: Float64Array, susceptibleShare: number) => void;

const COHORT_DAYS = 120;
/** The days that a model runs before it is compared with data, so that its compartments settle. */
export const BURN_IN_DAYS = 21;
/** The prior of reported cases per infection. It is assumed, since only a wave that depletes the susceptible can tell. */
export const USUAL_REPORTING_RATIO = 1 / 3;
/** The standard deviation of that prior, on the log scale. */
export const REPORTING_RATIO_SD = 0.3;
/** The main model's mean generation time. */
const MAIN_GENERATION_DAYS = 18.6;

/** A model's core, run from any day of an epidemic, with waning immunity and transmission that changes by the day. */
export class TrackedModel {
  readonly population: number;
  /** R_ef with everyone susceptible and transmission unscaled. */
  readonly r0: number;
  /** The share of infections that the model counts as cases. */
  readonly caseShare: number;
  /** Of those infected on one day: the share of all their onward infections that falls on each later day. */
  readonly generations: Float64Array;
  /** The mean of that delay. */
  readonly generationDays: number;
  /** The same, relative to the main model's, on which the settings in log R were chosen. */
  readonly generationRatio: number;
  private readonly people: number[];

  constructor(
    readonly model: Model,
    readonly history: NaturalHistory = PAPERS_HISTORY,
  ) {
    const initial = model.initialState();
    this.people = model.ageClasses.map(({ susceptible, isolated }) => initial[susceptible] + initial[isolated]);
    this.population = sum(this.people);
    model.startDay(0, initial);
    this.r0 = model.rEffective(this.stateAt({ day: 0, susceptibleShare: 1, exposed: 0 }));
    const onward = new Float64Array(COHORT_DAYS + 1);
    const cohort = this.run({ day: 0, susceptibleShare: 1, exposed: 1 }, COHORT_DAYS, (day, state) => {
      // So faint that those whom the cohort infects add nothing of their own.
      model.transmissionScale = 1e-7;
      onward[day] = model.infections(state);
    });
    this.caseShare = sum(cohort.cases);
    this.generations = onward.map((total, day) => (day ? (total - onward[day - 1]) / onward[COHORT_DAYS] : 0));
    this.generationDays = sum(this.generations.map((share, day) => share * day));
    this.generationRatio = this.generationDays / MAIN_GENERATION_DAYS;
  }

  /** The reproduction number at which cases grow at a steady rate a day (the Euler-Lotka equation). */
  rAtGrowth(rate: number): number {
    const discount = Math.exp(-rate);
    let total = 0;
    for (let day = COHORT_DAYS; day >= 0; day--) total = total * discount + this.generations[day];
    return Math.sqrt(discount) / total;
  }

  /** What tracking's priors on log R are scaled by, where a pathogen has set the model's rates. */
  get priorScale(): number {
    return this.history.latentDays ? this.generationRatio : 1;
  }

  /** The prior of a flow's events per infection. */
  usualRatio(series: SeriesName): number {
    return series === 'admissions' ? this.history.admittedShare : USUAL_REPORTING_RATIO;
  }

  /** How many of a flow's events there usually are for each reported case. */
  perCase(series: SeriesName): number {
    return this.usualRatio(series) / USUAL_REPORTING_RATIO;
  }

  susceptibleShareIn(state: Float64Array): number {
    const classes = this.model.ageClasses;
    let susceptible = 0;
    for (let age = 0; age < classes.length; age++)
      susceptible += state[classes[age].susceptible] + state[classes[age].isolated];
    return susceptible / this.population;
  }

  private wane(state: Float64Array): void {
    const classes = this.model.ageClasses;
    for (let age = 0; age < classes.length; age++)
      move(state, classes[age].immune, classes[age].susceptible, 1 / this.history.immunityDays);
  }

  stateAt({ susceptibleShare, exposed }: Origin): Float64Array {
    const state = doubles(this.model.size);
    this.model.ageClasses.forEach((at, i) => {
      state[at.susceptible] = this.people[i] * susceptibleShare;
      state[at.immune] = this.people[i] * (1 - susceptibleShare);
      state[at.exposed] = (exposed * this.people[i]) / this.population;
    });
    return state;
  }

  /** R_ef is recorded from `rFrom` on; it costs as much as the rest in some models. */
  run(origin: Origin, lastDay: Day, steer: Steering, rFrom?: Day): Trajectory {
    const state = this.stateAt(origin);
    this.wane(state);
    return this.resume(state, origin.day, lastDay, steer, rFrom);
  }

  /** The same from the state of `firstDay`, which it turns into that of `lastDay`. */
  resume(from: Float64Array, firstDay: Day, lastDay: Day, steer: Steering, rFrom: Day = Infinity): Trajectory {
    const { model } = this;
    const length = lastDay - firstDay + 1;
    const trajectory = {
      cases: doubles(length),
      severe: doubles(length),
      rEffective: doubles(length),
      susceptibleShare: doubles(length),
    };
    const { cases, severe, rEffective, susceptibleShare } = trajectory;
    let counted = model.cases(from);
    model.extraTesting = 0;
    runModel(
      model,
      length - 1,
      (i, state) => {
        if (i) this.wane(state);
        susceptibleShare[i] = this.susceptibleShareIn(state);
        steer(firstDay + i, state, susceptibleShare[i]);
        const total = model.cases(state);
        cases[i] = total - counted;
        counted = total;
        severe[i] = model.severe(state);
        if (firstDay + i >= rFrom) rEffective[i] = model.rEffective(state);
      },
      from,
    );
    return trajectory;
  }
}

/** The cases reported before `day`, per head, each discounted by the waning since. */
export function reportedImmunity(cases: Series, day: Day, { population, history }: TrackedModel): number {
  const kept = 1 - 1 / history.immunityDays;
  let immune = 0;
  for (let i = 0; i < day - cases.firstDay; i++) immune = immune * kept + (cases.daily[i] || 0);
  return immune / population;
}
