import type { ByAge } from '../../settings/fields.js';
import { type AgeClass, type Model, shiftSusceptibles, valueOn } from '../dynamics/model.js';
import { type Mixing, mixingUnder, refusal, spectralRadius } from './mixing.js';
import { CLASSES, noInterventions, type PercolationParameters, type Strengths } from './parameters.js';

// Q is not in the paper. It stays empty unless a scenario isolates people.
const [S, Q, E, A, I, X, H, HC, ICU, ICUH, ICUC, R] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];
const BLOCK = 12;
const CASES = CLASSES * BLOCK;
const DEATHS = CASES + 1;
const INFECTIONS = CASES + 2;
const NAMES = [
  'susceptible',
  'isolated',
  'exposed',
  'asymptomatic',
  'symptomatic',
  'self_isolated',
  'ward',
  'ward_refused',
  'icu',
  'icu_in_ward',
  'icu_refused',
  'recovered',
];

const AGEING = 1 / (5 * 365.25);
const FIRST_ELDER_CLASS = 12;
const SEEDED_CLASS = 4;
/** For H, HC, ICU, ICUH and ICUC: the rate of leaving (ν), and the highest chance of dying (P_d). */
const LEAVING = [1 / 8.3, 1 / 11, 1 / 14.7, 1 / 11, 1 / 11];
const DYING = [0.459, 0.8, 0.69, 0.97, 0.99];

/** The age-structured model with household percolation of Franco et al. Its cases are reported admissions. */
export class PercolationModel implements Model {
  readonly size = INFECTIONS + 1;
  readonly stepsPerDay: number;
  readonly waning: number;
  readonly ageClasses: readonly AgeClass[] = Array.from({ length: CLASSES }, (_, age) => ({
    elder: age >= FIRST_ELDER_CLASS,
    susceptible: age * BLOCK + S,
    isolated: age * BLOCK + Q,
    exposed: age * BLOCK + E,
    immune: age * BLOCK + R,
  }));
  transmissionScale = 1;
  extraTesting = 0;
  private readonly unrestricted = noInterventions();
  private strengths: Strengths = this.unrestricted;
  private mixing: Mixing;
  private readonly free = new Float64Array(CLASSES);
  private readonly housebound = new Float64Array(CLASSES);
  private readonly sizes = new Float64Array(CLASSES);
  private readonly everyone: number;

  constructor(private readonly p: PercolationParameters) {
    this.stepsPerDay = Math.max(1, Math.ceil(Math.max(p.incubation, p.mildRecovery)));
    this.waning = p.waning;
    this.mixing = mixingUnder(p, this.strengths);
    this.everyone = p.population.reduce((a, b) => a + b);
  }

  initialState(): Float64Array {
    const state = new Float64Array(this.size);
    for (let age = 0; age < CLASSES; age++) state[age * BLOCK + S] = this.p.population[age];
    state[SEEDED_CLASS * BLOCK + S] -= 1;
    state[SEEDED_CLASS * BLOCK + E] = 1;
    return state;
  }

  startDay(day: number): void {
    const strengths = valueOn(this.p.schedule, day, this.unrestricted);
    if (strengths !== this.strengths) this.mixing = mixingUnder(this.p, strengths);
    this.strengths = strengths;
  }

  shift(state: Float64Array, shares: ByAge, isolate: boolean): void {
    shiftSusceptibles(this.ageClasses, state, shares, isolate);
  }

