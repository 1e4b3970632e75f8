import type { ByAge } from '../../settings/fields.js';
import { move, type Step, valueOn } from '../dynamics/model.js';
import type { TwoAgeParameters } from './shared-equations.js';
import { TwoAgeModel } from './shared-equations.js';

/** Table 2 of Yang, Lombardi, Castro and Yang (2020), on São Paulo and Spain. */
export interface YoungElderParameters extends TwoAgeParameters {
  /** γ3 */
  mildRecovery: ByAge;
  /** χ */
  staysAsymptomatic: ByAge;
  /** z */
  mildCirculating: ByAge;
  /** η2 */
  mildTesting: ByAge;
  /** ϖ */
  education: ByAge;
  /** ξ */
  abandonment: ByAge;
  /** ω. With any step, isolation is a lockdown: every class splits, and the locked-down pool mixes within itself. */
  contactReduction: Step[];
}

const S = 0;
const Q = 1;
const E = 2;
const A = 3;
const D1 = 4;
const Q1 = 5;
const Q2 = 6;
const Q3 = 7;
const D2 = 8;
const I = 9;
const OMEGA = 10;
const PI = 11;
const PHI = 12;
const BLOCK = 13;
const PANEL = 2 * BLOCK;
const NAMES = ['susceptible', 'isolated', 'exposed', 'asymptomatic', 'prediseased', 'tested', 'mild', 'mild_isolated'];

/** One age's value of every parameter that goes by age. */
type RatesOf<P> = { [K in keyof P as P[K] extends ByAge ? K : never]: number };
type Rates = Omit<RatesOf<YoungElderParameters>, 'population'> & { susceptibility: number };

function ratesOf(p: YoungElderParameters, age: 0 | 1): Rates {
  return {
    susceptibility: age ? p.elderSusceptibility : 1,
    incubation: p.incubation[age],
    asymptomaticShare: p.asymptomaticShare[age],
    mildShare: p.mildShare[age],
    staysAsymptomatic: p.staysAsymptomatic[age],
    mildCirculating: p.mildCirculating[age],
    asymptomaticRecovery: p.asymptomaticRecovery[age],
    onset: p.onset[age],
    severeRecovery: p.severeRecovery[age],
    mildRecovery: p.mildRecovery[age],
    mortality: p.mortality[age],
    asymptomaticTesting: p.asymptomaticTesting[age],
    prediseasedTesting: p.prediseasedTesting[age],
    mildTesting: p.mildTesting[age],
    education: p.education[age],
    abandonment: p.abandonment[age],
    treatment: p.treatment[age],
  };
}

function fastestRate(r: Rates): number {
  return Math.max(
    r.incubation,
    r.asymptomaticRecovery + r.asymptomaticTesting,
    r.onset + r.prediseasedTesting + r.severeRecovery,
    r.mildRecovery + r.mildTesting + r.education + r.abandonment,
    r.severeRecovery + r.treatment + r.mortality,
  );
}

function living(x: Float64Array, at: number): number {
  const ill = x[at + E] + x[at + A] + x[at + D1] + x[at + Q1] + (x[at + Q2] + x[at + Q3] + x[at + D2]);
  return x[at + S] + x[at + Q] + x[at + I] + ill;
}

/** The main model: equations 3 to 16, with R_ef from equations 24 and 29 and the initial state 35. */
export class YoungElderModel extends TwoAgeModel {
  private readonly young: Rates;
  private readonly elder: Rates;
  private protection = 1;
  private lockedContact = 0;

  constructor(private readonly p: YoungElderParameters) {
    const young = ratesOf(p, 0);
    const elder = ratesOf(p, 1);
    const highestForce =
      p.transmission * Math.max(1, p.elderSusceptibility) * Math.max(1, ...p.protection.map((s) => s.value));
    const size = p.contactReduction.length ? 2 * PANEL : PANEL;
    super(p, size, BLOCK, NAMES, Math.max(highestForce, fastestRate(young), fastestRate(elder)));
    this.young = young;
    this.elder = elder;
  }

  initialState(): Float64Array {
    return this.seeded([
      [E, [30, 20]],
      [A, [24, 16]],
      [D1, [6, 4]],
      [Q2, [6, 3]],
      [D2, [0, 1]],
    ]);
  }

  startDay(day: number, state: Float64Array): void {
    this.pulse(day, state);
    this.protection = valueOn(this.p.protection, day, 1);
    this.lockedContact = 1 / valueOn(this.p.contactReduction, day, Infinity);
  }

  override shift(state: Float64Array, shares: ByAge, isolate: boolean): void {
    if (this.size === PANEL) {
      super.shift(state, shares, isolate);
      return;
    }
    for (const age of [0, 1]) {
      for (let i = age * BLOCK; i <= age * BLOCK + I; i++) {
        move(state, isolate ? i : PANEL + i, isolate ? PANEL + i : i, shares[age]);
      }
    }
  }

