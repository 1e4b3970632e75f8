import type { IsoDate } from '../../../base/dates.js';
import { addDays, toDate } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import type { RunContext } from '../../data/context.js';
import { type Outbreak, outbreakOf } from '../../present/flags/outbreak.js';
import { isSparse } from '../../present/rt/present.js';
import { trendIn } from '../../present/rt/trend.js';
import type { Region } from '../../region/region.js';
import type { Curve } from '../../series/counts.js';
import { RECENT_PERIODS } from '../../series/horizon.js';
import type { Driver, Flow } from '../../series/names.js';
import { COUNTED } from '../../series/names.js';
import type { SeriesData } from '../../series/series.js';
import { stepsAfter } from '../../series/step.js';
import { periodOutcome } from '../../series/totals.js';
import { logOffsetOf, type Unit } from '../../series/units.js';
import type { ChangeThresholds } from '../../settings/outlook-schema.js';
import { ADMISSION_THRESHOLDS } from '../../settings/outlook-schema.js';
import { energyScore } from '../../statistics/scores.js';
import type { Margins } from '../ensemble/margins.js';
import { endAhead } from '../ensemble/margins.js';
import { mediansOf, samplePaths } from '../ensemble/paths.js';
import { seasonYearsOf } from '../ensemble/season-years.js';
import type { Ensemble } from '../flows.js';
import type { Tracking } from '../tracking/tracking.js';
import type { SeasonState } from './intensity.js';
import { INTENSITIES, seasonStateOf } from './intensity.js';
import { sinceLastCaseInWords } from './outbreak-words.js';
import { outlookInWords, type Turns } from './outlook-words.js';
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

export function thresholdsFor({ outlook, population }: Region, flow: Flow): ChangeThresholds | null {
  // They are in events for each 100,000 people.
  if (!population || !COUNTED.includes(flow)) return null;
  return outlook?.change ?? (flow === 'admissions' ? ADMISSION_THRESHOLDS : null);
}

function questionsOf({ series, margins, weeks, levels, thresholds, season: state }: Frame): Question[] {
  const own = margins[series] as Margins;
  const { period, now, season, population } = own;
  const ends = range(1, weeks).map((ahead) => endAhead(own, ahead));
  const reached = INTENSITIES.indexOf(state?.intensity ?? 'baseline');
  return [
    ...ends.map((end) => rise(now, end)),
    ...levels.flatMap((level) => ends.map((end) => above(now, end, level, period))),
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

/** The state of the season as of the last week that is known, if that is recent. */
function seasonOf(context: RunContext, flow: Flow, margins: Margins): SeasonState | null {
  const [years, series] = [seasonYearsOf(context, flow), context.series(flow)];
  if (!years) return null;
  const medians = mediansOf(margins);
  const counts: Curve = (end) => (end < series.openFrom ? medians(end) : NaN);
  const known = range(0, RECENT_PERIODS)
    .map((back) => endAhead(margins, -back))
    .find((end) => counts(end) >= 0);
  const state = seasonStateOf(years, counts, known ?? margins.now);
  return { ...state, thresholds: state.thresholds?.map((count) => series.observation.published(count)) ?? null };
}

export function outlookStep(context: RunContext, tracking: Tracking, { flows, leading }: Ensemble): Outlook {
  const [series, own] = [leading.task.flow as Driver, leading.margins()];
  const [{ period, ends }, { observation }] = [context.horizon(series), context.series(series)];
  const frame = {
    series,
    ...(!observation.isCount && { unit: observation.unit }),
    margins: Object.fromEntries(flows.map(({ task, margins }) => [task.flow, margins()])),
    weeks: ends.length,
    levels: [...new Set(context.region.outlook?.levels)],
    thresholds: period === 'week' ? thresholdsFor(context.region, series) : null,
    season: seasonOf(context, series, own),
  };
  const paths = samplePaths(own);
  const chanceOf = (question: Question): number => forecastOf(question, paths)?.[0] ?? NaN;
  const inTwo = chanceOf(rise(own.now, endAhead(own, 2)));
  const turns = (): Turns => {
    const ofTurning = chanceOf(peakPassed({ first: own.now, last: own.now + 28 }, own.now + 14));
    return {
      inFourWeeks: chanceOf(rise(own.now, own.now + 28)),
      ofTurning,
      ofPeaking: own.season
        ? chanceOf(peakPassed(own.season, own.now + 14)) - chanceOf(peakPassed(own.season, own.now - 7))
        : ofTurning,
    };
  };
  const outbreak = outbreakOf(context);
  return {
    ...frame,
    outbreak,
    answers: [...answersTo(questionsOf(frame), paths), ...answersOnEnd(outbreak)],
    summary:
      sinceLastCaseInWords(outbreak) ??
      outlookInWords(
        trendIn(tracking.report.estimates) ?? (isSparse(context, series) ? 'too few for a trend' : 'of unknown trend'),
        { inTwo, ...(period === 'week' && turns()) },
        period,
      ),
    chanceOfRise: Number.isNaN(inTwo) ? null : inTwo,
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

/** The scores of those of an outlook's answers, and of its paths, that a cleaned series decides. */
export function scoresOf(outlook: Outlook, series: Pick<SeriesData, 'points'>): OutlookScore[] {
  const margins = outlook.margins[outlook.series] as Margins;
  const observed: Curve = (end) => periodOutcome(series, margins.period ?? 'week', end) ?? NaN;
  const [lastDay, offset] = [series.points.at(-1)?.end ?? -Infinity, logOffsetOf(outlook.unit)];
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
  const ends = range(1, Math.min(SCORED.weeks, outlook.weeks)).map((ahead) => endAhead(margins, ahead));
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
  const ends = own.weeks.map((_, i) => stepsAfter(own.period ?? 'week', own.first, i)).filter((end) => end >= own.now);
  return samplePaths(own, count).flatMap((path, i) =>
    ends.flatMap((end) => (path(end) >= 0 ? { target: series, path: i + 1, date: toDate(end), value: path(end) } : [])),
  );
}
