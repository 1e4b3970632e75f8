import type { ByAge } from '../../settings/fields.js';
import { type AgeClass, type Model, shiftSusceptibles } from '../dynamics/model.js';

/** Equation 1 of the SINDROME paper. Rates are per day, and β is per share of the population. */
export interface SindromeParameters {
  /** N */
  population: number;
  /** β */
  transmission: number;
  /** θ */
  asymptomaticInfectiousness: number;
  /** p */
  isolationRate: number;
  /** λ */
  releaseRate: number;
  /** δ: infection through the environment, from isolation. */
  leakage: number;
  /** σ */
  incubation: number;
  /** ρ */
  symptomaticShare: number;
  /** ε_A */
  asymptomaticDiagnosis: number;
  /** ε_I */
  symptomaticDiagnosis: number;
  /** γ_A */
  asymptomaticRecovery: number;
  /** γ_I */
  symptomaticRecovery: number;
  /** γ_D */
  diagnosedRecovery: number;
  /** d_D */
  diagnosedMortality: number;
  /** c_D, which is d_I over d_D */
  undiagnosedMortalityRatio: number;
  /** E on day 0. */
  exposed: number;
  /** D on day 0. */
  diagnosed: number;
}

const [S, Q, E, A, I, D, R, M, DIAGNOSES, DIAGNOSED_DEATHS, INFECTIONS] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const NAMES = ['susceptible', 'isolated', 'exposed', 'asymptomatic', 'symptomatic', 'diagnosed', 'recovered', 'dead'];

function exits(p: SindromeParameters, extraTesting = 0): { asymptomatic: number; symptomatic: number } {
  return {
    asymptomatic: p.asymptomaticRecovery + p.asymptomaticDiagnosis + extraTesting,
    symptomatic:
      p.symptomaticRecovery +
      p.symptomaticDiagnosis +
      p.undiagnosedMortalityRatio * p.diagnosedMortality +
      extraTesting,
  };
}

/** Section 3.4: the susceptible share multiplies both terms. */
export function sindromeR0(p: SindromeParameters, susceptibleShare = 1, extraTesting = 0): number {
  const { asymptomatic, symptomatic } = exits(p, extraTesting);
  return (
    susceptibleShare *
    p.transmission *
    ((p.asymptomaticInfectiousness * (1 - p.symptomaticShare)) / asymptomatic + p.symptomaticShare / symptomatic)
  );
}

/** Table 1: the relative change in R0 for a relative change in each parameter. */
export function sensitivityIndices(p: SindromeParameters): Partial<Record<keyof SindromeParameters, number>> {
  const { asymptomatic, symptomatic } = exits(p);
  const silent =
    (p.transmission * p.asymptomaticInfectiousness * (1 - p.symptomaticShare)) / asymptomatic / sindromeR0(p);
  const overt = 1 - silent;
  return {
    transmission: 1,
    asymptomaticInfectiousness: silent,
    symptomaticShare: overt - (silent * p.symptomaticShare) / (1 - p.symptomaticShare),
    asymptomaticRecovery: (-silent * p.asymptomaticRecovery) / asymptomatic,
    asymptomaticDiagnosis: (-silent * p.asymptomaticDiagnosis) / asymptomatic,
    symptomaticRecovery: (-overt * p.symptomaticRecovery) / symptomatic,
    symptomaticDiagnosis: (-overt * p.symptomaticDiagnosis) / symptomatic,
    undiagnosedMortalityRatio: (-overt * p.undiagnosedMortalityRatio * p.diagnosedMortality) / symptomatic,
  };
}

/** Copies made by spreading differ in their hidden class, which makes V8 read them many times slower. */
function ofOneShape(p: SindromeParameters): SindromeParameters {
  return {
    population: p.population,
    transmission: p.transmission,
    asymptomaticInfectiousness: p.asymptomaticInfectiousness,
    isolationRate: p.isolationRate,
    releaseRate: p.releaseRate,
    leakage: p.leakage,
    incubation: p.incubation,
    symptomaticShare: p.symptomaticShare,
    asymptomaticDiagnosis: p.asymptomaticDiagnosis,
    symptomaticDiagnosis: p.symptomaticDiagnosis,
    asymptomaticRecovery: p.asymptomaticRecovery,
    symptomaticRecovery: p.symptomaticRecovery,
    diagnosedRecovery: p.diagnosedRecovery,
    diagnosedMortality: p.diagnosedMortality,
    undiagnosedMortalityRatio: p.undiagnosedMortalityRatio,
    exposed: p.exposed,
    diagnosed: p.diagnosed,
  };
}

