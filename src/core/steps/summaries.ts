import { toDate } from '../../base/dates.js';
import { significant } from '../../base/numbers.js';
import { percent, whole } from '../../base/text.js';
import type { Estimate, StageReport } from '../fit/stage.js';
import { MEDIAN } from '../forecast/quantiles.js';
import type { Forecast } from './forecast-step.js';
import type { Regimes } from './regime-step.js';

/** A line for a person on what a step found. */
export interface StepSummary {
  summary: string;
  warnings: string[];
}

export function short(value: number): string {
  return Math.abs(value) >= 1000 ? whole(value) : String(significant(value, 3));
}

function describe({ parameter, value, lower, upper }: Estimate): string {
  return `${parameter} ${short(value)}${lower === null || upper === null ? '' : ` (${short(lower)} to ${short(upper)})`}`;
}

export function stageSummary({ status, estimates, warnings }: StageReport): StepSummary {
  return {
    summary: [status === 'fitted' ? '' : status, estimates.map(describe).join(', ')].filter(Boolean).join(': '),
    warnings,
  };
}

export function regimeSummary({ flags, phases }: Regimes): StepSummary {
  const last = flags.at(-1);
  return {
    summary: `${flags.length} flag(s), ${phases.length} phase(s)${last ? `; last: ${last.explanation}` : ''}`,
    warnings: [],
  };
}

export function forecastSummary({ method, bands, overflows }: Forecast): StepSummary {
  const weekly = bands.filter(({ period }) => period === 'week');
  const totals = weekly.map(({ target, quantiles }) => `${whole(quantiles[1][MEDIAN])} ${target}`).join(' and ');
  return {
    summary: `${method === 'baseline' ? 'baseline: ' : ''}${totals} in the week to ${toDate(weekly[0].firstDay + 7)}`,
    warnings: overflows
      .filter(({ chance }) => chance >= 0.5)
      .map(
        ({ bed, capacity, chance }) =>
          `Demand for ${bed} beds is likely (${percent(chance)}) to pass ${whole(capacity)}.`,
      ),
  };
}
