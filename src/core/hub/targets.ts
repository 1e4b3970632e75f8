import type { Day } from '../../base/dates.js';
import { fold } from '../../base/text.js';
import type { Flow } from '../series/names.js';
import { pathogenMentioned } from '../settings/pathogens.js';
import { type HorizonEvidence, type Horizons, horizonsOf } from './horizons.js';
import type { Round } from './rounds.js';
import type { ModelTask } from './tasks.js';

/** One weekly count that a round asks for. */
export interface HubTarget extends Horizons {
  task: ModelTask;
  id: string;
  series: Flow;
  /** Undefined where the hub's words name none. */
  pathogen: string | undefined;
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
const NO_COUNT = /\b(prop|proportion|rate|pct|perc\w*|peak|cum\w*|icu)\b/;

/** The weekly counts whose quantiles a round takes. */
export function targetsOf(round: Round, evidence: HorizonEvidence = {}): HubTarget[] {
  return round.tasks.flatMap((task) =>
    task.target_metadata.flatMap(({ target_id: id, target_name: name, target_keys: keys, time_unit, description }) => {
      const series = SERIES_WORDS.find(([, words]) => words.test(fold(id)))?.[0];
      if (!series || NO_COUNT.test(fold(id)) || time_unit !== 'week' || !task.output_type.quantile) return [];
      const horizons = horizonsOf(round, task, description ?? '', evidence);
      if (!horizons) return [];
      const named = Object.entries(keys ?? {}).map(([column, value]) => [column, String(value)]);
      return {
        ...horizons,
        task,
        id,
        series,
        pathogen: pathogenMentioned(`${id} ${name}`),
        fixed: { ...Object.fromEntries(named), ...(round.column && { [round.column]: round.date }) },
        lastAsOf: Math.min(round.deadline, horizons.first.end - 1),
      };
    }),
  );
}