  derivative(x: Float64Array, dx: Float64Array): void {
    const { young, elder } = this;
    const { naturalMortality: mu, ageing, transmission } = this.p;
    const extra = this.extraTesting;
    const beta = transmission * this.transmissionScale;
    const locked = this.size > PANEL ? living(x, PANEL) + living(x, PANEL + BLOCK) : 0;
    const everyone = living(x, 0) + living(x, BLOCK) + locked;

    for (let pool = 0; pool < this.size; pool += PANEL) {
      const contact = pool ? this.lockedContact / Math.max(locked, 1) : this.protection / everyone;
      const force = beta * contact * this.infectious(x, pool);

      for (let at = pool; at < pool + PANEL; at += BLOCK) {
        const r = at === pool ? young : elder;
        const susceptible = x[at + S];
        const exposed = x[at + E];
        const asymptomatic = x[at + A];
        const prediseased = x[at + D1];
        const tested = x[at + Q1];
        const mild = x[at + Q2];
        const mildIsolated = x[at + Q3];
        const severe = x[at + D2];

        const infected = force * r.susceptibility * susceptible;
        const incubated = r.incubation * exposed;
        const silent = r.asymptomaticShare * incubated;
        const leavingAsymptomatic = r.asymptomaticRecovery * asymptomatic;
        const lateMild = (1 - r.staysAsymptomatic) * leavingAsymptomatic;
        const foundAsymptomatic = (r.asymptomaticTesting + extra) * asymptomatic;
        const foundPrediseased = (r.prediseasedTesting + extra) * prediseased;
        const falling = r.onset * prediseased;
        const fallingTested = r.onset * tested;
        const admitted = (1 - r.mildShare) * (falling + fallingTested);
        const testedRecovered = r.severeRecovery * tested;
        const mildRecovered = (r.mildRecovery + r.mildTesting + extra) * mild;
        const educated = r.education * mild - r.abandonment * mildIsolated;
        const isolatedRecovered = r.mildRecovery * mildIsolated;
        const discharged = (r.severeRecovery + r.treatment) * severe;
        const died = r.mortality * severe;
        const cleared = leavingAsymptomatic - lateMild + foundAsymptomatic + r.mildShare * fallingTested;

        dx[at + S] = -infected - mu * susceptible;
        dx[at + Q] = -mu * x[at + Q];
        dx[at + E] = infected - incubated - mu * exposed;
        dx[at + A] = silent - leavingAsymptomatic - foundAsymptomatic - mu * asymptomatic;
        dx[at + D1] = incubated - silent - falling - foundPrediseased - mu * prediseased;
        dx[at + Q1] = foundPrediseased - fallingTested - testedRecovered - mu * tested;
        dx[at + Q2] = lateMild + r.mildShare * falling - mildRecovered - educated - mu * mild;
        dx[at + Q3] = educated - isolatedRecovered - mu * mildIsolated;
        dx[at + D2] = admitted - discharged - died - mu * severe;
        dx[at + I] = cleared + testedRecovered + mildRecovered + isolatedRecovered + discharged - mu * x[at + I];
        dx[at + OMEGA] = admitted;
        dx[at + PI] = died;
        dx[at + PHI] = infected;
      }
    }
    dx[S] += mu * everyone - ageing * x[S];
    dx[BLOCK + S] += ageing * x[S];
  }

  /** Equation 29. Under lockdown each pool has its own; they are weighted by their infectious people. */
  rEffective(x: Float64Array): number {
    const young = this.offspring(this.young);
    const elder = this.offspring(this.elder);
    const locked = this.size > PANEL ? living(x, PANEL) + living(x, PANEL + BLOCK) : 0;
    const circulating =
      (this.protection * (young * x[S] + elder * x[BLOCK + S])) / (living(x, 0) + living(x, BLOCK) + locked);
    if (locked === 0) return circulating;
    const inside = (this.lockedContact * (young * x[PANEL + S] + elder * x[PANEL + BLOCK + S])) / locked;
    const weight = this.infectious(x, PANEL) / (this.infectious(x, 0) + this.infectious(x, PANEL) || 1);
    return circulating + weight * (inside - circulating);
  }

  private infectious(x: Float64Array, at: number): number {
    const young = x[at + A] + x[at + D1] + this.young.mildCirculating * x[at + Q2];
    return young + x[at + BLOCK + A] + x[at + BLOCK + D1] + this.elder.mildCirculating * x[at + BLOCK + Q2];
  }

  /** R1 + R2 of equation 24. */
  private offspring(r: Rates): number {
    const mu = this.p.naturalMortality;
    const background = mu + this.extraTesting;
    const asymptomaticDays = r.asymptomaticShare / (r.asymptomaticRecovery + r.asymptomaticTesting + background);
    const prediseasedDays = (1 - r.asymptomaticShare) / (r.onset + r.prediseasedTesting + background);
    const turnMild =
      (1 - r.staysAsymptomatic) * r.asymptomaticRecovery * asymptomaticDays + r.mildShare * r.onset * prediseasedDays;
    const mildDays = turnMild / (r.mildRecovery + r.mildTesting + r.education + background);
    const beta = this.p.transmission * this.transmissionScale * r.susceptibility;
    const survives = r.incubation / (r.incubation + mu);
    return beta * survives * (asymptomaticDays + prediseasedDays + r.mildCirculating * mildDays);
  }
}
