import { type Day, type IsoDate, toDay } from '../../../base/dates.js';
import { type Window, windowOf } from '../fit/stage.js';
import { changesOf, sought, withDates } from './dates.js';
import { durationOf } from './durations.js';
import { contactSteps, stepName } from './parameters.js';
import type { TwoAgeRegion } from './settings.js';

export interface CaseStage {
  stage: string;
  symbol: 'beta' | 'k' | 'epsilon' | 'omega';
  /** The day its intervention begins. */
  begins: Day;
  window: Window;
}

/**
 * The stages that fit cases, in order. A default window ends on the day of the next intervention, since a stage has
 * the later ones off. With none, β has until `naturalEnd`.
 */
export function caseStages(region: TwoAgeRegion, start: Day, naturalEnd: Day): CaseStage[] {
  const { stages, isolation, protection } = region;
  const changes = changesOf(region);
  const next = (begins: Day): Day | undefined => changes.find((day) => day > begins);
  const stageOf = (
    stage: string,
    symbol: CaseStage['symbol'],
    date: IsoDate,
    set: Parameters<typeof windowOf>[0],
  ): CaseStage => {
    const begins = toDay(date);
    return {
      stage,
      symbol,
      begins,
      window: windowOf(set, begins, next(begins) ?? begins + durationOf(region, 'lastWindow')),
    };
  };
  return [
    { stage: 'beta', symbol: 'beta', begins: start, window: windowOf(stages.beta, start, next(start) ?? naturalEnd) },
    ...(isolation ? [stageOf('k', 'k', isolation.date, stages.k)] : []),
    ...protection.map(({ date }, i) => stageOf(stepName('epsilon', i), 'epsilon', date, stages.epsilon?.[i])),
    ...contactSteps(region).map(({ date }, i) => stageOf(stepName('omega', i), 'omega', date, stages.omega?.[i])),
  ];
}

/** The names of all of a region's stages, those whose dates are still to be found included. */
export function stageNames(region: TwoAgeRegion): string[] {
  const { pulse, step } = sought(region);
  const dated = withDates(region, { pulse: pulse ? 1 : undefined, step: step ? 2 : undefined });
  return [...caseStages(dated, 0, 0).map(({ stage }) => stage), 'alpha'];
}
