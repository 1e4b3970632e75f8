import type { ByAge } from '../../settings/fields.js';
import { type AgeClass, type Model, nameByAge, type Step, shiftSusceptibles, total } from '../dynamics/model.js';

/** What the three São Paulo papers' models have in common. Rates are per day. */
export interface TwoAgeParameters {
  population: ByAge;
  /** β */
  transmission: number;
  /** ψ */
  elderSusceptibility: number;
  /** μ, which is also the birth rate φ */
  naturalMortality: number;
  /** ϕ */
  ageing: number;
  /** σ */
  incubation: ByAge;
  /** p */
  asymptomaticShare: ByAge;
  /** m */
  mildShare: ByAge;
  /** γ */
  asymptomaticRecovery: ByAge;
  /** γ1 */
  onset: ByAge;
  /** γ2 */
  severeRecovery: ByAge;
  /** α */
  mortality: ByAge;
  /** η */
  asymptomaticTesting: ByAge;
  /** η1 */
  prediseasedTesting: ByAge;
  /** θ */
  treatment: ByAge;
  /** Multiplies the paper's initial numbers of infected people. */
  seed: number;
  /** k, on its day */
  isolation: Step<ByAge> | null;
  /** l, on their days */
  releases: Step<ByAge>[];
  /** ε */
  protection: Step[];
}

/**
 * The bookkeeping of a state made of blocks, young then elder. A block starts with S, Q and E,
 * and ends with D2, I and the running totals Ω, Π and Φ.
 */
export abstract class TwoAgeModel implements Model {
  readonly stepsPerDay: number;
  readonly ageClasses: readonly AgeClass[];
  readonly lockedDown: readonly AgeClass[];
  transmissionScale = 1;
  extraTesting = 0;

  protected constructor(
    private readonly common: TwoAgeParameters,
    readonly size: number,
    private readonly block: number,
    private readonly names: readonly string[],
    fastestRate: number,
  ) {
    // RK4 stays non-negative while a step is short beside the fastest exit rate.
    this.stepsPerDay = Math.max(1, Math.ceil(fastestRate));
    const classAt = (at: number, age: number): AgeClass => ({
      elder: age > 0,
      susceptible: at,
      isolated: at + 1,
      exposed: at + 2,
      immune: at + block - 4,
    });
    this.ageClasses = [0, block].map(classAt);
    this.lockedDown = size > 2 * block ? [2 * block, 3 * block].map(classAt) : [];
  }

  abstract initialState(): Float64Array;
  abstract startDay(day: number, state: Float64Array): void;
  abstract derivative(state: Float64Array, slope: Float64Array): void;
  abstract rEffective(state: Float64Array): number;

  /** Everyone susceptible, but for the seeded infections. The seeded severe cases count as the first cases. */
  protected seeded(infected: readonly (readonly [compartment: number, people: ByAge])[]): Float64Array {
    const state = new Float64Array(this.size);
    for (const age of [0, 1]) {
      const at = age * this.block;
      state[at] = this.common.population[age];
      for (const [compartment, people] of infected) state[at + compartment] = this.common.seed * people[age];
      state[at + this.block - 3] = state[at + this.block - 5];
    }
    return state;
  }

  /** Applies the isolation and release pulses of `day`. */
  protected pulse(day: number, state: Float64Array): void {
    const { isolation, releases } = this.common;
    if (isolation?.day === day) this.shift(state, isolation.value, true);
    for (let i = 0; i < releases.length; i++) {
      if (releases[i].day === day) this.shift(state, releases[i].value, false);
    }
  }

  shift(state: Float64Array, shares: ByAge, isolate: boolean): void {
    shiftSusceptibles(this.ageClasses, state, shares, isolate);
  }

  severe(state: Float64Array): number {
    return total(state, this.block - 5, this.block);
  }

  cases(state: Float64Array): number {
    return total(state, this.block - 3, this.block);
  }

  deaths(state: Float64Array): number {
    return total(state, this.block - 2, this.block);
  }

  infections(state: Float64Array): number {
    return total(state, this.block - 1, this.block);
  }

  compartments(state: Float64Array): Record<string, number> {
    return nameByAge(state, [...this.names, 'severe', 'immune', 'cases', 'deaths', 'infections'], this.block);
  }
}
