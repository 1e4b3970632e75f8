import { toDate } from '../base/dates.js';
import type { QuantileForecast } from '../core/distributions/quantile-forecast.js';
import type { StageReport, StageResult } from '../core/fit/stage.js';
import { reportOf } from '../core/fit/stage.js';
import type { Forecast } from '../core/outputs/forecast.js';
import type { Phases } from '../core/phases/phases.js';
import type { Regimes } from '../core/regimes/regimes.js';
import type { Scenarios } from '../core/scenarios/scenarios.js';
import type { AllSteps } from '../core/steps/refit.js';
import type { Tracking } from '../core/tracking/tracking.js';
import { encoded } from './stored-keys.js';

import { json } from './values.js';

/** Where each step's reports come among a run's parameters. The model's own stages come first, from 0. */
export const POSITIONS = {
  regimes: 100,
  tracking: 101,
  forecast: 102,
  scenarios: 103,
  curve: 104,
  nowcast: 105,
} as const;

/** One step's result: reports for people, and state for the later steps. */
export interface StepRow {
  name: string;
  position: number;
  reports: readonly StageReport[];
  state: object;
}

function row(name: keyof typeof POSITIONS, reports: readonly StageReport[], state: object): StepRow {
  return { name, position: POSITIONS[name], reports, state };
}

export function stageRow(result: StageResult, position: number): StepRow {
  const { stage, influences, caseVariances, handed } = result;
  return { name: stage, position, reports: [reportOf(result)], state: { influences, caseVariances, handed } };
}

export function trackingRow({ report, ...state }: Tracking): StepRow {
  return row('tracking', [report], encoded(state));
}

/** The phases are kept with the flags that divide them, whose sizes they replace. The curve is a step of its own. */
export function regimeRows(regimes: Regimes, phases?: Phases): StepRow[] {
  if (!phases) return [row('regimes', [], regimes)];
  const { reports, flags, phasing, curve } = phases;
  const days = curve && {
    firstDate: toDate(curve.firstDay),
    series: curve.series,
    cases: curve.cases,
    deaths: curve.deaths,
  };
  return [row('regimes', reports, { ...regimes, flags }), row('curve', [], { phasing, ...days })];
}

export function scenarioRow({ outcomes }: Scenarios): StepRow {
  return row('scenarios', [], { outcomes });
}

/** A band's quantiles as Postgres writes an array, which it reads several times faster than JSON. */
function arrayOf({ quantiles }: QuantileForecast): string {
  return JSON.stringify(quantiles).replaceAll('[', '{').replaceAll(']', '}');
}

/** A forecast as the text that Postgres is sent. */
export type StoredForecast = Record<'steps' | 'method' | 'overflows' | 'warnings' | 'digest' | 'bands', string>;

/** `others` are steps of its run that are stored with it. */
export function storedForecast(forecast: Forecast, regimes: Regimes, others: readonly StepRow[] = []): StoredForecast {
  const { method, forecasts, overflows, fitted, warnings, digest } = forecast;
  return {
    steps: json([...others, row('forecast', [], { fitted })]),
    method,
    overflows: json(overflows),
    warnings: json([...warnings, ...regimes.warnings]),
    digest: json(digest),
    bands: json(
      forecasts.map((band) => ({ assumed: false, ...band, date: toDate(band.firstDay), quantiles: arrayOf(band) })),
    ),
  };
}

export function storedSteps({ stages, regimes, tracking, phases, forecast, scenarios }: AllSteps): StoredForecast {
  return storedForecast(forecast, regimes, [
    // Nothing is fitted after this, so the stages' errors, which are large, need not be kept.
    ...stages.map(({ influences, caseVariances, ...result }, position) => stageRow(result, position)),
    ...regimeRows(regimes, phases),
    trackingRow(tracking),
    ...(scenarios ? [scenarioRow(scenarios)] : []),
  ]);
}
