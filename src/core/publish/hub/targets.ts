import type { Day } from '../../../base/dates.js';
import { toDay } from '../../../base/dates.js';
import { fold } from '../../../base/text.js';
import { CHANGES } from '../../future/outputs/questions.js';
import type { Flow } from '../../series/names.js';
import type { Measure } from '../../series/units.js';
import { pathogenMentioned } from '../../settings/pathogens.js';
import { type HorizonEvidence, type Horizons, horizonsOf } from './horizons.js';
import type { Round } from './rounds.js';
import type { ModelTask } from './tasks.js';
import { allowedIn } from './tasks.js';

/** One thing that a round asks for of a weekly series: itself, its category of change, or its season's peak. */
export interface HubTarget extends Horizons {
  task: ModelTask;
  id: string;
  kind: 'count' | 'change' | 'peak_week' | 'peak_size';
  /** The weeks that the round allows a peak in, of any season. */
  peakWeeks: Day[];
  series: Flow;
  /** That of its levels, where the hub's words name one. */
  unit: Measure | undefined;
  /** Undefined where the hub's words name none. */
  pathogen: string | undefined;
  /** Its id and its name, folded. */
  words: string;
  /** The columns that the round and the target decide. */
  fixed: Record<string, string>;
  /** The last as-of day whose run could have been submitted. */
  lastAsOf: Day;
}

const SERIES_WORDS: readonly [Flow, RegExp][] = [
  ['deaths', /\bdeaths?\b/],
  ['admissions', /\bhosp|\badmissions?\b/],
  ['cases', /\bcases?\b/],
];
const NO_COUNT = /\b(prop|proportion|rate|pct|perc\w*|cum\w*|icu)\b/;
export const COUNT_OUTPUTS = ['quantile', 'median', 'mean', 'sample'] as const;

function unitIn(units: string): Measure | undefined {
  if (/100[, ]?(000|k)/i.test(units)) return 'per-100k';
  return /percent|%/i.test(units) ? 'percent' : /proportion/i.test(units) ? 'proportion' : undefined;
}

function kindOf(id: string, timeUnit: unknown, { output_type: types }: ModelTask): HubTarget['kind'] | undefined {
  const categories = allowedIn(types.pmf?.output_type_id);
  if (categories.length === CHANGES.length && CHANGES.every((name) => categories.includes(name))) return 'change';
  if (NO_COUNT.test(id)) return undefined;
  if (/\bpeak\b/.test(id)) {
    if (categories.length && categories.every((date) => /^\d{4}-\d\d-\d\d$/.test(String(date)))) return 'peak_week';
    return types.quantile && !/\b(time|timing|week)\b/.test(id) ? 'peak_size' : undefined;
  }
  return timeUnit === 'week' && COUNT_OUTPUTS.some((type) => types[type]) ? 'count' : undefined;
}

/** Which series a target is of, and what it asks of it. A weekly target that has a unit, or names no count, is of levels. */
function subjectOf(
  id: string,
  unit: Measure | undefined,
  timeUnit: unknown,
  task: ModelTask,
): Pick<HubTarget, 'series' | 'kind'> | undefined {
  const series = SERIES_WORDS.find(([, words]) => words.test(id))?.[0];
  const kind = kindOf(id, timeUnit, task);
  if (series && kind && !(unit && kind === 'count')) return { series, kind };
  const isWeekly = timeUnit === 'week' && task.output_type.quantile && !/\bpeak\b/.test(id);
  return isWeekly ? { series: 'levels', kind: 'count' } : undefined;
}

/** What a round takes of weekly counts and levels. */
export function targetsOf(round: Round, evidence: HorizonEvidence = {}): HubTarget[] {
  return round.tasks.flatMap((task) =>
    task.target_metadata.flatMap(
      ({ target_id: id, target_name: name, target_keys: keys, target_units, time_unit, description }) => {
        const unit = unitIn(target_units ?? '');
        const subject = subjectOf(fold(id), unit, time_unit, task);
        if (!subject) return [];
        const { series, kind } = subject;
        // A peak has no horizon. It is forecast from the same data as the round's weeks are.
        const weekly = kind.startsWith('peak')
          ? round.tasks.find((one) => allowedIn(one.task_ids.horizon).length)
          : task;
        const horizons =
          weekly &&
          horizonsOf(
            round,
            weekly,
            (weekly === task ? description : weekly.target_metadata[0]?.description) ?? '',
            evidence,
          );
        if (!horizons) return [];
        const named = Object.entries(keys ?? {}).map(([column, value]) => [column, String(value)]);
        return {
          ...horizons,
          task,
          id,
          kind,
          peakWeeks: round.tasks.flatMap((one) =>
            one.target_metadata.some(({ target_id }) => kindOf(fold(target_id), null, one) === 'peak_week')
              ? allowedIn(one.output_type.pmf.output_type_id).map((date) => toDay(String(date)))
              : [],
          ),
          series,
          unit,
          pathogen: pathogenMentioned(`${id} ${name}`),
          words: fold(`${id} ${name ?? ''}`),
          fixed: { ...Object.fromEntries(named), ...(round.column && { [round.column]: round.date }) },
          lastAsOf: Math.min(round.deadline, horizons.first.end - 1),
        };
      },
    ),
  );
}
