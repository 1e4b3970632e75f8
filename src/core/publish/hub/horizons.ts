import { type Day, type IsoDate, toDate, toDay, weekday } from '../../../base/dates.js';
import { EpirefitError } from '../../../base/errors.js';
import type { Round } from './rounds.js';
import { allowedIn, type ModelTask } from './tasks.js';

// The hubverse's schema does not say which week a horizon means. It is held here as an offset: the days from a round's
// date to the end of horizon 0.

/** What the user and a hub's other files say of its horizons. */
export interface HorizonEvidence {
  /** The user's. */
  stated?: number;
  /** The rows of a table such as RespiCast's forecasting_weeks.csv. */
  calendar?: { round: IsoDate; horizon: number; end: IsoDate }[];
  /** The column that hubValidations' `opt_check_tbl_horizon_timediff` counts from, where the hub runs that check. */
  countedFrom?: string;
}

export interface Week {
  horizon: number;
  end: Day;
}

export interface Horizons {
  offset: number;
  /** The first week that has not been reported by the deadline. */
  first: Week;
  /** The weeks to submit: those from `first` on, and any earlier one that is required. */
  weeks: Week[];
  /** The other earlier ones, which are submitted where a run has them. */
  backcasts: Week[];
}

const [SUNDAY, WEDNESDAY, SATURDAY] = [0, 3, 6];

function documentedOffset(round: Round, description: string, evidence: HorizonEvidence): number | undefined {
  const { calendar = [], countedFrom } = evidence;
  // The table may not reach this round yet. Any round of the same weekday is counted alike.
  const rows = calendar.filter((row) => weekday(toDay(row.round)) === weekday(toDay(round.date)));
  const row = rows.find((one) => one.round === round.date) ?? rows.at(-1);
  if (row) return toDay(row.end) - 7 * row.horizon - toDay(row.round);
  // RespiCast's description names a column that the hub does not have, and is ten days out.
  const described = /\[?horizon\]? weeks after (?:the )?`?(\w+)/i.exec(description)?.[1];
  return round.column && [countedFrom, described].includes(round.column) ? 0 : undefined;
}

/** The offset of a hub that is laid out as one whose instructions are known. */
function conventionalOffset(round: Round, horizons: readonly number[], lastWeekday: number): number | undefined {
  const dated = weekday(toDay(round.date));
  // FluSight's and the hubverse's: a round that is dated by a week's end counts from that week.
  if (dated === lastWeekday) return 0;
  // RespiCast's: horizon 1 ends on the Sunday before the round, and two weeks before it are asked for too.
  const isRespiCast = round.column === 'origin_date' && dated === WEDNESDAY && lastWeekday === SUNDAY;
  return isRespiCast && horizons[0] === -1 ? -10 : undefined;
}

/** The weeks that a task's horizons mean; undefined if none of them lies ahead. */
export function horizonsOf(
  round: Round,
  { task_ids: ids }: ModelTask,
  description: string,
  evidence: HorizonEvidence,
): Horizons | undefined {
  const day = toDay(round.date);
  const horizons = allowedIn(ids.horizon)
    .map(Number)
    .sort((a, b) => a - b);
  if (!horizons.length) return undefined;
  const ends = allowedIn(ids.target_end_date).map((date) => toDay(String(date)));
  const lastWeekday = ends.length ? weekday(ends[0]) : SATURDAY;
  const offset =
    evidence.stated ??
    documentedOffset(round, description, evidence) ??
    conventionalOffset(round, horizons, lastWeekday);
  if (offset === undefined) {
    const back = (weekday(day) - lastWeekday + 7) % 7;
    throw new EpirefitError(
      'settings',
      "The hub's files do not say which week a horizon means.",
      `Give --horizon-offset as the days from the round's date to the end of horizon 0. It is ${-back} if, by the hub's instructions, horizon 0 of the round ${round.date} ends on ${toDate(day - back)}.`,
    );
  }
  if (ends.length && !ends.some((end) => weekday(end) === weekday(day + offset)))
    throw new EpirefitError(
      'settings',
      `Horizon 0 would end on ${toDate(day + offset)}, but the hub's weeks end on another weekday, such as ${toDate(ends[0])}.`,
      "Give --horizon-offset as the days from the round's date to the end of horizon 0.",
    );
  const all = horizons
    .map((horizon) => ({ horizon, end: day + offset + 7 * horizon }))
    .filter(({ end }) => !ends.length || ends.includes(end));
  const first = all.find(({ horizon, end }) => horizon >= 1 || end >= day);
  if (!first) return undefined;
  const weeks = all.filter(({ horizon }) => horizon >= first.horizon || ids.horizon.required?.includes(horizon));
  return { offset, first, weeks, backcasts: all.filter((week) => !weeks.includes(week)) };
}
