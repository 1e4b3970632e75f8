import { type Day, toDate } from '../../../base/dates.js';
import { sum } from '../../../base/numbers.js';
import { valuesBetween } from '../../series/counts.js';
import { MODELLED } from '../dynamics/model.js';
import { USUAL_REPORTING_RATIO } from '../dynamics/tracked-model.js';
import { allOf, restingOn } from '../fit/rests-on.js';
import type { StageInput } from '../fit/stage.js';
import { findGrowth, type Growth } from '../fit/take-off.js';
import { type Build, changesOf, findDates, sought, type WaveDates } from './dates.js';
import { durationOf } from './durations.js';
import type { TwoAgeRegion } from './settings.js';
import { caseStages } from './windows.js';

/** The first wave as the stages take it. Plain JSON, which the β stage hands to the others. */
export interface Outline extends WaveDates {
  /** Reported cases per infection. It is assumed. */
  reportingRatio: number;
  /** The same for each case that the model counts. */
  reportsPerCase: number;
  fitsSeed: boolean;
}

export type NoWave = Exclude<Growth, { start: Day }>;

/** Counted as the paper counts them, a first wave's cases may stand for this share of the people at most. */
const MOST_INFECTED = 0.7;

/** The share of infections that the model counts as cases: the severe ones, about 2%. */
function caseShareOf(region: TwoAgeRegion): number {
  const { asymptomaticShare, mildShare } = region.parameters;
  const [young, elder] = [0, 1].map((age) => (1 - asymptomaticShare[age]) * (1 - mildShare[age]));
  return young + region.elderShare * (elder - young);
}

/** Finds the first wave's dates, seed and counting, or says why it has no first wave. */
export function outlineOf<R extends TwoAgeRegion>(region: R, build: Build<R>, input: StageInput): Outline | NoWave {
  const { cases } = input.counts;
  const growth = region.start
    ? { start: input.start, judgedTo: input.start }
    : findGrowth(cases, region.population, input.driver);
  if (!('start' in growth)) return growth;
  const { start, judgedTo } = growth;
  const [firstChange] = changesOf(region);
  if (!region.start && firstChange <= start)
    return {
      reason: `Sustained growth began on ${toDate(start)}, not before the first intervention, so there is no natural phase.`,
      judgedTo,
    };

  // The paper's own procedure, with its seed and its cases, is for a region that sets the same things as the paper.
  const setsSeed = region.defaults?.parameters?.seed === undefined;
  const asPublished = region.start !== undefined && (region.stages.beta !== undefined || setsSeed);
  const searchEnd = start + durationOf(region, 'search');
  const end = Math.max(...caseStages(region, start, searchEnd).map(({ window }) => window.to));
  const caseShare = caseShareOf(region);
  const couldBeSevere =
    !sought(region).pulse && sum(valuesBetween(cases, start, end)) < MOST_INFECTED * caseShare * region.population;
  const reportingRatio = asPublished || couldBeSevere ? caseShare : Math.max(USUAL_REPORTING_RATIO, caseShare);
  const reportsPerCase = reportingRatio / caseShare;
  const dates = findDates(region, build, input, start, { reportsPerCase });
  // More cases could still rule that counting out. A file may date interventions for years, so the wait has a limit.
  const countedTo = couldBeSevere && !asPublished ? Math.min(end, searchEnd) : start;
  return {
    ...dates,
    restsOn: allOf(dates.restsOn, restingOn(Math.max(judgedTo, countedTo), input.driver)),
    reportingRatio,
    reportsPerCase,
    fitsSeed: !asPublished,
  };
}

/** A stage's input from a found start on. What was reported long before it is no part of this wave's totals. */
export function fromStart(input: StageInput, start: Day): StageInput {
  if (start === input.start) return input;
  const [cases, deaths] = MODELLED.map((series) => input.counts[series].filter(({ day }) => day >= start));
  return { ...input, start, counts: { ...input.counts, cases, deaths } };
}
