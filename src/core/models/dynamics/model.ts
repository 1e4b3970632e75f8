import type { Flow } from '../../series/names.js';
import type { ByAge } from '../../settings/fields.js';

/** A value that holds from a day until the next step. */
export interface Step<T = number> {
  day: number;
  value: T;
}

/** Where one age class keeps the compartments that every model has, as positions in the state. */
export interface AgeClass {
  elder: boolean;
  susceptible: number;
  isolated: number;
  exposed: number;
  immune: number;
}

/** The flows whose running totals every model keeps. */
export const MODELLED = ['cases', 'deaths'] as const satisfies readonly (Flow & keyof Model)[];

export type Modelled = (typeof MODELLED)[number];

/** The one model interface: fitting, tracking, scenarios and `simulate` know nothing else of a model. */
export interface Model {
  /** Length of the state. */
  readonly size: number;
  /** RK4 steps a day. */
  readonly stepsPerDay: number;
  readonly ageClasses: readonly AgeClass[];
  /** The same for the people under lockdown, in a model that keeps them apart. */
  readonly lockedDown?: readonly AgeClass[];
  /** Daily rate at which the immune become susceptible, in a model whose equations have one. */
  readonly waning?: number;
  /** Multiplies every transmission rate. Starts at 1. */
  transmissionScale: number;
  /** Daily rate at which extra testing finds and isolates infectious people. Starts at 0. */
  extraTesting: number;

  initialState(): Float64Array;
  /** Applies the pulses of `day` to the state, and takes up the rates that hold during that day. */
  startDay(day: number, state: Float64Array): void;
  /** Moves a share of each age into isolation, or of its isolated people back out. */
  shift(state: Float64Array, shares: ByAge, isolate: boolean): void;
  /** Writes the time derivative of `state` into `slope`, allocating nothing. */
  derivative(state: Float64Array, slope: Float64Array): void;

  /** Running total of the cases that the model counts. */
  cases(state: Float64Array): number;
  /** Running total of deaths. */
  deaths(state: Float64Array): number;
  /** Running total of infections. */
  infections(state: Float64Array): number;
  /** People who are severely ill now. */
  severe(state: Float64Array): number;
  rEffective(state: Float64Array): number;
  /** Every compartment, by name. */
  compartments(state: Float64Array): Record<string, number>;
}

/** The value of the last step at or before `day`. Steps are in order of day. */
export function valueOn<T>(steps: readonly Step<T>[], day: number, before: T): T {
  let value = before;
  for (let i = 0; i < steps.length && steps[i].day <= day; i++) value = steps[i].value;
  return value;
}

/** Moves a share of one compartment into another. */
export function move(state: Float64Array, from: number, to: number, share: number): void {
  const moved = share * state[from];
  state[from] -= moved;
  state[to] += moved;
}

/** Moves a share of each age from S to Q, or back. */
export function shiftSusceptibles(
  classes: readonly AgeClass[],
  state: Float64Array,
  shares: ByAge,
  isolate: boolean,
): void {
  for (const { elder, susceptible, isolated } of classes) {
    move(state, isolate ? susceptible : isolated, isolate ? isolated : susceptible, shares[Number(elder)]);
  }
}

/** Sums one compartment over a state made of equal blocks. */
export function total(state: Float64Array, compartment: number, blockSize: number): number {
  let people = 0;
  for (let i = compartment; i < state.length; i += blockSize) people += state[i];
  return people;
}

/** Names the compartments of a state whose blocks alternate between young and elder. */
export function nameByAge(state: Float64Array, names: readonly string[], blockSize: number): Record<string, number> {
  return Object.fromEntries(
    names.flatMap((name, i) => [
      [`${name}_young`, total(state, i, 2 * blockSize)],
      [`${name}_elder`, total(state, blockSize + i, 2 * blockSize)],
    ]),
  );
}
