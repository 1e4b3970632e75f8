import type { ByAge } from '../../settings/fields.js';
import { type Step, valueOn } from '../dynamics/model.js';
import type { TwoAgeParameters } from './shared-equations.js';
import { TwoAgeModel } from './shared-equations.js';

/** The model of the two earlier São Paulo papers, one with isolation at continuous rates and one with pulses. */
export interface IsolationReleaseParameters extends TwoAgeParameters {
  /** ξ */
  relapse: ByAge;
  /** χ */
  voluntaryIsolation: ByAge;
  /** η2 */
  isolationRates: Step<ByAge>[];
  /** η3 */
  releaseRates: Step<ByAge>[];
}

const S = 0;
const Q = 1;
const E = 2;
const A = 3;
const Q1 = 4;
const D1 = 5;
const Q2 = 6;
const D2 = 7;
const I = 8;
const OMEGA = 9;
const PI = 10;
const PHI = 11;
const BLOCK = 12;
const NAMES = ['susceptible', 'isolated', 'exposed', 'asymptomatic', 'tested', 'prediseased', 'mild'];
const NONE: ByAge = [0, 0];

function living(x: Float64Array): number {
  let people = 0;
  for (let i = S; i <= I; i++) people += x[i] + x[BLOCK + i];
  return people;
}

/** Equations 1 to 4 of the rates paper. Mild cases do not transmit, but may relapse. */
export class IsolationReleaseModel extends TwoAgeModel {
  private protection = 1;
  private isolating = NONE;
  private releasing = NONE;

  constructor(private readonly p: IsolationReleaseParameters) {
    const steps = [...p.isolationRates, ...p.releaseRates].flatMap(({ value }) => value);
    const exits = [0, 1].flatMap((age) => [
      p.incubation[age],
      p.asymptomaticRecovery[age] + p.asymptomaticTesting[age] + p.voluntaryIsolation[age] + p.relapse[age],
      p.onset[age] + p.prediseasedTesting[age],
      p.severeRecovery[age] + p.treatment[age] + p.mortality[age],
    ]);
    const highestForce =
      p.transmission * Math.max(1, p.elderSusceptibility) * Math.max(1, ...p.protection.map((s) => s.value));
    super(p, 2 * BLOCK, BLOCK, NAMES, Math.max(highestForce + 2 * Math.max(0, ...steps), ...exits));
  }

  initialState(): Float64Array {
    return this.seeded([
      [E, [25, 25]],
      [A, [20, 20]],
      [D1, [5, 5]],
      [Q2, [4, 4]],
      [D2, [1, 1]],
    ]);
  }

  startDay(day: number, state: Float64Array): void {
    this.pulse(day, state);
    this.protection = valueOn(this.p.protection, day, 1);
    this.isolating = valueOn(this.p.isolationRates, day, NONE);
    this.releasing = valueOn(this.p.releaseRates, day, NONE);
  }

  derivative(x: Float64Array, dx: Float64Array): void {
    const { p } = this;
    const mu = p.naturalMortality;
    const everyone = living(x);
    const force =
      (p.transmission * this.transmissionScale * this.protection * (x[A] + x[D1] + x[BLOCK + A] + x[BLOCK + D1])) /
      everyone;

    for (let age = 0; age < 2; age++) {
      const at = age * BLOCK;
      const gamma = p.asymptomaticRecovery[age];
      const infected = force * (age ? p.elderSusceptibility : 1) * x[at + S];
      const isolated = this.isolating[age] * x[at + S] - this.releasing[age] * x[at + Q];
      const incubated = p.incubation[age] * x[at + E];
      const silent = p.asymptomaticShare[age] * incubated;
      const found = (p.asymptomaticTesting[age] + p.voluntaryIsolation[age] + this.extraTesting) * x[at + A];
      const falling = p.onset[age] * x[at + D1];
      const foundPrediseased = (p.prediseasedTesting[age] + this.extraTesting) * x[at + D1];
      const relapsed = p.relapse[age] * x[at + Q2];
      const admitted = (1 - p.mildShare[age]) * falling + relapsed;
      const discharged = (p.severeRecovery[age] + p.treatment[age]) * x[at + D2];
      const died = p.mortality[age] * x[at + D2];

      dx[at + S] = -infected - isolated - mu * x[at + S];
      dx[at + Q] = isolated - mu * x[at + Q];
      dx[at + E] = infected - incubated - mu * x[at + E];
      dx[at + A] = silent - found - (gamma + mu) * x[at + A];
      dx[at + Q1] = found - (gamma + mu) * x[at + Q1];
      dx[at + D1] = incubated - silent - falling - foundPrediseased - mu * x[at + D1];
      dx[at + Q2] = p.mildShare[age] * falling + foundPrediseased - relapsed - (gamma + mu) * x[at + Q2];
      dx[at + D2] = admitted - discharged - died - mu * x[at + D2];
      dx[at + I] = gamma * (x[at + A] + x[at + Q1] + x[at + Q2]) + discharged - mu * x[at + I];
      dx[at + OMEGA] = admitted;
      dx[at + PI] = died;
      dx[at + PHI] = infected;
    }
    dx[S] += mu * everyone - p.ageing * x[S];
    dx[BLOCK + S] += p.ageing * x[S];
  }

  rEffective(x: Float64Array): number {
    return (this.protection * (this.offspring(0) * x[S] + this.offspring(1) * x[BLOCK + S])) / living(x);
  }

  /** R_r (equations A.4 and A.8): the reproduction number once isolation and release at these rates have settled. */
  reducedReproduction(isolating: ByAge, releasing: ByAge): number {
    const { naturalMortality: phi, ageing } = this.p;
    const young =
      (phi * (releasing[0] + phi)) / (phi * (isolating[0] + releasing[0] + phi) + ageing * (releasing[0] + phi));
    const elder = (young * ageing * (releasing[1] + phi)) / (phi * (isolating[1] + releasing[1] + phi));
    return this.offspring(0) * young + this.offspring(1) * elder;
  }

  /** Equation A.9, with ψ. */
  private offspring(age: 0 | 1): number {
    const { p } = this;
    const background = p.naturalMortality + this.extraTesting;
    const asymptomaticDays =
      p.asymptomaticShare[age] /
      (p.asymptomaticRecovery[age] + p.asymptomaticTesting[age] + p.voluntaryIsolation[age] + background);
    const prediseasedDays = (1 - p.asymptomaticShare[age]) / (p.onset[age] + p.prediseasedTesting[age] + background);
    const survives = p.incubation[age] / (p.incubation[age] + p.naturalMortality);
    return (
      p.transmission *
      this.transmissionScale *
      (age ? p.elderSusceptibility : 1) *
      survives *
      (asymptomaticDays + prediseasedDays)
    );
  }
}

export interface IsolationThresholds {
  /** Equation 11: the susceptible people that an epidemic needs. */
  susceptibles: number;
  /** The share that one pulse must isolate to get below them. */
  share: number;
  /** Equation 12: the isolation rate above which the epidemic fades, against a given release rate. */
  rate: number;
}

export function isolationThresholds(
  r0: number,
  population: number,
  releaseRate: number,
  birthRate: number,
): IsolationThresholds {
  return {
    susceptibles: population / r0,
    share: Math.max(1 - 1 / r0, 0),
    rate: Math.max((releaseRate + birthRate) * (r0 - 1), 0),
  };
}
