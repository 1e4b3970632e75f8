import { type Day, toDate, toDay } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { significant } from '../../base/numbers.js';
import { percent, whole } from '../../base/text.js';
import type { RunInput, RunStart } from '../data/input.js';
import { isLikely, overflowSentence } from '../future/clinical/overflow.js';
import { TRACKING } from '../future/members/compartment/problem.js';
import type { Forecast } from '../future/outputs/forecast.js';
import type { SeasonState } from '../future/outputs/intensity.js';
import type { MemberForecast } from '../future/outputs/members.js';
import type { Outlook } from '../future/outputs/outlook.js';
import type { Scenarios } from '../future/scenarios/scenarios.js';
import type { Estimate, StageReport } from '../models/fit/stage.js';
import type { Phases } from '../past/phases.js';
import type { Regimes } from '../present/flags/regimes.js';
import { GROWTH_PARAMETERS, growthSentence } from '../present/rt/rt.js';
import type { DataWarning } from '../series/counts.js';
import { driverOf } from '../series/counts.js';
import { valueInWords } from '../series/units.js';
import { MEDIAN } from '../statistics/quantiles.js';
import { type StartWithSignals, signalSentence } from './signals.js';

/** A line for a person on what a step found. */
export interface StepSummary {
  summary: string;
  warnings: string[];
}

export function short(value: number): string {
  return Math.abs(value) >= 1000 ? whole(value) : String(significant(value, 3));
}

function describe({ parameter, value, lower, upper, assumed }: Estimate): string {
  if (assumed) return `${parameter} ${short(value)} (assumed)`;
  return `${parameter} ${short(value)}${lower === null || upper === null ? '' : ` (${short(lower)} to ${short(upper)})`}`;
}

const SHOWN_WARNINGS = 10;

/** A step's messages travel in a workflow's history, and must not drown one another. */
function briefly(warnings: readonly DataWarning[]): string[] {
  const messages = warnings.slice(0, SHOWN_WARNINGS).map(({ message }) => message);
  const more = warnings.length - messages.length;
  return more
    ? [...messages, `${more} more of these are listed by "status" and by "fit", with --format json.`]
    : messages;
}

/** The treatments of the days after `since`, newest first. One that every report of a feed gets is no news. */
export function artefactsAfter(since: Day, warnings: readonly DataWarning[]): DataWarning[] {
  const day = ({ date }: DataWarning): Day => toDay(date ?? '');
  return warnings.filter((one) => one.kind !== 'irregular' && day(one) > since).sort((a, b) => day(b) - day(a));
}

export function dataSummary({ input, notices, signals = [] }: RunStart & Partial<StartWithSignals>): StepSummary {
  const late = new Set(Object.values(input.corrections ?? {}).map(({ warning }) => warning?.message));
  const staleFirst = notices.toSorted((a, b) => Number(b.kind === 'stale') - Number(a.kind === 'stale'));
  const driver = driverOf(input.observations);
  return {
    summary: `${input.observations[driver].length} reports of ${driver}, to ${toDate(input.asOf)}${signals.length ? `. ${signalSentence(signals)}` : ''}`,
    warnings: briefly(staleFirst.filter(({ message }) => !late.has(message))),
  };
}

/** Undefined where no report is late. */
export function nowcastSummary({ corrections = {} }: RunInput): StepSummary | undefined {
  const all = Object.entries(corrections);
  const told = all.map(
    ([series, { nowcast, fittedTo }]) => `${series} ${nowcast ? 'corrected and ' : ''}fitted to ${toDate(fittedTo)}`,
  );
  return all.length
    ? { summary: told.join('; '), warnings: all.flatMap(([, { warning }]) => warning?.message ?? []) }
    : undefined;
}