/** Its cases are diagnoses, its deaths those of the diagnosed, and its severe cases the class D. */
export class SindromeModel implements Model {
  readonly size = INFECTIONS + 1;
  readonly stepsPerDay: number;
  readonly ageClasses: readonly AgeClass[] = [{ elder: false, susceptible: S, isolated: Q, exposed: E, immune: R }];
  transmissionScale = 1;
  extraTesting = 0;
  /** The shares of A and I who get diagnosed. Extra tests keep them, or a plan would seem to add cases and deaths. */
  private readonly foundAnyway: readonly [number, number];

  private readonly p: SindromeParameters;

  constructor(p: SindromeParameters) {
    this.p = ofOneShape(p);
    const { asymptomatic, symptomatic } = exits(p);
    this.foundAnyway = [p.asymptomaticDiagnosis / asymptomatic, p.symptomaticDiagnosis / symptomatic];
    // Two steps serve the whole range that the fit explores, so the step never changes under its derivatives.
    const fastest = Math.max(
      p.transmission / 2 + p.isolationRate,
      p.releaseRate + p.leakage,
      p.incubation,
      asymptomatic,
      symptomatic,
      p.diagnosedRecovery + p.diagnosedMortality,
    );
    this.stepsPerDay = Math.max(2, Math.ceil(fastest));
  }

  initialState(): Float64Array {
    const { population, exposed, diagnosed } = this.p;
    const state = new Float64Array(this.size);
    state[E] = Math.min(exposed, population / 2);
    state[D] = Math.min(diagnosed, population / 4);
    state[S] = population - state[E] - state[D];
    state[DIAGNOSES] = state[D];
    return state;
  }

  startDay(): void {
    // Nothing in this model depends on the day.
  }

  shift(state: Float64Array, shares: ByAge, isolate: boolean): void {
    shiftSusceptibles(this.ageClasses, state, shares, isolate);
  }

  derivative(x: Float64Array, dx: Float64Array): void {
    const { p } = this;
    const infected =
      (p.transmission * this.transmissionScale * x[S] * (x[I] + p.asymptomaticInfectiousness * x[A])) / p.population;
    const isolated = p.isolationRate * x[S] - p.releaseRate * x[Q];
    const leaked = p.leakage * x[Q];
    const incubated = p.incubation * x[E];
    const testedAsymptomatic = this.extraTesting * x[A];
    const testedSymptomatic = this.extraTesting * x[I];
    const foundAsymptomatic = p.asymptomaticDiagnosis * x[A] + this.foundAnyway[0] * testedAsymptomatic;
    const foundSymptomatic = p.symptomaticDiagnosis * x[I] + this.foundAnyway[1] * testedSymptomatic;
    const missedAsymptomatic = p.asymptomaticRecovery * x[A] + (1 - this.foundAnyway[0]) * testedAsymptomatic;
    const missedSymptomatic = p.symptomaticRecovery * x[I] + (1 - this.foundAnyway[1]) * testedSymptomatic;
    const diedUndiagnosed = p.undiagnosedMortalityRatio * p.diagnosedMortality * x[I];
    const diedDiagnosed = p.diagnosedMortality * x[D];

    dx[S] = -infected - isolated;
    dx[Q] = isolated - leaked;
    dx[E] = infected + leaked - incubated;
    dx[A] = (1 - p.symptomaticShare) * incubated - foundAsymptomatic - missedAsymptomatic;
    dx[I] = p.symptomaticShare * incubated - foundSymptomatic - diedUndiagnosed - missedSymptomatic;
    dx[D] = foundAsymptomatic + foundSymptomatic - diedDiagnosed - p.diagnosedRecovery * x[D];
    dx[R] = missedAsymptomatic + missedSymptomatic + p.diagnosedRecovery * x[D];
    dx[M] = diedDiagnosed + diedUndiagnosed;
    dx[DIAGNOSES] = foundAsymptomatic + foundSymptomatic;
    dx[DIAGNOSED_DEATHS] = diedDiagnosed;
    dx[INFECTIONS] = infected + leaked;
  }

  cases(state: Float64Array): number {
    return state[DIAGNOSES];
  }

  deaths(state: Float64Array): number {
    return state[DIAGNOSED_DEATHS];
  }

  infections(state: Float64Array): number {
    return state[INFECTIONS];
  }

  severe(state: Float64Array): number {
    return state[D];
  }

  rEffective(state: Float64Array): number {
    return this.transmissionScale * sindromeR0(this.p, state[S] / this.p.population, this.extraTesting);
  }

  compartments(state: Float64Array): Record<string, number> {
    return Object.fromEntries(NAMES.map((name, i) => [name, state[i]]));
  }
}
