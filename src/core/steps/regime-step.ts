import { type Day, toDay } from '../../base/dates.js';
import { mean } from '../../base/numbers.js';
import { type StageReport, stageResult } from '../fit/stage.js';
import { TRACKING } from '../forecast/settings.js';
import { reportedImmunity, susceptibleShareOf } from '../forecast/tracking.js';
import { crossingFlags, withoutAnnounced } from '../regimes/crossing.js';
import type { Flag } from '../regimes/flag.js';
import { fatalityFlags, isolationFlags } from '../regimes/levels.js';
import { SETTLING_DAYS, transmissionFlags } from '../regimes/transmission.js';
import { Trend, WeeklyTotals } from '../regimes/weekly.js';
import { type DataWarning, valuesBetween } from '../series/counts.js';
import type { RunContext } from './context.js';

export interface Regimes {
  flags: Flag[];
  /** The stretches between changes in transmission, as stages `phase1`, `phase2`, … */
  phases: StageReport[];
  /** The onset of each phase after the first. */
  phaseStarts: Day[];
  /** Apparent changes that were put down to reporting. */
  warnings: DataWarning[];
}

/** An estimate and its interval, in standard errors. */
const SIDES = [0, -2, 2];

/** The share in isolation over some days: the index's mean if there is one, else what the region's settings say. */
export function isolatedShareOver(context: RunContext, from: Day, to: Day): number {
  const index = valuesBetween(context.observations.isolation, from, to);
  return Math.min(index.length >= 3 ? mean(index) : context.model.isolatedShare(context.values, to), 0.95);
}

/** Each phase's R_ef from the growth of its cases, and the ε that gives it after immunity and isolation. */
function phasesOf(context: RunContext, weekly: WeeklyTotals, steps: readonly Flag[]): StageReport[] {
  const { tracked } = context;
  const cases = context.series('cases');
  const starts = [Math.max(context.start, cases.firstDay), ...steps.map((step) => toDay(step.onset))];
  let before: number[] | undefined;
  return starts.flatMap((from, i) => {
    const to = (starts[i + 1] ?? context.asOf + 1) - 1;
    const lastSeen = Math.min(to + 5, cases.lastReport) - cases.firstDay;
    const trend = new Trend(weekly, lastSeen, from - cases.firstDay + (i ? SETTLING_DAYS : 6));
    const young = trend.ends.length < 2;
    if (young && !before) return [];
    // A phase too young to have a trend of its own takes the last one's R_ef times its step.
    const rs = SIDES.map((z, side) => {
      if (!young || !before) return tracked.rAtGrowth(trend.slope + z * trend.slopeError);
      const { size, evidence } = steps[i - 1];
      return before[side] * size * Math.exp((z * Math.abs(Math.log(size))) / evidence);
    });
    before = rs;
    const susceptible = susceptibleShareOf(
      reportedImmunity(cases, Math.round((from + to) / 2), tracked.population),
      TRACKING.reportingRatio,
    );
    // The first phase is the natural one only if nobody was in isolation when it began.
    const isolated = i || context.model.isolatedShare(context.values, from) ? isolatedShareOver(context, from, to) : 0;
    const unprotected = (context.values.r0 ?? tracked.r0) * susceptible * (1 - isolated);
    const estimate = (parameter: string, scale: number): StageReport['estimates'][number] => ({
      parameter,
      value: rs[0] / scale,
      lower: rs[1] / scale,
      upper: rs[2] / scale,
    });
    return [
      stageResult(
        `phase${i + 1}`,
        i < steps.length ? 'fitted' : 'provisional',
        { from, to },
        { estimates: [estimate('phaseEpsilon', unprotected), estimate('phaseR', 1)] },
      ),
    ];
  });
}

/** Replays the data day by day: each flag rests only on what had been reported by the day it was raised. */
export function regimeStep(context: RunContext): Regimes {
  const [cases, deaths] = [context.series('cases'), context.series('deaths')];
  const weekly = new WeeklyTotals(cases);
  const { steps, warnings } = transmissionFlags(context.tracked, cases, weekly);
  const crossings = crossingFlags(
    context.tracked,
    cases,
    weekly,
    steps,
    warnings.flatMap(({ date }) => (date ? [toDay(date)] : [])),
  );
  const flags = [
    ...withoutAnnounced(steps, crossings),
    ...crossings,
    ...fatalityFlags(cases, weekly, deaths, new WeeklyTotals(deaths)),
    ...isolationFlags(context.observations.isolation),
  ];
  return {
    flags: flags.sort((a, b) => toDay(a.flaggedOn) - toDay(b.flaggedOn)),
    warnings,
    phases: phasesOf(context, weekly, steps),
    phaseStarts: steps.map((step) => toDay(step.onset)),
  };
}