  derivative(x: Float64Array, dx: Float64Array): void {
    const { p, free, housebound, sizes, strengths } = this;
    const visitors = (p.imports * (1 - strengths.travelBan)) / this.everyone;
    let inWards = 0;
    let inIcu = 0;
    for (let age = 0, at = 0; age < CLASSES; age++, at += BLOCK) {
      let living = 0;
      for (let i = at; i < at + BLOCK; i++) {
        living += x[i];
        dx[i] = (age ? AGEING * x[i - BLOCK] : 0) - ((age < CLASSES - 1 ? AGEING : 0) + p.naturalMortality[age]) * x[i];
      }
      const admitted = x[at + H] + x[at + ICU] + x[at + ICUH];
      free[age] =
        (p.presymptomaticInfectiousness * x[at + E] + x[at + A] + x[at + I] + p.hospitalInfectiousness * admitted) /
          living +
        visitors;
      housebound[age] = x[at + X] + x[at + HC] + x[at + ICUC];
      sizes[age] = living;
      inWards += x[at + H] + x[at + ICUH];
      inIcu += x[at + ICU];
    }
    const wardFull = refusal(inWards / p.wardBeds, p.strain);
    const icuFull = refusal(inIcu / p.icuBeds, p.strain);
    const { free: meetsFree, housebound: meetsHousebound } = this.mixing;
    let cases = 0;
    let deaths = 0;
    let infections = 0;

    for (let age = 0, at = 0; age < CLASSES; age++, at += BLOCK) {
      let abroad = 0;
      let atHome = 0;
      for (let other = 0, k = age * CLASSES; other < CLASSES; other++, k++) {
        abroad += meetsFree[k] * free[other];
        atHome += meetsHousebound[k] * housebound[other];
      }
      // The authors' code divides the housebound term by the size of the exposed class, not of the infectious one.
      // Their results depend on it: the other way gives a fifth fewer deaths at the peak.
      const exposure = abroad + atHome / sizes[age];
      const infected = p.infectionChance * this.transmissionScale * exposure * x[at + S];
      const incubated = p.incubation * x[at + E];
      const severe = p.hospitalised[age] * incubated;
      const symptomatic = p.symptomatic[age] * (incubated - severe);
      const critical = p.needsIcu[age] * severe;
      const waned = p.waning * x[at + R];

      dx[at + S] += waned - infected;
      dx[at + E] += infected - incubated;
      dx[at + A] += incubated - severe - symptomatic - (p.mildRecovery + this.extraTesting) * x[at + A];
      dx[at + I] += (1 - strengths.selfIsolation) * symptomatic - (p.mildRecovery + this.extraTesting) * x[at + I];
      dx[at + X] +=
        strengths.selfIsolation * symptomatic +
        this.extraTesting * (x[at + A] + x[at + I]) -
        p.mildRecovery * x[at + X];
      dx[at + H] += (severe - critical) * (1 - wardFull);
      dx[at + HC] += (severe - critical) * wardFull;
      dx[at + ICU] += critical * (1 - icuFull);
      // Those who need an ICU bed come first for a ward bed.
      dx[at + ICUH] += critical * icuFull * (1 - wardFull * wardFull);
      dx[at + ICUC] += critical * icuFull * wardFull * wardFull;
      dx[at + R] += p.mildRecovery * (x[at + A] + x[at + I] + x[at + X]) - waned;
      deaths += p.naturalMortality[age] * (x[at + I] + x[at + X]);
      for (let kind = 0; kind < LEAVING.length; kind++) {
        const leaving = LEAVING[kind] * x[at + H + kind];
        const died = leaving * DYING[kind] * (H + kind < ICU ? p.wardFatality[age] : p.icuFatality[age]);
        dx[at + H + kind] -= leaving;
        dx[at + R] += leaving - died;
        deaths += died + p.naturalMortality[age] * x[at + H + kind];
      }
      cases += p.reportedShare * severe;
      infections += infected;
    }
    dx[S] += p.births;
    dx[CASES] = cases;
    dx[DEATHS] = deaths;
    dx[INFECTIONS] = infections;
  }

  /**
   * The spectral radius of the next-generation matrix, with beds for all. Ageing and natural death during one
   * infection are left out, which changes it by about a thousandth.
   */
  rEffective(x: Float64Array): number {
    const { p, strengths, mixing } = this;
    const matrix = new Float64Array(CLASSES ** 2);
    const sizes = this.sizes.map((_, age) => x.subarray(age * BLOCK, (age + 1) * BLOCK).reduce((a, b) => a + b));
    for (let from = 0; from < CLASSES; from++) {
      const severe = p.hospitalised[from];
      const atLarge = (1 - severe) * (1 - p.symptomatic[from] * strengths.selfIsolation);
      const daysAtLarge = atLarge / (p.mildRecovery + this.extraTesting);
      const daysAdmitted = severe * ((1 - p.needsIcu[from]) / LEAVING[0] + p.needsIcu[from] / LEAVING[2]);
      const freeDays =
        p.presymptomaticInfectiousness / p.incubation + daysAtLarge + p.hospitalInfectiousness * daysAdmitted;
      const homeDays = (1 - severe - atLarge + this.extraTesting * daysAtLarge) / p.mildRecovery;
      for (let to = 0, k = from; to < CLASSES; to++, k += CLASSES) {
        matrix[k] =
          x[to * BLOCK + S] *
          ((mixing.free[k] * freeDays) / sizes[from] + (mixing.housebound[k] * homeDays) / sizes[to]);
      }
    }
    return p.infectionChance * this.transmissionScale * spectralRadius(matrix);
  }

  cases(state: Float64Array): number {
    return state[CASES];
  }

  deaths(state: Float64Array): number {
    return state[DEATHS];
  }

  infections(state: Float64Array): number {
    return state[INFECTIONS];
  }

  severe(state: Float64Array): number {
    return this.people(state, H, ICUC);
  }

  compartments(state: Float64Array): Record<string, number> {
    return Object.fromEntries(NAMES.map((name, i) => [name, this.people(state, i, i)]));
  }

  private people(state: Float64Array, first: number, last: number): number {
    let people = 0;
    for (let at = 0; at < CASES; at += BLOCK) for (let i = first; i <= last; i++) people += state[at + i];
    return people;
  }
}
