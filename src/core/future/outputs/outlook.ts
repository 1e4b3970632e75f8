import type { IsoDate } from '../../../base/dates.js';
import { addDays, toDate } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import type { RunContext } from '../../present/context.js';
import { type Outbreak, outbreakOf } from '../../present/flags/outbreak.js';
import { trendIn } from '../../present/rt/trend.js';
import { unitOf } from '../../region/feeds.js';
import type { Region } from '../../region/region.js';
import type { Count, Curve } from '../../series/counts.js';
import type { Driver, Flow } from '../../series/names.js';
import { inUnit, logOffsetOf, type Unit } from '../../series/units.js';
import { weekOutcome } from '../../series/weeks.js';
import type { ChangeThresholds } from '../../settings/outlook-schema.js';
import { ADMISSION_THRESHOLDS } from '../../settings/outlook-schema.js';
import { energyScore } from '../../statistics/scores.js';
import { ensembleOf } from '../ensemble/ensemble.js';
import type { Margins } from '../ensemble/margins.js';
import { marginsOf } from '../ensemble/margins.js';
import { mediansOf, samplePaths } from '../ensemble/paths.js';
import { leadingFlow, tasksOf } from '../tracking/tasks.js';
import type { Tracking } from '../tracking/tracking.js';
import type { SeasonState } from './intensity.js';
import { INTENSITIES, seasonStateOf } from './intensity.js';
import { lullInWords } from './outbreak-words.js';
import { outlookInWords } from './outlook-words.js';
import type { Output, Question } from './questions.js';
import { above, change, forecastOf, peakPassed, peakSize, peakWeek, rise, scoreOf } from './questions.js';

/** A question's forecast. */
export interface Answer {
  output: Output;
  date: IsoDate;
  ids: readonly string[];
  values: number[];
}

/** What is read off a run's sample paths, and all that is needed to read more, or to score it. Plain JSON. */
export interface Outlook {
  series: Driver;
  /** Set where that is no count. */
  unit?: Unit;
  margins: Partial<Record<Flow, Margins>>;
  /** The weeks of the forecast, the levels that the region watches, and what counts as a change. */
  weeks: number;
  levels: number[];
  thresholds: ChangeThresholds | null;
  season: SeasonState | null;
  /** Where its pathogen's outbreaks end. */
  outbreak: Outbreak | null;
  answers: Answer[];
  /** The present and the outlook in one clause, and the chance that the week after next is above the last. */
  summary: string;
  chanceOfRise: number | null;
}

type Frame = Omit<Outlook, 'outbreak' | 'answers' | 'summary' | 'chanceOfRise'>;

export function thresholdsFor({ outlook }: Region, flow: Flow): ChangeThresholds | null {
  // They are in events for each 100,000 people.
  if (flow === 'levels') return null;
  return outlook?.change ?? (flow === 'admissions' ? ADMISSION_THRESHOLDS : null);
}

function questionsOf({ series, margins, weeks, levels, thresholds, season: state }: Frame): Question[] {
  const { now, season, population } = margins[series] as Margins;
  const ends = range(1, weeks).map((week) => now + 7 * week);
  const reached = INTENSITIES.indexOf(state?.intensity ?? 'baseline');
  return [
    ...ends.map((end) => rise(now, end)),
    ...levels.flatMap((level) => ends.map((end) => above(now, end, level))),
    ...ends.flatMap((end) => (thresholds && change(now, end, thresholds, population)) ?? []),
    ...(season ? [peakWeek(season), peakSize(season), peakPassed(season, now)] : []),
    ...(state?.thresholds ?? []).flatMap((threshold, i): Question | [] =>
      season && i >= reached
        ? { ...above(now, season.last, threshold), output: 'intensity', ids: [INTENSITIES[i + 1]] }
        : [],
    ),
  ];
}

function answersTo(questions: readonly Question[], paths: readonly Curve[]): Answer[] {
  return questions.flatMap((question) => {
    const values = forecastOf(question, paths);
    return values ? { output: question.output, date: toDate(question.end), ids: question.ids, values } : [];
  });
}

function answersOnEnd(outbreak: Outbreak | null): Answer[] {
  if (typeof outbreak?.chanceOver !== 'number') return [];
  const date = addDays(outbreak.lastCase, outbreak.daysWithoutCase);
  return [{ output: 'over', date, ids: [''], values: [outbreak.chanceOver] }];
}

/** The chances of passing other levels than the region's own. */
export function answersAbove(outlook: Outlook, levels: readonly number[]): Answer[] {
  const questions = questionsOf({ ...outlook, levels: [...levels] }).filter(({ output }) => output === 'above');
  return answersTo(questions, samplePaths(outlook.margins[outlook.series] as Margins));
}

