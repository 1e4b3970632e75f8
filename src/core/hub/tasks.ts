import { z } from 'zod';
import type { Day, IsoDate } from '../../base/dates.js';
import { isIsoDate, toDay, weekday } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { lowest } from '../../base/numbers.js';
import { fold } from '../../base/text.js';
import { pathogenMentioned } from '../region/pathogens.js';
import type { Flow } from '../series/names.js';

// A hubverse hub's tasks.json, as far as a submission of quantiles needs it.

const values = z.array(z.union([z.string(), z.number()])).nullish();
const choices = z.object({ required: values, optional: values });

const modelTask = z.object({
  task_ids: z.record(z.string(), choices),
  output_type: z.record(
    z.string(),
    z.object({
      output_type_id: choices.optional(),
      is_required: z.boolean().optional(),
      value: z.object({ minimum: z.number().optional(), maximum: z.number().optional() }).optional(),
    }),
  ),
  target_metadata: z.array(
    z.object({
      target_id: z.string(),
      target_name: z.string().default(''),
      target_keys: z.record(z.string(), z.union([z.string(), z.array(z.string())])).nullish(),
      is_step_ahead: z.boolean().optional(),
      time_unit: z.string().optional(),
    }),
  ),
});

export const hubTasks = z.object({
  rounds: z.array(
    z.object({
      round_id_from_variable: z.boolean(),
      round_id: z.string(),
      model_tasks: z.array(modelTask),
      submissions_due: z.object({ end: z.union([z.number(), z.string()]) }).optional(),
    }),
  ),
});

export type HubTasks = z.infer<typeof hubTasks>;
export type ModelTask = z.infer<typeof modelTask>;
type Choices = z.infer<typeof choices>;

export function allowedIn(given: Choices | undefined): (string | number)[] {
  return [...(given?.required ?? []), ...(given?.optional ?? [])];
}

/** One weekly count that a round asks for. */
export interface HubTarget {
  task: ModelTask;
  id: string;
  series: Flow;
  /** Undefined where the hub's words name none. */
  pathogen: string | undefined;
  /** The columns that are the same in every row. */
  fixed: Record<string, string>;
  /** The weeks that had not been reported by the deadline. */
  weeks: { horizon: number; end: Day }[];
  deadline: Day;
}

const SERIES_WORDS: readonly [Flow, RegExp][] = [
  ['deaths', /\bdeaths?\b/],
  ['admissions', /\bhosp|\badmissions?\b/],
  ['cases', /\bcases?\b/],
];
const NO_COUNT = /\b(prop|proportion|rate|pct|perc\w*|peak|cum\w*|icu)\b/;
const SATURDAY = 6;

/**
 * tasks.json does not say which week a horizon means. Where a round is dated by a week's end, that week is 0. Elsewhere
 * 1 is the week under way or, at a hub that also takes backcasts, as RespiCast does, the week just ended.
 */
function weeksOf({ task_ids: ids }: ModelTask, round: Day): HubTarget['weeks'] {
  const horizons = allowedIn(ids.horizon)
    .map(Number)
    .sort((a, b) => a - b);
  const [anEnd] = allowedIn(ids.target_end_date);
  const ahead = ((anEnd ? weekday(toDay(String(anEnd))) : SATURDAY) - weekday(round) + 7) % 7;
  const zero = ahead ? round + ahead - (horizons[0] <= 0 ? 14 : 7) : round;
  return horizons
    .filter((horizon) => horizon >= (ahead ? 1 : 0))
    .map((horizon) => ({ horizon, end: zero + 7 * horizon }));
}

/** The weekly counts whose quantiles a round takes. */
export function targetsOf({ rounds }: HubTasks, date: IsoDate): HubTarget[] {
  const tasks = rounds.flatMap((round) =>
    round.model_tasks.map((task) => ({
      round,
      task,
      dates: round.round_id_from_variable ? allowedIn(task.task_ids[round.round_id]).map(String) : [round.round_id],
    })),
  );
  const open = tasks.filter(({ dates }) => dates.includes(date));
  if (!open.length) {
    const dates = tasks.flatMap((one) => one.dates).filter(isIsoDate);
    const nearest = dates.length && lowest(dates, (one) => Math.abs(toDay(one) - toDay(date) - 0.5));
    throw new EpirefitError(
      'settings',
      `The hub has no round ${date}.`,
      nearest ? `The nearest is ${nearest}.` : 'Check its tasks.json.',
    );
  }
  return open.flatMap(({ round, task }) =>
    task.target_metadata.flatMap(({ target_id: id, target_name: name, target_keys: keys, time_unit: unit }) => {
      const series = SERIES_WORDS.find(([, words]) => words.test(fold(id)))?.[0];
      const weeks = weeksOf(task, toDay(date));
      if (!series || NO_COUNT.test(fold(id)) || unit !== 'week' || !task.output_type.quantile || !weeks.length)
        return [];
      const due = round.submissions_due?.end ?? 0;
      const named = Object.entries(keys ?? {}).map(([column, value]) => [column, String(value)]);
      return {
        task,
        id,
        series,
        pathogen: pathogenMentioned(`${id} ${name}`),
        fixed: { ...Object.fromEntries(named), ...(round.round_id_from_variable && { [round.round_id]: date }) },
        weeks,
        deadline: typeof due === 'number' ? toDay(date) + due : toDay(due),
      };
    }),
  );
}
