import { type Day, toDay } from '../../../base/dates.js';
import { sum } from '../../../base/numbers.js';
import type { Step } from '../dynamics/model.js';
import type { Values } from '../fit/stage.js';
import { noInterventions, type PercolationParameters, type Strengths } from './parameters.js';
import type { PercolationRegion } from './settings.js';

/** The paper's three versions: with percolation, without, and without but with 30% more adherence. */
export const VARIANTS = ['percolation', 'standard', 'adherence'] as const;
export type Variant = (typeof VARIANTS)[number];

/** Table III. The travel ban's is Table IV's. */
const EFFICACY: Strengths = {
  selfIsolation: 0.8,
  distancing: 0.95,
  masks: 0.85,
  homeWorking: 0.95,
  schoolClosure: 1,
  cocooning: 0.95,
  travelBan: 0.7,
};
const MORE_ADHERENCE = 1.3;
const DAYS_A_YEAR = 365.25;

function scheduleOf({ interventions }: PercolationRegion, start: Day, adherence: number): Step<Strengths>[] {
  const spans = interventions.map((one) => ({
    ...one,
    from: toDay(one.from),
    after: one.to ? toDay(one.to) + 1 : Infinity,
  }));
  const changes = [...new Set(spans.flatMap(({ from, after }) => [from, after]))]
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  return changes.map((day) => {
    const value = noInterventions();
    for (const { kind, coverage, efficacy, from, after } of spans) {
      if (from <= day && day < after) value[kind] = Math.min(coverage * adherence, 1) * (efficacy ?? EFFICACY[kind]);
    }
    return { day: day - start, value };
  });
}

export function percolationParameters(
  region: PercolationRegion,
  variant: Variant,
  values: Values,
  start: Day,
): PercolationParameters {
  const { tables, parameters: p, beds } = region;
  const reference = tables.referencePopulation ?? tables.population;
  const daily = (yearly: number[] | undefined): number[] =>
    reference.map((people, age) => (yearly?.[age] ?? 0) / people / DAYS_A_YEAR);
  const relative = (fatality: number[]): number[] => fatality.map((value) => value / (Math.max(...fatality) || 1));
  return {
    population: tables.population,
    contacts: tables,
    symptomatic: tables.symptomatic,
    hospitalised: tables.hospitalisedPercent.map((percent) => (p.admissionScale * percent) / 100),
    needsIcu: tables.icuPercent.map((percent) => percent / 100),
    wardFatality: relative(tables.wardFatality),
    icuFatality: relative(tables.icuFatality),
    naturalMortality: daily(tables.deaths),
    births: sum(daily(tables.births).map((fertility, age) => fertility * tables.population[age])),
    infectionChance: values.infectionChance ?? p.infectionChance,
    percolation:
      variant === 'percolation'
        ? { threshold: values.threshold ?? p.threshold, steepness: values.steepness ?? p.steepness }
        : null,
    incubation: p.incubation,
    mildRecovery: p.mildRecovery,
    waning: p.waning,
    presymptomaticInfectiousness: p.presymptomaticInfectiousness,
    hospitalInfectiousness: p.hospitalInfectiousness,
    reportedShare: p.reportedShare,
    wardBeds: beds.wardCapacity ?? Infinity,
    icuBeds: beds.icuCapacity ?? Infinity,
    strain: p.strain,
    imports: p.imports,
    cocoonedFrom: p.cocoonedAge / 5,
    schedule: scheduleOf(region, start, variant === 'adherence' ? MORE_ADHERENCE : 1),
  };
}
