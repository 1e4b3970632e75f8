import type { Step } from '../dynamics/model.js';

/** Five-year classes, from 0-4 to 90 and over. */
export const CLASSES = 19;

export const SETTINGS = ['home', 'work', 'school', 'other'] as const;
export type Setting = (typeof SETTINGS)[number];

export const INTERVENTIONS = [
  'selfIsolation',
  'distancing',
  'masks',
  'homeWorking',
  'schoolClosure',
  'cocooning',
  'travelBan',
] as const;
export type Intervention = (typeof INTERVENTIONS)[number];

/** Each intervention's coverage times its efficacy; 0 when it is off. */
export type Strengths = Record<Intervention, number>;

/** Table II of Franco et al., as their code uses it. Lists go by age class, and rates are per day. */
export interface PercolationParameters {
  population: readonly number[];
  /** Row: the person's class. Column: the contact's. */
  contacts: Record<Setting, readonly (readonly number[])[]>;
  /** P_clin */
  symptomatic: readonly number[];
  /** IHR */
  hospitalised: readonly number[];
  /** P_icu */
  needsIcu: readonly number[];
  /** IHFR_h and IHFR_icu, each relative to its highest class. */
  wardFatality: readonly number[];
  icuFatality: readonly number[];
  /** μ_d */
  naturalMortality: readonly number[];
  /** μ_b, in people a day. */
  births: number;
  /** p */
  infectionChance: number;
  /** T_perc and h_steep; null in the standard model, which has no percolation. */
  percolation: { threshold: number; steepness: number } | null;
  /** γ */
  incubation: number;
  /** ν_i */
  mildRecovery: number;
  /** ω */
  waning: number;
  /** ρ */
  presymptomaticInfectiousness: number;
  /** ρ_s */
  hospitalInfectiousness: number;
  /** r_h */
  reportedShare: number;
  wardBeds: number;
  icuBeds: number;
  /** q: the occupancy from which patients begin to be turned away. */
  strain: number;
  /** Infectious visitors a day, before any travel ban. */
  imports: number;
  /** The first class that is cocooned. */
  cocoonedFrom: number;
  schedule: Step<Strengths>[];
}

export function noInterventions(): Strengths {
  return Object.fromEntries(INTERVENTIONS.map((name) => [name, 0])) as Strengths;
}
