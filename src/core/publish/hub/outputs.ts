import type { Day } from '../../../base/dates.js';
import { toDate } from '../../../base/dates.js';
import { clamp, mean, significant } from '../../../base/numbers.js';
import type { Margins } from '../../future/ensemble/margins.js';
import { countsAt, samplePaths } from '../../future/ensemble/paths.js';
import { CHANGES, change, forecastOf, peakSize, peakWeek } from '../../future/outputs/questions.js';
import type { QuantileRow } from '../../future/outputs/views.js';
import { inUnit } from '../../series/units.js';
import type { ChangeThresholds } from '../../settings/outlook-schema.js';
import { LEVELS, MEDIAN, Z_VALUES } from '../../statistics/quantiles.js';
import type { Week } from './horizons.js';
import type { HubTarget } from './targets.js';
import { allowedIn } from './tasks.js';

/** One value of a submission, before the hub's own columns are put beside it. */
export interface Cell {
  week?: Week;
  type: string;
  id: string | number;
  value: number;
}

/** What a run has of a target's flow. Without an outlook it has no margins, and so only quantiles. */
export interface Stored {
  quantiles: readonly QuantileRow[];
  margins?: Margins;
  thresholds?: ChangeThresholds | null;
}

const USUAL_SAMPLES = 100;
/** Every sample must cover the same weeks, so they go only as far as every place is sure to have. */
const SAMPLED_WEEKS = 4;

function quantileCells({ task }: HubTarget, values: readonly number[], week?: Week): Cell[] {
  const wanted = allowedIn(task.output_type.quantile?.output_type_id).map(Number);
  return LEVELS.flatMap((id, i) => (wanted.includes(id) ? { week, type: 'quantile', id, value: values[i] } : []));
}

/** A week's published quantiles or, if it has been reported, how it may yet be revised. */
function quantilesOf({ quantiles, margins }: Stored, end: Day): number[] | undefined {
  const published = quantiles.filter(({ date }) => date === toDate(end)).map(({ value }) => value);
  if (published.length) return published;
  const margin = margins && end <= margins.now ? margins.weeks[(end - margins.first) / 7] : undefined;
  return Array.isArray(margin) ? countsAt(margin, Z_VALUES).map((count) => inUnit(count, margins?.scale)) : undefined;
}

function sampleCells({ task, weeks, backcasts, first }: HubTarget, margins: Margins): Cell[] {
  const { min_samples_per_task: least = 1, max_samples_per_task: most = Infinity } =
    task.output_type.sample.output_type_id_params ?? {};
  const isWanted = ({ horizon, end }: Week): boolean =>
    (end < first.end + 7 * SAMPLED_WEEKS && end >= first.end - 7) ||
    Boolean(task.task_ids.horizon.required?.includes(horizon));
  const cells = samplePaths(margins, clamp(USUAL_SAMPLES, least, most)).flatMap((path, i) =>
    [...backcasts, ...weeks]
      .filter(isWanted)
      .map((week) => ({ week, type: 'sample', id: i + 1, value: path(week.end) })),
  );
  return cells.some(({ value }) => Number.isNaN(value)) ? [] : cells;
}

function countCells(target: HubTarget, stored: Stored): Cell[] {
  const { median, mean: ofMean, sample } = target.task.output_type;
  const paths = ofMean && stored.margins && samplePaths(stored.margins);
  const weekly = [...target.backcasts, ...target.weeks].flatMap((week) => {
    const values = quantilesOf(stored, week.end);
    if (!values) return [];
    return [
      ...quantileCells(target, values, week),
      ...(median ? [{ week, type: 'median', id: 'NA', value: values[MEDIAN] }] : []),
      ...(paths
        ? [{ week, type: 'mean', id: 'NA', value: significant(mean(paths.map((path) => path(week.end))), 7) }]
        : []),
    ];
  });
  return [...weekly, ...(sample && stored.margins ? sampleCells(target, stored.margins) : [])];
}

function changeCells({ weeks, first }: HubTarget, { margins, thresholds }: Stored): Cell[] {
  if (!margins || !thresholds) return [];
  const paths = samplePaths(margins);
  return weeks.flatMap((week) => {
    const question = change(first.end - 7, week.end, thresholds, margins.population);
    return (
      (question && forecastOf(question, paths))?.map((value, i) => ({ week, type: 'pmf', id: CHANGES[i], value })) ?? []
    );
  });
}

function peakCells(target: HubTarget, { margins }: Stored): Cell[] {
  const season = margins?.season;
  if (!season) return [];
  const listed = target.peakWeeks.filter((end) => end >= season.first && end <= season.last);
  if (target.peakWeeks.length && !listed.length) return [];
  const weeks = listed.length ? { first: Math.min(...listed), last: Math.max(...listed) } : season;
  const question = (target.kind === 'peak_week' ? peakWeek : peakSize)(weeks);
  const values = forecastOf(question, samplePaths(margins));
  if (!values) return [];
  if (target.kind === 'peak_size') return quantileCells(target, values);
  // A hub may require the weeks of other seasons too.
  const { required, optional } = target.task.output_type.pmf.output_type_id ?? {};
  return [...(required ?? []), ...(optional ?? []).filter((id) => question.ids.includes(String(id)))].map((id) => ({
    type: 'pmf',
    id,
    value: values[question.ids.indexOf(String(id))] ?? 0,
  }));
}

/** Every value that a target takes and a run has. */
export function cellsOf(target: HubTarget, stored: Stored): Cell[] {
  return { count: countCells, change: changeCells, peak_week: peakCells, peak_size: peakCells }[target.kind](
    target,
    stored,
  );
}
