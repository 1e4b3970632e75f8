import { type Day, type IsoDate, isIsoDate, toDate, toDay } from '../../../base/dates.js';
import { EpirefitError } from '../../../base/errors.js';
import { groupBy } from '../../../base/groups.js';
import { lowest } from '../../../base/numbers.js';
import { allowedIn, type HubTasks, type ModelTask } from './tasks.js';

/** One date of a hub, with what it asks for. */
export interface Round {
  date: IsoDate;
  /** The column that holds the date, if one does. */
  column: string | undefined;
  tasks: ModelTask[];
  /** The first and the last day on which the hub takes a submission, in its time zone. */
  opens: Day;
  deadline: Day;
}

export function roundsOf({ rounds }: HubTasks): Round[] {
  return rounds.flatMap(({ round_id, round_id_from_variable, model_tasks, submissions_due: due }) => {
    const column = round_id_from_variable ? round_id : undefined;
    const asked = model_tasks.flatMap((task) =>
      (column ? allowedIn(task.task_ids[column]).map(String) : [round_id])
        .filter(isIsoDate)
        .map((date) => ({ date, task })),
    );
    return [...groupBy(asked, ({ date }) => date)].map(([date, own]) => {
      const dayOf = (given: number | string): Day => (typeof given === 'number' ? toDay(date) + given : toDay(given));
      const tasks = own.map(({ task }) => task);
      return { date, column, tasks, opens: dayOf(due?.start ?? -Infinity), deadline: dayOf(due?.end ?? 0) };
    });
  });
}

/** Of two that are equally near, the later. */
function nearest(rounds: readonly Round[], date: IsoDate): Round {
  return lowest(rounds, (round) => Math.abs(toDay(round.date) - toDay(date) - 0.5));
}

export function roundOn(tasks: HubTasks, date: IsoDate): Round {
  const rounds = roundsOf(tasks);
  const found = rounds.find((round) => round.date === date);
  if (found) return found;
  throw new EpirefitError(
    'settings',
    `The hub has no round ${date}.`,
    rounds.length ? `The nearest is ${nearest(rounds, date).date}.` : 'Check its tasks.json.',
  );
}

/** The round whose deadline has not passed. Where old rounds stay open for retrospective files, the one nearest today. */
export function nextOpenRound(tasks: HubTasks, today: IsoDate): Round {
  const rounds = roundsOf(tasks);
  const open = rounds.filter(({ deadline }) => deadline >= toDay(today));
  if (open.length) return nearest(open, today);
  const last = rounds.length ? lowest(rounds, ({ deadline }) => -deadline) : undefined;
  throw new EpirefitError(
    'settings',
    `The hub has no open round${last ? `: its last, ${last.date}, closed on ${toDate(last.deadline)}` : ''}.`,
    'Fetch its tasks.json again, or give --round for a retrospective file.',
  );
}