/** Rt and growth lead, in words. */
export function trackingSummary(report: StageReport): StepSummary {
  const isLeading = ({ parameter }: Estimate): boolean => GROWTH_PARAMETERS.includes(parameter);
  const { summary, warnings } = stageSummary({
    ...report,
    estimates: report.estimates.filter((one) => !isLeading(one)),
  });
  return { summary: [growthSentence(report.estimates), summary].filter(Boolean).join(' '), warnings };
}

export function stageSummary({ status, estimates, warnings, found, window }: StageReport): StepSummary {
  const values = [...estimates.map(describe), ...(found ? [`from ${window?.from} (found)`] : [])];
  return { summary: [status === 'fitted' ? '' : status, values.join(', ')].filter(Boolean).join(': '), warnings };
}

export function regimeSummary({ flags, warnings }: Regimes): StepSummary {
  return { summary: `${flags.length} flag(s)`, warnings: briefly(warnings.toReversed()) };
}

/** Only the open phase is told of, so that a workflow's history does not grow with the epidemic. */
export function phaseSummary({ reports, flags }: Phases): StepSummary {
  const [open, last] = [reports.at(-1), flags.at(-1)];
  const r = open?.estimates.find(({ parameter }) => parameter === 'phaseR');
  const parts = [
    `${reports.filter(({ stage }) => stage.startsWith('phase')).length} phase(s)`,
    r && `since ${open?.window?.from} ${describe(r)}`,
    last && `last flag: ${last.explanation}`,
  ];
  return { summary: parts.filter(Boolean).join('; '), warnings: open?.warnings ?? [] };
}

export function forecastSummary({ method, forecasts, overflows, warnings, digest }: Forecast): StepSummary {
  const weekly = forecasts.filter(({ period }) => period === 'week');
  const artefacts = artefactsAfter(forecasts[0].firstDay - 1 - TRACKING.windowDays, warnings);
  const totals = weekly
    .filter(({ firstDay }) => firstDay === weekly[0].firstDay)
    .map(({ target, quantiles }) =>
      target === 'levels'
        ? `a level of ${valueInWords(quantiles[1][MEDIAN], digest.unit)}`
        : `${whole(quantiles[1][MEDIAN])} ${target}`,
    )
    .join(' and ');
  return {
    summary: `${method === 'model' ? '' : `${method}: `}${totals} in the week to ${toDate(weekly[0].firstDay + 7)}`,
    warnings: [...briefly(artefacts), ...overflows.filter(isLikely).map(overflowSentence)],
  };
}

/** How bad the season is, in a clause; undefined where nothing can be said. */
export function seasonInWords(season: SeasonState | null | undefined): string | undefined {
  if (!season?.intensity) return undefined;
  return season.onset
    ? `the season began in the week to ${season.onset}, and its intensity is now ${season.intensity}`
    : 'the season has not begun';
}

export function outlookSummary({ summary, season }: Outlook): StepSummary {
  return { summary: [summary, seasonInWords(season) ?? season?.note].filter(Boolean).join('; '), warnings: [] };
}

/** The weights in each flow's forecast. */
export function memberSummary(members: readonly MemberForecast[]): StepSummary {
  const flows = [
    ...groupBy(
      members.filter(({ weight }) => weight),
      ({ target }) => target,
    ),
  ];
  const told = flows.map(
    ([flow, own]) => `${flow}: ${own.map(({ member, weight }) => `${member} ${percent(weight)}`).join(', ')}`,
  );
  return { summary: told.join('; '), warnings: [] };
}

export interface NamedSummary extends StepSummary {
  step: string;
}

export function scenarioSummary({ outcomes, warnings }: Scenarios): StepSummary {
  return { summary: outcomes.length ? `${outcomes.length - 1} plan(s) compared with no change` : 'none', warnings };
}

/** The summaries of the steps before the first stage. */
export function openingSummaries(data: StepSummary, nowcast: StepSummary | undefined): NamedSummary[] {
  return [{ step: 'data', ...data }, ...(nowcast ? [{ step: 'nowcast', ...nowcast }] : [])];
}