export function outlookStep(context: RunContext, tracking: Tracking): Outlook {
  const series = leadingFlow(context, tracking);
  const margins = Object.fromEntries(
    tasksOf(context, tracking).tasks.map((task) => [task.flow, marginsOf(task, ensembleOf(task).predictive)]),
  );
  const [own, years] = [margins[series], context.seasonYears(series)];
  const season = years ? seasonStateOf(years, mediansOf(own), own.now) : null;
  const frame = {
    series,
    ...(own.scale && { unit: unitOf(context.region) }),
    margins,
    weeks: context.horizon(series).weekEnds.length,
    levels: [...new Set(context.region.outlook?.levels)],
    thresholds: thresholdsFor(context.region, series),
    season: season && { ...season, thresholds: season.thresholds?.map((count) => inUnit(count, own.scale)) ?? null },
  };
  const paths = samplePaths(own);
  const chanceOf = (question: Question): number => forecastOf(question, paths)?.[0] ?? NaN;
  const ofTurning = chanceOf(peakPassed({ first: own.now, last: own.now + 28 }, own.now + 14));
  const chances = {
    inTwoWeeks: chanceOf(rise(own.now, own.now + 14)),
    inFourWeeks: chanceOf(rise(own.now, own.now + 28)),
    ofTurning,
    ofPeaking: own.season
      ? chanceOf(peakPassed(own.season, own.now + 14)) - chanceOf(peakPassed(own.season, own.now - 7))
      : ofTurning,
  };
  const outbreak = outbreakOf(context);
  return {
    ...frame,
    outbreak,
    answers: [...answersTo(questionsOf(frame), paths), ...answersOnEnd(outbreak)],
    summary:
      lullInWords(outbreak) ??
      outlookInWords(
        trendIn(tracking.report.estimates) ?? (context.isSparse(series) ? 'too few for a trend' : 'of unknown trend'),
        chances,
      ),
    chanceOfRise: Number.isNaN(chances.inTwoWeeks) ? null : chances.inTwoWeeks,
  };
}

export interface OutlookScore {
  output: Output | 'paths';
  date: IsoDate;
  id: string;
  rule: string;
  observed: string;
  score: number;
}

/** As many paths as FluSight takes are scored, over as many weeks. */
const SCORED = { paths: 100, weeks: 4 };

/** The scores of those of an outlook's answers, and of its paths, that some counts decide. */
export function scoresOf(outlook: Outlook, counts: readonly Count[]): OutlookScore[] {
  const margins = outlook.margins[outlook.series] as Margins;
  const observed: Curve = (end) => weekOutcome(counts, end) ?? NaN;
  const [lastDay, offset] = [counts.at(-1)?.day ?? -Infinity, logOffsetOf(outlook.unit)];
  const scores = questionsOf(outlook).flatMap((question): OutlookScore | [] => {
    const { output, end, kind, ids } = question;
    const given = outlook.answers.find(
      (one) => one.output === output && one.date === toDate(end) && one.ids[0] === ids[0],
    );
    const answer = end <= lastDay ? question.answer(observed) : NaN;
    if (!given || Number.isNaN(answer)) return [];
    return {
      output,
      date: given.date,
      id: kind === 'chance' ? ids[0] : '',
      ...scoreOf(question, given.values, answer, offset),
    };
  });
  const ends = range(1, SCORED.weeks).map((week) => margins.now + 7 * week);
  const seen = ends.map(observed);
  if (seen.some(Number.isNaN)) return scores;
  const score = energyScore(
    samplePaths(margins, SCORED.paths).map((path) => ends.map((end) => path(end) / offset)),
    seen.map((value) => value / offset),
  );
  return [
    ...scores,
    {
      output: 'paths',
      date: toDate(ends[ends.length - 1]),
      id: '',
      rule: 'energy_log',
      observed: seen.join(' '),
      score,
    },
  ];
}

/** One value of an outlook. */
export interface OutlookValue {
  target: Driver;
  output: Output;
  /** The last day of the week that it is for, or of the season. */
  date: IsoDate;
  /** A level, a category, a peak's week or a quantile level, where the output has several. */
  output_id: string;
  /** A chance; for `peak_size`, a count. */
  value: number;
}

/** Answers in the shape of the `outlooks` view. */
export function outlookValues(target: Driver, answers: readonly Answer[]): OutlookValue[] {
  return answers.flatMap(({ output, date, ids, values }) =>
    values.map((value, i) => ({ target, output, date, output_id: ids[i], value })),
  );
}

/** So many paths from the last week that had ended, as rows. */
export function pathValues(
  { series, margins }: Outlook,
  count: number,
): { target: Driver; path: number; date: IsoDate; value: number }[] {
  const own = margins[series] as Margins;
  const ends = own.weeks.map((_, week) => own.first + 7 * week).filter((end) => end >= own.now);
  return samplePaths(own, count).flatMap((path, i) =>
    ends.flatMap((end) => (path(end) >= 0 ? { target: series, path: i + 1, date: toDate(end), value: path(end) } : [])),
  );
}
