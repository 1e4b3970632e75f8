import { toDate } from '../base/dates.js';
import type { Digest } from '../core/future/outputs/digest.js';
import { memberForecasts } from '../core/future/outputs/members.js';
import type { Outlook } from '../core/future/outputs/outlook.js';
import type { StageReport, StageResult } from '../core/models/fit/stage.js';
import { reportOf } from '../core/models/fit/stage.js';
import type { StepName } from '../core/run/order.js';
import type { Refit } from '../core/run/refit.js';
import { warningsOfSteps } from '../core/run/refit.js';
import type { QuantileForecast } from '../core/series/quantile-forecast.js';
import { json } from './values.js';

/** Where each step's reports come among a run's parameters. The model's own stages come first, from 0. */
export const POSITIONS = {
  regimes: 100,
  tracking: 101,
  forecast: 102,
  scenarios: 103,
  curve: 104,
  nowcast: 105,
  outlook: 106,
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
  const { stage, influences, caseVariances, handed, withheld } = result;
  return { name: stage, position, reports: [reportOf(result)], state: { influences, caseVariances, handed, withheld } };
}

/** Its quantiles are written as Postgres writes an array, which it reads several times faster than JSON. */
function quantileRow({ firstDay, quantiles, ...rest }: QuantileForecast): object {
  return {
    assumed: false,
    ...rest,
    date: toDate(firstDay),
    quantiles: JSON.stringify(quantiles).replaceAll('[', '{').replaceAll(']', '}'),
  };
}

/** The phases are kept with the flags that divide them, whose sizes they replace. The curve has a row of its own. */
function phaseRows({ regimes, phases: { reports, flags, phasing, curve } }: Refit): StepRow[] {
  const days = curve && {
    firstDate: toDate(curve.firstDay),
    series: curve.series,
    cases: curve.cases,
    deaths: curve.deaths,
  };
  return [row('regimes', reports, { ...regimes, flags }), row('curve', [], { phasing, ...days })];
}

const ROWS: Record<StepName, (run: Refit) => StepRow[]> = {
  // Stages that are stored together are not fitted from again, so their errors, which are large, need not be kept.
  stages: ({ stages }) =>
    stages.map(({ influences, caseVariances, ...result }, position) => stageRow(result, position)),
  regimes: ({ regimes }) => [row('regimes', [], regimes)],
  tracking: ({ tracking: { report, ...state } }) => [row('tracking', [report], state)],
  phases: phaseRows,
  members: () => [],
  ensemble: () => [],
  forecast: ({ forecast: { fitted } }) => [row('forecast', [], { fitted })],
  outlook: ({ outlook }) => (outlook ? [row('outlook', [], outlook)] : []),
  scenarios: ({ scenarios }) => (scenarios ? [row('scenarios', [], { outcomes: scenarios.outcomes })] : []),
};

/** Some steps' results as the text that Postgres is sent. */
export type StoredSteps = { steps: string } & Partial<
  Record<'method' | 'overflows' | 'warnings' | 'digest' | 'bands' | 'members', string>
>;

function digestPart({ summary, chanceOfRise, season, outbreak }: Outlook): Digest['outlook'] {
  return { summary, chanceOfRise, season, ...(outbreak && { outbreak }) };
}

function storedForecast(run: Refit): Omit<StoredSteps, 'steps'> {
  const { ensemble, forecast, outlook } = run;
  const members = memberForecasts(ensemble).map(({ forecast: own, ...rest }) => ({
    ...rest,
    ...('skipped' in own ? own : quantileRow(own)),
  }));
  return {
    method: forecast.method,
    overflows: json(forecast.overflows),
    warnings: json(warningsOfSteps(run)),
    digest: json({ ...forecast.digest, ...(outlook && { outlook: digestPart(outlook) }) }),
    bands: json(forecast.forecasts.map(quantileRow)),
    members: json(members),
  };
}

export function storedSteps(run: Refit, names: readonly StepName[]): StoredSteps {
  const rows = new Map(names.flatMap((name) => ROWS[name](run)).map((one) => [one.name, one]));
  return { steps: json([...rows.values()]), ...(names.includes('forecast') && storedForecast(run)) };
}
