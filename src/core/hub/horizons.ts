import { type Day, type IsoDate, toDate, toDay, weekday } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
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
  isGuess: boolean;
  /** The first week that has not been reported by the deadline. */
  first: Week;
  /** The weeks to submit: those from `first` on, and any earlier one that is required. */
  weeks: Week[];
  /** The other earlier ones, which are submitted where a run has them. */
  backcasts: Week[];
}

const SATURDAY = 6;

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

/**
 * Where a round is dated by a week's end, that week is 0. Elsewhere 1 is the week under way or, at a hub with negative
 * horizons, the week just ended.
 */
function guessedOffset(round: Round, horizons: readonly number[], lastWeekday: number): number {
  const ahead = (lastWeekday - weekday(toDay(round.date)) + 7) % 7;
  return ahead ? ahead - (horizons[0] < 0 ? 14 : 7) : 0;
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
  const ends = allowedIn(ids.target_end_date).map((date) => toDay(String(date)));
  const known = evidence.stated ?? documentedOffset(round, description, evidence);
  const offset = known ?? guessedOffset(round, horizons, ends.length ? weekday(ends[0]) : SATURDAY);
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
  return { offset, isGuess: known === undefined, first, weeks, backcasts: all.filter((week) => !weeks.includes(week)) };
}
