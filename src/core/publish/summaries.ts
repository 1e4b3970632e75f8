import { type Day, toDate, toDay } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { significant } from '../../base/numbers.js';
import { percent, whole } from '../../base/text.js';
import type { RunInput, RunStart } from '../data/input.js';
import { isLikely, overflowSentence } from '../future/clinical/overflow.js';
import type { FlowMembers } from '../future/ensemble/members.js';
import type { Forecast } from '../future/outputs/forecast.js';
import type { SeasonState } from '../future/outputs/intensity.js';
import { memberWarnings } from '../future/outputs/members.js';
import type { Outlook } from '../future/outputs/outlook.js';
import type { Scenarios } from '../future/scenarios/scenarios.js';
import type { Estimate, StageReport } from '../models/fit/stage.js';
import type { Phases } from '../past/phases.js';
import type { Regimes } from '../present/flags/regimes.js';
import { GROWTH_PARAMETERS, growthSentence } from '../present/rt/rt.js';
import type { DataWarning } from '../series/counts.js';
import { FLOWS, SERIES } from '../series/names.js';
import { stepsAfter } from '../series/step.js';
import { valueInWords } from '../series/units.js';
import { TUNED } from '../settings/tuned.js';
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

/** The warnings of the cleaning that are dated after `since`, newest first. One that every report of a feed gets is no news. */
export function cleaningAfter(since: Day, { series }: RunInput): DataWarning[] {
  const day = ({ date }: DataWarning): Day => toDay(date ?? '');
  return SERIES.flatMap((name) => series[name].warnings)
    .filter((one) => one.kind !== 'irregular' && (day(one) > since || one.kind === 'stale'))
    .sort((a, b) => day(b) - day(a));
}

/** What was read and what the cleaning did, which are told before the first stage. It warns of the days after `since`. */
export function openingSummaries(
  { input, notices, signals = [] }: RunStart & Partial<StartWithSignals>,
  since: Day = input.asOf - TUNED.tracking.windowDays,
): NamedSummary[] {
  const { region, series, driver, asOf } = input;
  const ofCleaning = new Set(SERIES.flatMap((name) => series[name].warnings.map(({ message }) => message)));
  const staleFirst = notices.toSorted((a, b) => Number(b.kind === 'stale') - Number(a.kind === 'stale'));
  const reports = series[driver].points.filter(({ end, reported }) => end <= asOf && reported !== null);
  const changed = FLOWS.flatMap((name) => {
    const recent = series[name].points.filter(({ end, status }) => end > since && status !== 'reported');
    const counts = [...groupBy(recent, ({ status }) => status)].map(([status, own]) => `${own.length} ${status}`);
    return counts.length ? `${name}: ${counts.join(', ')}` : [];
  });
  const warnings = briefly(cleaningAfter(since, input));
  const data = {
    step: 'data',
    summary: `${reports.length} reports of ${region.disease ? `${region.disease} ` : ''}${driver}, to ${toDate(asOf)}${signals.length ? `. ${signalSentence(signals)}` : ''}`,
    warnings: briefly(staleFirst.filter(({ message }) => !ofCleaning.has(message))),
  };
  const summary = changed.length ? `of the last weeks' ${changed.join('; ')}` : 'the last weeks are as reported';
  return changed.length || warnings.length ? [data, { step: 'clean', summary, warnings }] : [data];
}

/** Rt and growth lead, in words. */
export function trackingSummary(report: StageReport, period?: 'week' | 'month'): StepSummary {
  const isLeading = ({ parameter }: Estimate): boolean => GROWTH_PARAMETERS.includes(parameter);
  const { summary, warnings } = stageSummary({
    ...report,
    estimates: report.estimates.filter((one) => !isLeading(one)),
  });
  return { summary: [growthSentence(report.estimates, period), summary].filter(Boolean).join(' '), warnings };
}

export function stageSummary({ status, estimates, warnings, found, window }: StageReport): StepSummary {
  const values = [...estimates.map(describe), ...(found ? [`from ${window?.from} (found)`] : [])];
  return { summary: [status === 'fitted' ? '' : status, values.join(', ')].filter(Boolean).join(': '), warnings };
}

export function regimeSummary({ flags, warnings }: Regimes): StepSummary {
  return { summary: flags ? `${flags.length} flag(s)` : 'left out', warnings: briefly(warnings.toReversed()) };
}

/** Only the open phase is told of, so that a workflow's history does not grow with the epidemic. */
export function phaseSummary({ reports, flags }: Phases, hasModel = true): StepSummary | [] {
  const [open, last] = [reports.at(-1), flags?.at(-1)];
  if (!hasModel) return last ? { summary: `last flag: ${last.explanation}`, warnings: [] } : [];
  const r = open?.estimates.find(({ parameter }) => parameter === 'phaseR');
  const parts = [
    `${reports.filter(({ stage }) => stage.startsWith('phase')).length} phase(s)`,
    r && `since ${open?.window?.from} ${describe(r)}`,
    last && `last flag: ${last.explanation}`,
  ];
  return { summary: parts.filter(Boolean).join('; '), warnings: open?.warnings ?? [] };
}

export function forecastSummary({ method, forecasts, overflows, warnings, digest }: Forecast): StepSummary {
  const periods = forecasts.filter(({ period }) => period !== 'day');
  const [{ period, firstDay }] = periods;
  const totals = periods
    .filter((one) => one.firstDay === firstDay)
    .map(({ target, quantiles: [, second] }) =>
      digest.unit ? `a level of ${valueInWords(second[MEDIAN], digest.unit)}` : `${whole(second[MEDIAN])} ${target}`,
    )
    .join(' and ');
  return {
    summary: `${method === 'model' ? '' : `${method}: `}${totals} in the ${period} to ${toDate(stepsAfter(period, firstDay, 1))}`,
    warnings: [...briefly(warnings), ...overflows.filter(isLikely).map(overflowSentence)],
  };
}

/** How bad the season is, in a clause; undefined where nothing can be said. */
export function seasonInWords(season: SeasonState | null | undefined): string | undefined {
  if (!season?.intensity) return undefined;
  return season.onset
    ? `the season began in the week to ${season.onset}, and its intensity ${season.week ? `in the week to ${season.week} was` : 'is now'} ${season.intensity}`
    : 'the season has not begun';
}

export function outlookSummary({ summary, season }: Outlook): StepSummary {
  return { summary: [summary, seasonInWords(season) ?? season?.note].filter(Boolean).join('; '), warnings: [] };
}

/** The weights in each flow's forecast. */
export function memberSummary(flows: readonly FlowMembers[]): StepSummary {
  const told = flows.map(({ task, members }) => {
    const weights = members.flatMap(({ forecaster, weight }) =>
      weight ? `${forecaster.name} ${percent(weight)}` : [],
    );
    return `${task.flow}: ${weights.join(', ')}`;
  });
  return { summary: told.join('; '), warnings: briefly(memberWarnings(flows)) };
}

export interface NamedSummary extends StepSummary {
  step: string;
}

export function scenarioSummary({ outcomes, warnings }: Scenarios): StepSummary {
  return { summary: outcomes.length ? `${outcomes.length - 1} plan(s) compared with no change` : 'none', warnings };
}
